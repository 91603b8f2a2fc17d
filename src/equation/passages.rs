//! The shape of a mesh as free molecules see it: its straight walls and narrow passages.

use std::f64::consts::FRAC_PI_2;

use super::problem::Problem;
use super::regime::spread;
use crate::boundary::{Beyond, Boundary};
use crate::mesh::{Across, Face, Mesh, Point, axis_of, difference, exit};

/// The most faces of a boundary that are looked at.
const MOST_FACES: usize = 512;

/// Normals that differ by less than this angle are those of one wall.
const PARALLEL: f64 = 5e-3;

pub struct Passages {
    /// Their length, counted in their own widths.
    pub squares: f64,
    /// The width of the narrowest.
    pub narrowest: f64,
    /// In a plane: the angle to x, below a right angle, that most of the walls lie along or across.
    pub direction: f64,
    /// The share of the walls that do. In 3D it is that of those normal to an axis.
    pub alignment: f64,
}

/// Some faces of the boundaries that `takes` picks, each with its cell. Each has the area of those that it stands for,
/// in the plane of the mesh.
fn sample(problem: &Problem, takes: impl Fn(&Boundary) -> bool) -> Vec<(usize, Face)> {
    let (mesh, mut faces) = (&problem.mesh, Vec::new());
    for (boundary, _) in problem.sides().filter(|(_, side)| takes(side)) {
        let count = mesh.boundary_len(boundary);
        faces.extend(spread(count, MOST_FACES).map(|place| {
            let (cell, index) = mesh.boundary_cell(boundary, place);
            let face = mesh.plane_face(cell, index);
            (cell, Face { area: face.area * count as f64 / count.min(MOST_FACES) as f64, ..face })
        }));
    }
    faces
}

/// A flight along the inward normal of a face.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Sounding {
    /// The place of that face, and how many cells it has crossed.
    face: usize,
    steps: usize,
    cell: usize,
    point: Point,
    distance: f64,
}

/// For each of the `faces`, the distance along its inward normal to a boundary, with the number of that. Collective.
fn across(mesh: &Mesh, faces: &[(usize, Face)]) -> Vec<Option<(f64, usize)>> {
    let (world, mut arrived) = (mesh.world(), Vec::new());
    let own = faces.iter().enumerate().filter(|(_, face)| mesh.own_cells().contains(&face.0));
    let starts = own.map(|(face, &(cell, own))| Sounding {
        face,
        steps: 0,
        cell,
        point: difference(own.centre, mesh.centre(cell)),
        distance: 0.0,
    });
    let owners = mesh.decomposition(world.size());
    world.relay(
        starts.collect(),
        |it| owners.owner(it.cell),
        |mut it| {
            let direction = faces[it.face].1.normal.map(|part| -part);
            while mesh.own_cells().contains(&it.cell) {
                let gates: Vec<_> = mesh.gates(it.cell).collect();
                let (index, step) =
                    exit(&gates, it.point, direction).filter(|_| it.steps < mesh.cell_count())?;
                (it.distance, it.steps) = (it.distance + step, it.steps + 1);
                it.point =
                    [0, 1, 2].map(|k| it.point[k] + step * direction[k] + gates[index].shift[k]);
                match gates[index].across {
                    Across::Cell(other) => it.cell = other,
                    Across::Boundary(boundary) => {
                        arrived.push([it.face as f64, it.distance, boundary as f64]);
                        return None;
                    }
                }
            }
            Some(it)
        },
    );
    let mut found = vec![None; faces.len()];
    for [face, distance, boundary] in world.gather(&arrived) {
        found[face as usize] = Some((distance, boundary as usize));
    }
    found
}

/// The direction that has the most area, with that area and the most that any other has.
fn commonest(faces: &[(usize, Face)]) -> (f64, [f64; 2]) {
    let angle = |face: &Face| libm::atan2(face.normal[1], face.normal[0]);
    let turn = |a: f64, b: f64| (a - b + 0.5 * FRAC_PI_2).rem_euclid(FRAC_PI_2) - 0.5 * FRAC_PI_2;
    let angles: Vec<_> =
        faces.iter().map(|(_, face)| (turn(angle(face), 0.0), face.area)).collect();
    let area = |at: f64| {
        angles
            .iter()
            .filter(|(other, _)| turn(*other, at).abs() < PARALLEL)
            .map(|(_, area)| area)
            .sum::<f64>()
    };
    let areas: Vec<_> = angles.iter().map(|&(at, _)| (at, area(at))).collect();
    let (best, most) = areas.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
    let others = areas.iter().filter(|(at, _)| turn(*at, best).abs() > 2.0 * PARALLEL);
    (best, [most, others.map(|&(_, area)| area).fold(0.0, f64::max)])
}

impl Passages {
    /// Collective.
    pub fn of(problem: &Problem) -> Self {
        let (mesh, dims) = (&problem.mesh, problem.mesh.dims() as f64);
        let (walls, mirrors) = (
            sample(problem, |side| side.is_wall()),
            sample(problem, |side| side.beyond() == Beyond::Mirrored),
        );
        let (mut squares, mut widths) = (0.0, Vec::new());
        for ((_, face), found) in walls.iter().zip(across(mesh, &walls)) {
            let Some((distance, boundary)) = found else { continue };
            // A face that looks at a mirror sees its own image, which stands for the other wall.
            let (width, count) = match &problem.boundaries[boundary] {
                Some(side) if side.is_wall() => (distance, 1.0),
                Some(side) if side.beyond() == Beyond::Mirrored => (2.0 * distance, 2.0),
                _ => continue,
            };
            // A wedge is narrow at its tip, but no molecule flies far there.
            let width = width.max(libm::pow(face.area, (dims - 1.0).recip()));
            squares += count * face.area / (2.0 * (dims - 1.0) * libm::pow(width, dims - 1.0));
            widths.push(width);
        }
        // A periodic passage has no end.
        if !widths.is_empty() && (0..mesh.dims()).any(|axis| mesh.is_periodic(axis)) {
            squares = f64::INFINITY;
        }
        let narrowest = widths.into_iter().fold(f64::INFINITY, f64::min);

        let total: f64 = walls.iter().map(|(_, face)| face.area).sum();
        let (direction, aligned) = Self::frame(&walls, &mirrors, mesh.dims());
        Self {
            squares,
            narrowest,
            direction,
            alignment: if total > 0.0 { aligned / total } else { 1.0 },
        }
    }

    /// The direction, and the area of the walls that lie along or across it. A mirror decides, since only a set
    /// that lies along it has the images of its nodes.
    fn frame(walls: &[(usize, Face)], mirrors: &[(usize, Face)], dims: usize) -> (f64, f64) {
        let is_square = |(_, face): &&(usize, Face)| axis_of(face.normal).is_some();
        let leading = if mirrors.is_empty() { walls } else { mirrors };
        let direction = match commonest(if dims == 2 { leading } else { &[] }) {
            // Walls that vie for it are likely to be each other's images.
            (direction, [most, next])
                if most > 1.2 * next && !mirrors.iter().any(|it| is_square(&it)) =>
            {
                direction
            }
            _ => 0.0,
        };
        let direction = if direction.abs() < 1e-9 { 0.0 } else { direction };
        let (sin, cos) = libm::sincos(direction);
        let is_aligned = |face: &Face| {
            let [x, y, z] = face.normal;
            let parts = [cos * x + sin * y, cos * y - sin * x, z];
            parts.iter().filter(|part| part.abs() > PARALLEL).count() == 1
        };
        (
            direction,
            walls.iter().filter(|(_, face)| is_aligned(face)).map(|(_, face)| face.area).sum(),
        )
    }
}
