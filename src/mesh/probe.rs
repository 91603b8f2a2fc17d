//! The value of a field at a point, from its values in the cells.

use std::array::from_fn;

use super::face::{Across, Point, difference, dot};
use super::geometry::Mesh;
use crate::linalg::inverse3;

/// A point on a curved wall may lie outside its facet, by up to this share of the way from the cell's centre.
const OUTSIDE: f64 = 0.5;

/// Keeps a direction in which a cell has no neighbour from getting a slope.
const STIFFNESS: f64 = 1e-6;

impl Mesh {
    /// The cell that comes nearest to holding `point`, and how far outside it that is. Collective.
    fn locate(&self, point: Point) -> Option<(usize, f64)> {
        let excess = |cell: usize| {
            let beyond = |index: usize| {
                let face = self.plane_face(cell, index);
                let height = |from: Point| dot(difference(face.centre, from), face.normal);
                -height(point) / height(self.centre(cell))
            };
            (0..self.faces(cell).count()).map(beyond).fold(f64::MIN, f64::max)
        };
        let cells = self.own_cells().map(|cell| [-excess(cell), -(cell as f64)]);
        let [excess, cell] = self.world().greatest(cells)?.map(|part| -part);
        Some((cell as usize, excess))
    }

    /// The cells and the weights that are exact at `point` for a linear field, from the one that holds it on.
    /// `None` outside the mesh. Collective.
    pub fn probe(&self, point: Point) -> Option<Vec<(usize, f64)>> {
        let (cell, _) = self.locate(point).filter(|&(_, excess)| excess < OUTSIDE)?;
        Some(self.probe_from(cell, point))
    }

    /// The same for a point that a curved wall may have left just outside, once its cells were split. Collective.
    pub fn nearest_probe(&self, point: Point) -> Vec<(usize, f64)> {
        self.locate(point).map_or(Vec::new(), |(cell, _)| self.probe_from(cell, point))
    }

    fn probe_from(&self, cell: usize, point: Point) -> Vec<(usize, f64)> {
        let own =
            if self.own_cells().contains(&cell) { self.weights(cell, point) } else { Vec::new() };
        let all = self.world().gather(&own).into_iter();
        all.map(|[cell, weight]| (cell as usize, weight)).collect()
    }

    fn weights(&self, cell: usize, point: Point) -> Vec<[f64; 2]> {
        let neighbour = |(index, face): (usize, super::Face)| {
            let Across::Cell(other) = face.across else { return None };
            let [near, far] = self.link(cell, index, other).1;
            let way = difference(near, far);
            Some((other, way, way.map(|part| part / dot(way, way))))
        };
        let around: Vec<_> = self.faces(cell).enumerate().filter_map(neighbour).collect();
        let squares = from_fn(|i| {
            from_fn(|j| {
                STIFFNESS * f64::from(i == j)
                    + around.iter().map(|(_, way, scaled)| way[i] * scaled[j]).sum::<f64>()
            })
        });
        let mut offset = difference(point, self.centre(cell));
        offset[self.dims()..].fill(0.0);
        let lever = inverse3(&squares).0.map(|row| dot(row, offset));
        let others = around.iter().map(|&(other, _, scaled)| (other, dot(lever, scaled)));
        let own = 1.0 - others.clone().map(|(_, weight)| weight).sum::<f64>();
        [(cell, own)]
            .into_iter()
            .chain(others)
            .map(|(cell, weight)| [cell as f64, weight])
            .collect()
    }
}
