//! The cells and the points in the order of a file, which the root is shown a few at a time.

use super::Unstructured;
use super::links::decode;
use crate::mesh::element::Shape;
use crate::mesh::face::{Across, Point};
use crate::parallel::{put, take};

pub struct Listed<'a> {
    pub shape: Shape,
    /// By the points' numbers, in Gmsh's order, turned to positive orientation.
    pub corners: &'a [u32],
    codes: &'a [u32],
}

impl Listed<'_> {
    pub(super) fn around(&self) -> impl Iterator<Item = Across> {
        self.codes.iter().map(|&code| decode(code))
    }
}

impl Unstructured {
    /// The corners of all the cells, and the points. Collective.
    pub fn listed_sizes(&self) -> [usize; 2] {
        let (part, world) = (&self.part, self.world);
        let corners = (0..part.own.len()).map(|cell| part.cells.corners(cell).len()).sum();
        let points = part.cells.point_numbers.last().map_or(0.0, |&last| f64::from(last) + 1.0);
        [world.sum(corners), world.max(points) as usize]
    }

    /// Collective.
    pub fn cells_in_file_order(&self, visit: &mut dyn FnMut(&[Listed])) {
        let (cells, links) = (&self.part.cells, &self.part.links);
        let pack = |cell: usize, message: &mut Vec<u32>| {
            message.push(cells.list[cell].shape as u32);
            message.extend(
                cells.corners(cell).iter().map(|&corner| cells.point_numbers[corner as usize]),
            );
            message.extend((0..links.face_count(cell)).map(|index| links.code(cell, index)));
        };
        self.world.in_order(self.file_order.iter().copied(), pack, |items| {
            visit(&Vec::from_iter(items.iter().map(|item| {
                let shape = Shape::ALL[item[0] as usize];
                let (corners, codes) = item[1..].split_at(shape.corner_count());
                Listed { shape, corners, codes }
            })))
        });
    }

    /// Collective.
    pub fn points_in_order(&self, visit: &mut dyn FnMut(&[Point])) {
        let (part, mut own) = (&self.part, Vec::new());
        for cell in 0..part.own.len() {
            let faces = 0..if part.links.has_outlines() { part.links.face_count(cell) } else { 0 };
            own.extend(faces.flat_map(|index| part.links.outline(&part.cells, cell, index)));
            own.extend(part.cells.corners(cell));
        }
        own.sort_unstable();
        own.dedup();
        self.world.in_order(
            own.iter().map(|&point| part.cells.point_numbers[point as usize]),
            |index, message| put(message, part.cells.points[own[index] as usize]),
            |items| {
                visit(&Vec::from_iter(items.iter().map(|&(mut item)| take::<Point>(&mut item))))
            },
        );
    }
}
