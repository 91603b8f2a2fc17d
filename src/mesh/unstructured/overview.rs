//! The little that each rank knows of a whole mesh.

use std::f64::consts::SQRT_2;

use crate::mesh::face::Point;

/// The cells whose centres every rank has, and those that it holds whole.
pub const SAMPLES: usize = 4096;
const EXAMPLES: usize = 64;

/// What does not depend on the ranks, and each of them knows.
#[derive(Clone, Debug, Default)]
pub struct Overview {
    pub bounds: [[f64; 2]; 3],
    /// Of cells that are spread evenly through the numbering.
    pub(super) centres: Vec<Point>,
    /// The sums of the cells' volumes, of their squares, and of their products with y.
    pub volumes: [f64; 3],
    /// The centre of the first cell of each chamber.
    pub chambers: Vec<Point>,
}

/// A few of `count` cells, the first among them. An irrational stride meets every layer of a graded mesh.
pub fn examples(count: usize) -> impl Iterator<Item = usize> + Clone {
    (0..EXAMPLES).map(move |k| ((k as f64 / SQRT_2).fract() * count as f64) as usize)
}

pub fn sample(count: usize, place: usize) -> usize {
    place * (count - 1) / (count.min(SAMPLES) - 1).max(1)
}
