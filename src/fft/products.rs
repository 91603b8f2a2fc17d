//! Products of small matrices, in the instructions of one path.

use super::dispatch::{Matrices, matrices};
use super::product::Strided;
use crate::simd::{Real, SimdPath};

/// Its methods take the rows of the left factor, its columns, and the columns of the right one. The right
/// factor and the result come with the pitch of their rows, which are read and written in whole registers.
#[derive(Clone, Copy)]
pub struct Products<T>(Matrices<T>);

impl<T: Real> Products<T> {
    /// The path must be available.
    pub fn new(path: SimdPath) -> Self {
        Self(matrices(path).0)
    }

    /// `out = left right`.
    #[inline]
    pub fn set(
        &self,
        size: [usize; 3],
        left: Strided<T>,
        right: (&[T], usize),
        out: (&mut [T], usize),
    ) {
        self.0.product(size, &left, right, out, false);
    }

    /// The same, or `out += left right` if it `adds`.
    #[inline]
    pub fn put(
        &self,
        size: [usize; 3],
        left: Strided<T>,
        right: (&[T], usize),
        out: (&mut [T], usize),
        adds: bool,
    ) {
        self.0.product(size, &left, right, out, adds);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_path_multiplies_every_shape() {
        let values: Vec<_> = (0..400).map(|index| (index * index % 17) as f32 - 8.0).collect();
        let left = Strided { values: &values, start: 40, strides: [11, -7] };
        for products in SimdPath::available().into_iter().map(Products::new) {
            for (rows, width) in (1..8).flat_map(|rows| [3, 16, 20, 32, 40].map(|n| (rows, n))) {
                let mut out = vec![1.0; 7 * 48];
                products.set([rows, 5, width], left, (&values, 41), (&mut out, 48));
                products.put([rows, 5, width], left, (&values, 41), (&mut out, 48), true);
                for (i, j) in (0..7).flat_map(|i| (0..width).map(move |j| (i, j))) {
                    let term = |k: usize| 2.0 * values[40 + 11 * i - 7 * k] * values[41 * k + j];
                    assert_eq!(
                        out[48 * i + j],
                        if i < rows { (0..5).map(term).sum() } else { 1.0 }
                    );
                }
            }
        }
    }
}
