//! How far the fields of two runs are apart.

use clap::ValueEnum;
use ndarray::{Array3, Axis};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Norm {
    /// The mean of the absolute differences
    Mean,
    /// The largest of them
    Max,
}

/// The weights of the pairs of points around a midpoint, from the inside out, at orders 2, 4, 6 and 8.
const MIDPOINT: [&[f64]; 4] = [
    &[0.5],
    &[9.0 / 16.0, -1.0 / 16.0],
    &[150.0 / 256.0, -25.0 / 256.0, 3.0 / 256.0],
    &[1225.0 / 2048.0, -245.0 / 2048.0, 49.0 / 2048.0, -5.0 / 2048.0],
];

/// Interpolates to the centres of half as many cells, by a narrower stencil next to a side.
fn coarsen(fine: &Array3<f64>, axis: usize, periodic: bool) -> Array3<f64> {
    let (mut shape, count) = (fine.raw_dim(), fine.len_of(Axis(axis)));
    shape[axis] /= 2;
    Array3::from_shape_fn(shape, |(x, y, z)| {
        let upper = 2 * [x, y, z][axis] + 1;
        let at = |cell: usize| {
            let mut site = [x, y, z];
            site[axis] = cell % count;
            fine[site]
        };
        let room =
            if periodic { MIDPOINT.len() } else { upper.min(count - upper).min(MIDPOINT.len()) };
        let pair =
            |depth: usize| at(upper + depth) + at(upper + MIDPOINT.len() * count - 1 - depth);
        MIDPOINT[room - 1].iter().enumerate().map(|(depth, weight)| weight * pair(depth)).sum()
    })
}

/// Of an element with so many corners. Only a pyramid has five.
pub fn child_count(corners: usize, dims: usize) -> usize {
    if corners == 5 { 10 } else { 1 << dims }
}

/// From the `values` of a split mesh, in whose files the children of a cell follow each other.
pub fn family_means(mut values: &[f64], children: impl Iterator<Item = usize>) -> Array3<f64> {
    let means =
        Vec::from_iter(children.map(|count| {
            values.split_off(..count).into_iter().flatten().sum::<f64>() / count as f64
        }));
    Array3::from_shape_fn((means.len(), 1, 1), |(cell, ..)| means[cell])
}

impl Norm {
    /// `fine` has as many cells as `coarse` along each axis, or twice as many.
    pub fn difference(
        self,
        coarse: &Array3<f64>,
        mut fine: Array3<f64>,
        periodic: [bool; 3],
    ) -> f64 {
        for (axis, periodic) in periodic.into_iter().enumerate() {
            if fine.len_of(Axis(axis)) > coarse.len_of(Axis(axis)) {
                fine = coarsen(&fine, axis, periodic);
            }
        }
        let sizes = (fine - coarse).into_iter().map(f64::abs);
        match self {
            Self::Mean => sizes.sum::<f64>() / coarse.len() as f64,
            Self::Max => sizes.fold(0.0, f64::max),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_smooth_field_is_the_same_on_both_meshes() {
        let field = |cells: usize| {
            let centre = |cell: usize, cells: usize| (cell as f64 + 0.5) / cells as f64;
            Array3::from_shape_fn((2 * cells, cells, 1), |(x, y, _)| {
                (std::f64::consts::TAU * centre(x, 2 * cells)).sin() * centre(y, cells)
            })
        };
        assert!(Norm::Max.difference(&field(10), field(20), [true, false, true]) < 1e-9);
        assert!(
            (Norm::Mean.difference(&(field(10) + 0.5), field(20), [true, false, true]) - 0.5).abs()
                < 1e-9
        );
    }
}
