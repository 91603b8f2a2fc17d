//! The shapes of the walls: their edges, and where flat faces stand for a curve.

use std::collections::BTreeMap;

use crate::boundary::Boundary;
use crate::equation::Problem;
use crate::mesh::{Mesh, Point, dot};
use crate::text::{percent, printable};

/// In degrees: facets that meet between these angles are taken for a coarse curve, if so many do.
const COARSE: [f64; 2] = [12.0, 50.0];
const SEVERAL: usize = 3;

/// A load grows about as this power of the size of a body.
const POWER: f64 = 1.5;

/// The share of a load by which it may differ from that on the curves of the mesh's second-order nodes.
pub fn facet_share(mesh: &Mesh) -> f64 {
    mesh.as_unstructured()
        .and_then(|mesh| mesh.curves())
        .map_or(0.0, |(shortfall, _)| POWER * shortfall)
}

/// At each corner of the faces of these `boundaries`: the greatest angle between them in degrees, and whether they are of
/// several.
fn corners(
    mesh: &Mesh,
    boundaries: impl Iterator<Item = usize>,
) -> impl Iterator<Item = (f64, bool)> {
    let mut corners = BTreeMap::<[u64; 3], Vec<(usize, Point)>>::new();
    for boundary in boundaries {
        for (cell, index) in
            (0..mesh.boundary_len(boundary)).map(|place| mesh.boundary_cell(boundary, place))
        {
            for corner in mesh.outline(cell, index) {
                corners
                    .entry(corner.map(f64::to_bits))
                    .or_default()
                    .push((boundary, mesh.plane_face(cell, index).normal));
            }
        }
    }
    corners.into_values().map(|faces| {
        let cosines = faces.iter().flat_map(|a| faces.iter().map(move |b| dot(a.1, b.1)));
        (
            cosines.fold(1.0, f64::min).max(-1.0).acos().to_degrees(),
            faces.iter().any(|face| face.0 != faces[0].0),
        )
    })
}

/// Whether the walls have no edge, and end only at mirrors.
pub fn has_smooth_walls(problem: &Problem) -> bool {
    let (mesh, sides) = (&problem.mesh, |is_taken: fn(&Boundary) -> bool| {
        problem.sides().filter(move |it| is_taken(it.1)).map(|it| it.0)
    });
    let joints = |is_taken| corners(mesh, sides(is_taken)).filter(|corner| corner.1).count();
    mesh.dims() > 1
        && corners(mesh, sides(|side| side.is_wall())).all(|(angle, _)| angle < COARSE[1])
        && joints(|side| side.is_wall() || side.is_opening())
            == joints(|side| side.is_opening() && !side.is_wall())
}

pub fn facet_notes(problem: &Problem) -> Vec<String> {
    let Some(curves) = problem.mesh.as_unstructured().map(|mesh| mesh.curves()) else {
        return Vec::new();
    };
    if let Some((_, flattened)) = curves {
        let note = format!(
            "{flattened} curved faces lie on cells too thin for their curves, and are refined flatter than they were drawn"
        );
        return Vec::from_iter((flattened > 0).then_some(note));
    }
    let note = |boundary: usize| {
        let coarse = Vec::from_iter(
            corners(&problem.mesh, [boundary].into_iter())
                .map(|corner| corner.0)
                .filter(|angle| (COARSE[0]..COARSE[1]).contains(angle)),
        );
        let angle = coarse.iter().sum::<f64>() / coarse.len() as f64;
        (coarse.len() >= SEVERAL).then(|| {
            format!(
                "the facets of {} meet at about {angle:.0} degrees, and are taken as its true shape. If it is round, they miss its \
                 radius by about {}, which is not in the errors: mesh it with `Mesh.ElementOrder = 2`, and refinement follows the curve",
                printable(problem.mesh.boundary_names()[boundary]),
                percent(angle.to_radians().powi(2) / 12.0)
            )
        })
    };
    problem
        .sides()
        .filter(|(_, side)| side.is_wall())
        .filter_map(|(boundary, _)| note(boundary))
        .collect()
}
