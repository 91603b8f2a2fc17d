//! From a Gmsh file to a mesh.

use std::sync::Arc;

use super::cells::{Cell, Cells};
use super::curves::Curves;
use super::findings::Findings;
use super::groups::Groups;
use super::nodes::{ADD_VOLUME, LARGEST_COORDINATE, Nodes};
use super::selection::{Selection, Ungrouped};
use super::{Unstructured, contact, plates};
use crate::mesh::face::Point;
use crate::mesh::gmsh::{self, Contents, Element, Kind, Source};
use crate::parallel::World;

/// This rank's share of the cells, in the file's order, with the nodes of those and of the `faces`. Collective.
fn gather(
    contents: &Contents,
    selection: &Selection,
    faces: &[&Element],
    scale: f64,
) -> Result<(Cells, Nodes), String> {
    let (world, Selection { dims, gas, .. }) = (contents.world, selection);
    let places = world.places(&Vec::from_iter(gas.iter().map(|element| u64::from(element.place))));
    let mut nodes = Nodes::new(contents, gas, &places, faces, scale);
    let refuse = |nodes: &Nodes,
                  is_wrong: &dyn Fn(Point) -> bool,
                  cause: &dyn Fn(u64) -> String| {
        let has_any = nodes.used().any(|point| is_wrong(point.1));
        let mut cells = gas.iter().take(if has_any { gas.len() } else { 0 });
        let found = cells
            .find(|cell| contents.corners(cell).iter().any(|&node| is_wrong(nodes.get(node).1)));
        world
            .earliest(found.map(|cell| (cell.place.into(), cause(cell.number))))
            .map_or(Ok(()), Err)
    };
    refuse(
        &nodes,
        &|point| !point.iter().all(|part| part.abs() < LARGEST_COORDINATE),
        &|number| format!("element {number} has a coordinate beyond {LARGEST_COORDINATE:e}"),
    )?;
    if *dims == 2 {
        let plane = nodes.flatten(world) as f32;
        refuse(&nodes, &|point| point[2] != 0.0, &|number| {
            format!(
                "this is a surface, with no volume elements, and element {number} leaves the plane z = \
                 {plane}. {ADD_VOLUME}. A 2D mesh must lie in one plane of constant z"
            )
        })?;
    }
    let mut points = Vec::from_iter(nodes.used());
    points.sort_unstable_by_key(|point| point.0);
    let (numbers, points) = points.into_iter().unzip();
    let mut cells = Cells::empty(*dims, points, numbers, gas.len());
    for (element, place) in gas.iter().zip(places) {
        let Kind::Cell(shape) = element.kind else { unreachable!("the gas is made of cells") };
        let corners =
            contents.corners(element).iter().map(|&node| cells.point_index(nodes.get(node).0));
        let corners = arrayvec::ArrayVec::<_, 8>::from_iter(corners);
        cells.push(Cell { place, ..Cell::new(shape, element.number) }, &corners);
    }
    world.earliest(cells.measure()).map_or(Ok((cells, nodes)), Err)
}

impl Unstructured {
    /// The error is one message without the file's name, such as "line 12: ..." or "element 7 has
    /// no volume: ...". Collective.
    pub fn from_gmsh(
        world: World,
        source: &Source,
        scale: f64,
        ungrouped: Ungrouped,
    ) -> Result<Self, String> {
        let contents = gmsh::read(world, source)?;
        let selection = Selection::of(&contents, scale, ungrouped)?;
        let faces = Vec::from_iter(
            contents.elements.iter().filter(|it| it.kind.dims() + 1 == selection.dims),
        );
        let (cells, nodes) = gather(&contents, &selection, &faces, scale)?;
        let Selection { ungrouped, named_solid, .. } = { selection };
        let (mut mesh, outer) = Self::linked(world, cells)?;
        let part = &mesh.part;
        let groups = Groups::find(part, &outer, &contents, &faces, &nodes)?;
        let findings = Findings {
            ungrouped,
            named_solid,
            has_lost_groups: contents.has_lost_groups(),
            contact: groups.judge_contact(&contact::touching(world, part, &outer)?)?,
            unnamed: groups.describe_unnamed(),
            plates: plates::find(part, &contents, &groups.others, &nodes),
        };
        let (boundaries, curves) =
            (groups.boundaries(), Curves::find(part, &contents, &groups.curved, &nodes));
        drop((outer, nodes, contents));
        (mesh.findings, mesh.curves) = (Arc::new(findings), Arc::new(curves));
        let plates =
            mesh.findings.plates.iter().flat_map(|plate| plate.cells.iter().copied()).collect();
        Ok(mesh.with_boundaries(boundaries).settled(plates))
    }
}
