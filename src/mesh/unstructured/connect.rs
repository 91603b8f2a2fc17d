//! Finds the elements that share a side.

use super::cells::Cells;
use super::geometry;
use super::part::Part;
use super::ring::Ring;
use crate::mesh::face::{Across, Point};
use crate::parallel::World;

/// A face as one cell has it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Side {
    pub ring: Ring,
    /// The index of the cell.
    pub cell: u32,
    pub index: u8,
    reversed: bool,
}

/// One that has found no partner on its own rank. Its ring is of the points' numbers.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Single {
    ring: Ring,
    cell: u32,
    reversed: u32,
    element: u64,
    centre: Point,
}

impl Side {
    fn new(cells: &Cells, cell: usize, index: usize) -> Self {
        let (ring, reversed) = cells.ring(cell, index);
        Self { ring, cell: cell as u32, index: index as u8, reversed }
    }

    pub fn number(&self, cells: &Cells) -> u64 {
        cells.list[self.cell as usize].number
    }

    fn centre(&self, cells: &Cells) -> Point {
        geometry::face(&cells.points, self.ring.corners()).0
    }

    pub fn place(&self, cells: &Cells) -> String {
        geometry::describe(self.centre(cells), cells.dims)
    }
}

/// Links the cells that share a face. The part has only its own. Collective.
pub fn join(world: World, part: &mut Part) -> Result<(), String> {
    let (sides, mut fault) = join_own(part);
    let Part { cells, links, own, .. } = part;
    if world.size() > 1 {
        let single = |side: &Side| Single {
            ring: side.ring.renumbered(|point| cells.point_numbers[point as usize]),
            cell: own.start as u32 + side.cell,
            reversed: side.reversed.into(),
            element: side.number(cells),
            centre: side.centre(cells),
        };
        let singles = Vec::from_iter(sides.iter().map(single));
        let partners = world.ask(
            &singles,
            |it| it.ring.corners()[0] as usize % world.size(),
            |singles| {
                let (mut order, mut partners) =
                    (Vec::from_iter(0..singles.len()), vec![u32::MAX; singles.len()]);
                order.sort_unstable_by_key(|&place| singles[place].ring);
                for face in order.chunk_by(|&a, &b| singles[a].ring == singles[b].ring) {
                    match *face {
                        [_] => {}
                        [a, b] if singles[a].reversed != singles[b].reversed => {
                            (partners[a], partners[b]) = (singles[b].cell, singles[a].cell)
                        }
                        _ => {
                            let elements =
                                face.iter().map(|&place| singles[place].element).collect();
                            let Single { ring, centre, .. } = singles[face[0]];
                            fault.get_or_insert((
                                ring.corners()[0].into(),
                                overlap(elements, centre, cells.dims),
                            ));
                        }
                    }
                }
                partners
            },
        );
        for (side, partner) in sides.iter().zip(partners).filter(|it| it.1 != u32::MAX) {
            links.set(side.cell as usize, side.index.into(), Across::Cell(partner as usize));
        }
    }
    world.earliest(fault).map_or(Ok(()), Err)
}

/// The faces of a part that have one cell, sorted by ring.
pub fn outer(part: &Part) -> Vec<Side> {
    let of_cell = |cell: usize| {
        let faces = part.around(cell).enumerate().filter(|it| matches!(it.1, Across::Boundary(_)));
        faces.map(move |(index, _)| Side::new(&part.cells, cell, index))
    };
    let mut sides = Vec::from_iter((0..part.cells.list.len()).flat_map(of_cell));
    sides.sort_unstable();
    sides
}

/// Gives the faces that are left with one cell, and the first fault.
fn join_own(Part { cells, links, own, .. }: &mut Part) -> (Vec<Side>, Option<(u64, String)>) {
    // A face is sought only among those with the same lowest corner, which are few.
    let cells = &*cells;
    let faces = || {
        (0..cells.list.len()).flat_map(|cell| {
            (0..cells.list[cell].shape.faces().len()).map(move |index| {
                let lowest = cells.face_corners(cell, index).fold(u32::MAX, u32::min);
                (lowest as usize, (cell as u32, index as u8))
            })
        })
    };
    let mut starts = vec![0; cells.points.len() + 1];
    faces().for_each(|(lowest, _)| starts[lowest] += 1);
    (1..starts.len()).for_each(|point| starts[point] += starts[point - 1]);
    let mut by_corner = vec![(0, 0); starts[cells.points.len()]];
    for (lowest, face) in faces() {
        starts[lowest] -= 1;
        by_corner[starts[lowest]] = face;
    }

    let (mut single, mut sides, mut fault) = (Vec::new(), Vec::new(), None);
    for (range, &lowest) in starts.windows(2).zip(&cells.point_numbers) {
        sides.clear();
        let faces = by_corner[range[0]..range[1]].iter();
        sides.extend(faces.map(|&(cell, index)| Side::new(cells, cell as usize, index.into())));
        sides.sort_unstable();
        for face in sides.chunk_by(|a, b| a.ring == b.ring) {
            match *face {
                [side] => single.push(side),
                [a, b] if a.reversed != b.reversed => {
                    links.set(
                        a.cell as usize,
                        a.index.into(),
                        Across::Cell(own.start + b.cell as usize),
                    );
                    links.set(
                        b.cell as usize,
                        b.index.into(),
                        Across::Cell(own.start + a.cell as usize),
                    );
                }
                _ if fault.is_some() => {}
                _ => {
                    let elements = face.iter().map(|side| side.number(cells)).collect();
                    fault =
                        Some((lowest.into(), overlap(elements, face[0].centre(cells), cells.dims)));
                }
            }
        }
    }
    (single, fault)
}

fn overlap(mut numbers: Vec<u64>, centre: Point, dims: usize) -> String {
    numbers.sort_unstable();
    let (a, b, place) = (numbers[0], numbers[1], geometry::describe(centre, dims));
    match numbers.get(2) {
        Some(c) => format!(
            "elements {a}, {b} and {c} share the face at {place}, and a face can join only two \
             cells. Is a part of the geometry meshed twice? Join the parts with BooleanFragments"
        ),
        None => format!(
            "elements {a} and {b} overlap: both lie on the same side of their face at {place}, so \
             the mesh is tangled there"
        ),
    }
}
