//! The memory and the time that a [`System`](super::System) will take.

use std::time::Instant;

use ndarray::Array2;
use ndarray::linalg::general_mat_mul;

use super::krylov::DEPTH;
use super::patches::Extent;

/// The bytes of a cell's lists and of the headers of its arrays.
const BOOKKEEPING: f64 = 2000.0;
/// What an iterative solve costs for each entry of the matrix, in the operations of a dense product.
const ITERATIVE: f64 = 3000.0;

/// The constants are measured on boxes and on Gmsh meshes.
#[derive(Clone, Copy)]
pub struct Demand {
    pub extent: Extent,
    /// The unknowns of a cell, and the blocks of a row.
    pub width: usize,
    pub blocks: usize,
    /// The fill of the factors, over that for cuts that are one cell thick.
    pub spread: f64,
}

impl Demand {
    /// The most bytes of the factorisation, and those that the ranks share evenly besides.
    pub fn memory(self) -> [f64; 2] {
        let Self { extent, width, blocks, spread } = self;
        let (cells, block) = (extent.count as f64, 8.0 * (width * width) as f64);
        // The factors and the fronts at their peak, in blocks a cell, with room for threads.
        let fill = |cells: f64| match extent.dims {
            1 => 16.0,
            2 => 5.0 * spread * cells.log2(),
            _ => 19.0 * spread * cells.cbrt(),
        };
        let matrix = cells * blocks as f64 * block;
        if extent.is_direct() {
            return [matrix + cells * (fill(cells) * block + BOOKKEEPING), matrix];
        }
        // The rows and their incomplete factors, on all the levels.
        let last = coarsest(extent);
        [
            last * fill(last) * block,
            3.5 * matrix + cells * (8.0 * (width * (DEPTH + 8)) as f64 + BOOKKEEPING),
        ]
    }

    /// On one core like this: the seconds of a factorisation, and those of a solve.
    pub fn seconds(self) -> [f64; 2] {
        let (cells, width) = (self.extent.count as f64, self.width as f64);
        let entries = cells * self.blocks as f64 * width * width;
        // Nested dissection spends its time on the longest cuts.
        let dissection = |cells: f64| {
            let cuts = match self.extent.dims {
                1 => 100.0 * cells,
                2 => 20.0 * (self.spread * cells).powf(1.5),
                _ => 5.0 * self.spread.powf(1.5) * cells * cells,
            };
            cuts * width.powi(3)
        };
        let operations = match self.extent.is_direct() {
            true => [dissection(cells), 0.0],
            false => [dissection(coarsest(self.extent)), ITERATIVE * entries],
        };
        let each = seconds_per_operation();
        operations.map(|count| count * each)
    }
}

/// About the sites of the last level.
fn coarsest(mut extent: Extent) -> f64 {
    while !extent.is_coarsest() {
        extent.count >>= extent.dims;
    }
    extent.count as f64
}

/// In a product of the size that an elimination takes.
fn seconds_per_operation() -> f64 {
    const SIZE: usize = 128;
    let (factor, mut product) = (Array2::<f64>::ones((SIZE, SIZE)), Array2::zeros((SIZE, SIZE)));
    let times = (0..4).map(|_| {
        let start = Instant::now();
        general_mat_mul(1.0, &factor, &factor, 1.0, &mut product);
        start.elapsed().as_secs_f64()
    });
    times.fold(f64::INFINITY, f64::min) / (2 * SIZE.pow(3)) as f64
}
