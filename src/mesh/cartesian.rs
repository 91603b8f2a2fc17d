//! A box of cells along the axes, uniform or stretched.

use std::sync::Arc;

use super::face::{Across, Face, Point};
use crate::parallel::{flatten, unflatten};

/// The boundary `2 axis + end`, which is also the face of that number in each cell.
pub const SIDE_NAMES: [&str; 6] = ["left", "right", "bottom", "top", "back", "front"];

/// An axis past `dims` is periodic, and has a single cell of unit length.
#[derive(Clone, Debug, PartialEq)]
pub struct Cartesian {
    pub dims: usize,
    pub cells: [usize; 3],
    /// The lower and upper end of each axis.
    pub extent: [[f64; 2]; 3],
    pub periodic: [bool; 3],
    /// Whether it turns about the x axis. Its own faces and widths are still those of the plane.
    pub is_axisymmetric: bool,
    /// The coordinates of the faces of an axis that is stretched.
    edges: [Option<Arc<[f64]>>; 3],
}

impl Cartesian {
    /// A uniform, periodic one, with a count and an interval for each of its axes.
    pub fn new(cells: &[usize], extent: &[[f64; 2]]) -> Self {
        Self {
            dims: cells.len(),
            cells: std::array::from_fn(|axis| cells.get(axis).copied().unwrap_or(1)),
            extent: std::array::from_fn(|axis| extent.get(axis).copied().unwrap_or([0.0, 1.0])),
            periodic: [true; 3],
            is_axisymmetric: false,
            edges: Default::default(),
        }
    }

    /// Makes the cells along `axis` as wide as `spacing` says, in proportion: each holds an equal
    /// share of the integral of its inverse. Gives where it is not positive, if it is not.
    pub fn stretch(&mut self, axis: usize, spacing: impl Fn(f64) -> f64) -> Result<(), f64> {
        // A cell may be a hundredth of the mean, and still has several samples.
        let (cells, [lower, upper]) = (self.cells[axis], self.extent[axis]);
        let samples = (1024 * cells).clamp(1 << 16, (1 << 22).max(cells));
        let at = |sample: f64| lower + (upper - lower) * sample / samples as f64;
        let mut integral = vec![0.0];
        for sample in 0..samples {
            let x = at(sample as f64 + 0.5);
            let width =
                Some(spacing(x)).filter(|&width| width > 0.0 && width.is_normal()).ok_or(x)?;
            integral.push(integral[sample] + width.recip());
        }
        let edge = |face: usize| {
            let share = integral[samples] * face as f64 / cells as f64;
            let below = integral.partition_point(|&sum| sum <= share).min(samples) - 1;
            at(below as f64 + (share - integral[below]) / (integral[below + 1] - integral[below]))
        };
        self.edges[axis] = Some((0..cells).map(edge).chain([upper]).collect());
        Ok(())
    }

    /// With the cells at the marked positions of each axis halved, and the old position of each new one.
    pub(super) fn split(&self, is_marked: impl Fn(usize) -> bool) -> (Self, [Vec<usize>; 3]) {
        let (mut mesh, mut origins) = (self.clone(), [(); 3].map(|()| vec![0]));
        for (axis, origins) in origins.iter_mut().enumerate().take(self.dims) {
            let shares = |position: usize| {
                let shares: &[f64] = if is_marked(position) { &[0.0, 0.5] } else { &[0.0] };
                shares.iter().map(move |&share| (position, self.coordinate(axis, position, share)))
            };
            let mut edges: Vec<_>;
            (*origins, edges) = (0..self.cells[axis]).flat_map(shares).unzip();
            edges.push(self.extent[axis][1]);
            mesh.cells[axis] = origins.len();
            let is_even = self.edges[axis].is_none() && mesh.cells[axis] == 2 * self.cells[axis];
            mesh.edges[axis] = (!is_even).then(|| edges.into());
        }
        (mesh, origins)
    }

    /// With the cells of each axis merged in pairs, if it has more than two. An odd one out stays.
    pub(super) fn merged(&self) -> Self {
        let mut mesh = self.clone();
        for axis in (0..self.dims).filter(|&axis| self.cells[axis] > 2) {
            let edges = (0..self.cells[axis])
                .step_by(2)
                .map(|position| self.coordinate(axis, position, 0.0));
            let is_even = self.edges[axis].is_none() && self.cells[axis].is_multiple_of(2);
            mesh.edges[axis] = (!is_even).then(|| edges.chain([self.extent[axis][1]]).collect());
            mesh.cells[axis] = self.cells[axis].div_ceil(2);
        }
        mesh
    }

    pub fn is_uniform(&self) -> bool {
        self.edges.iter().all(Option::is_none)
    }

