//! The uniform Cartesian mesh, and functions of position.

use std::sync::Arc;

/// By axis, then lower and upper end.
pub const SIDE_NAMES: [[&str; 2]; 2] = [["left", "right"], ["bottom", "top"]];

/// A function of `[x, y]`.
pub type Profile = Arc<dyn Fn([f64; 2]) -> f64 + Send + Sync>;

/// A 1D mesh is a 2D one with a single cell of unit height.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mesh {
    pub dims: usize,
    pub cells: [usize; 2],
    /// The lower and upper end of each axis.
    pub extent: [[f64; 2]; 2],
}

impl Mesh {
    pub fn length(&self, axis: usize) -> f64 {
        self.extent[axis][1] - self.extent[axis][0]
    }

    pub fn spacing(&self, axis: usize) -> f64 {
        self.length(axis) / self.cells[axis] as f64
    }

    pub fn cell_volume(&self) -> f64 {
        self.spacing(0) * self.spacing(1)
    }

    pub fn cell_count(&self) -> usize {
        self.cells[0] * self.cells[1]
    }

    /// The coordinate at a distance of `cells` cells from the lower end of `axis`.
    pub fn coordinate(&self, axis: usize, cells: f64) -> f64 {
        let [lower, upper] = self.extent[axis];
        lower + (upper - lower) * cells / self.cells[axis] as f64
    }

    pub fn centre(&self, cell: [usize; 2]) -> [f64; 2] {
        [0, 1].map(|axis| self.coordinate(axis, cell[axis] as f64 + 0.5))
    }

    /// Where micro-macro keeps its deviation: the lower face of the cell `index` of a 1D mesh.
    /// A mesh of one cell is a homogeneous problem, and everything stays at its centre.
    pub fn face(&self, index: usize) -> [f64; 2] {
        let offset = if self.cells[0] == 1 { 0.5 } else { index as f64 };
        [self.coordinate(0, offset), self.coordinate(1, 0.5)]
    }

    /// The middle of the face that the `line`-th row of cells along `axis` has on its `end`.
    pub fn boundary_point(&self, axis: usize, end: usize, line: usize) -> [f64; 2] {
        let mut point = self.centre([line; 2]);
        point[axis] = self.extent[axis][end];
        point
    }

    /// "x = 0.25" or "x = 0.25, y = 0.5", for messages.
    pub fn describe(&self, point: [f64; 2]) -> String {
        let short = |value: f64| format!("{value:.6e}").parse().unwrap_or(value);
        let parts: Vec<_> = (0..self.dims)
            .map(|axis| format!("{} = {}", ["x", "y"][axis], short(point[axis])))
            .collect();
        parts.join(", ")
    }
}