    pub fn length(&self, axis: usize) -> f64 {
        self.extent[axis][1] - self.extent[axis][0]
    }

    /// Of the cell at `position` along `axis`.
    pub fn width(&self, axis: usize, position: usize) -> f64 {
        match &self.edges[axis] {
            Some(edges) => edges[position + 1] - edges[position],
            None => self.length(axis) / self.cells[axis] as f64,
        }
    }

    pub fn narrowest(&self, axis: usize) -> f64 {
        let unlike = if self.edges[axis].is_some() { self.cells[axis] } else { 1 };
        (0..unlike).map(|position| self.width(axis, position)).fold(f64::INFINITY, f64::min)
    }

    /// The coordinate that is the `share` of its width into the cell at `position`.
    pub fn coordinate(&self, axis: usize, position: usize, share: f64) -> f64 {
        match &self.edges[axis] {
            Some(edges) if share == 0.0 => edges[position],
            Some(edges) => (1.0 - share) * edges[position] + share * edges[position + 1],
            None => {
                let cells = position as f64 + share;
                self.extent[axis][0] + self.length(axis) * cells / self.cells[axis] as f64
            }
        }
    }

    pub fn site(&self, cell: usize) -> [usize; 3] {
        unflatten(self.cells, cell)
    }

    /// The cell `steps` further along `axis`, unless that is beyond a side that is not periodic.
    pub fn neighbour(&self, cell: usize, axis: usize, steps: isize) -> Option<usize> {
        let (mut site, cells) = (self.site(cell), self.cells[axis] as isize);
        let position = site[axis] as isize + steps;
        site[axis] = position.rem_euclid(cells) as usize;
        (self.periodic[axis] || (0..cells).contains(&position)).then(|| flatten(self.cells, site))
    }

    pub fn centre(&self, cell: usize) -> Point {
        let site = self.site(cell);
        [0, 1, 2]
            .map(|axis| if axis < self.dims { self.coordinate(axis, site[axis], 0.5) } else { 0.0 })
    }

    pub fn widths(&self, cell: usize) -> Point {
        let site = self.site(cell);
        [0, 1, 2].map(|axis| self.width(axis, site[axis]))
    }

    pub fn face(&self, cell: usize, side: usize) -> Face {
        let (axis, end) = (side / 2, side % 2);
        let (mut centre, mut normal, mut widths) = (self.centre(cell), [0.0; 3], self.widths(cell));
        let across = self.neighbour(cell, axis, 2 * end as isize - 1);
        centre[axis] = match across {
            Some(_) => self.coordinate(axis, self.site(cell)[axis], end as f64),
            None => self.extent[axis][end],
        };
        (normal[axis], widths[axis]) = (2.0 * end as f64 - 1.0, 1.0);
        let across = across.map_or(Across::Boundary(side), Across::Cell);
        Face { across, centre, normal, area: widths.iter().product() }
    }

    /// The number of cells along a side that is not periodic.
    pub fn side_len(&self, side: usize) -> usize {
        let axis = side / 2;
        if self.periodic[axis] {
            0
        } else {
            self.cells[(axis + 1) % 3] * self.cells[(axis + 2) % 3]
        }
    }

    /// The cell at `place` along a side.
    pub fn side_cell(&self, side: usize, place: usize) -> usize {
        let (axis, mut shape) = (side / 2, self.cells);
        shape[axis] = 1;
        let mut site = unflatten(shape, place);
        site[axis] = side % 2 * (self.cells[axis] - 1);
        flatten(self.cells, site)
    }

    /// The corners of a face, in order around it.
    pub fn outline(&self, cell: usize, side: usize) -> Vec<Point> {
        let (site, centre) = (self.site(cell), self.face(cell, side).centre);
        let along: Vec<usize> = (0..self.dims).filter(|&axis| axis != side / 2).collect();
        let corner = |shares: &[f64; 2]| {
            let mut point = centre;
            for (&axis, &share) in along.iter().zip(shares) {
                point[axis] = self.coordinate(axis, site[axis], share);
            }
            point
        };
        [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]][..1 << along.len()]
            .iter()
            .map(corner)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spacing_in_proportion_to_x_gives_a_geometric_series() {
        let mut mesh = Cartesian::new(&[10], &[[1.0, 1024.0]]);
        mesh.stretch(0, |x| x).unwrap();
        for position in 0..10 {
            assert!((mesh.width(0, position) / f64::from(1 << position) - 1.0).abs() < 1e-4);
        }
        assert!(mesh.stretch(0, |x| 500.0 - x).is_err_and(|x| (500.0..501.0).contains(&x)));
    }
}
