//! One front of a multifrontal factorisation: a dense matrix, of which the first unknowns are eliminated.

use ndarray::linalg::{general_mat_mul, general_mat_vec_mul};
use ndarray::{Array1, Array2, Axis, s};
use rayon::prelude::*;

use super::dense::invert;

/// The rows of a product that are one job for a thread.
const JOB: usize = 256;

/// With A the block of its own unknowns, and B and C its rows and columns beyond that block.
pub struct Panel {
    inverse: Array2<f64>,
    /// `A^-1 B`.
    upper: Array2<f64>,
    /// C.
    lower: Array2<f64>,
}

impl Panel {
    /// Eliminates the first unknowns of `matrix`, which becomes their Schur complement.
    pub fn take(matrix: &mut Array2<f64>, size: usize) -> Self {
        let mut inverse = matrix.slice(s![..size, ..size]).as_standard_layout().into_owned();
        invert(inverse.as_slice_mut().expect("it is contiguous"), size);
        let upper = inverse.dot(&matrix.slice(s![..size, size..]));
        let lower = matrix.slice(s![size.., ..size]).to_owned();
        matrix.slice_collapse(s![size.., size..]);
        let jobs =
            matrix.axis_chunks_iter_mut(Axis(0), JOB).zip(lower.axis_chunks_iter(Axis(0), JOB));
        let jobs: Vec<_> = jobs.collect();
        jobs.into_par_iter()
            .for_each(|(mut rest, lower)| general_mat_mul(-1.0, &lower, &upper, 1.0, &mut rest));
        Self { inverse, upper, lower }
    }

    /// `values` are those of the whole front.
    pub fn forward(&self, values: &mut Array1<f64>) {
        let end = values.len() - self.lower.nrows();
        let (mut own, mut later) =
            values.multi_slice_mut((s![end - self.inverse.nrows()..end], s![end..]));
        let solved = self.inverse.dot(&own);
        own.assign(&solved);
        general_mat_vec_mul(-1.0, &self.lower, &own, 1.0, &mut later);
    }

    pub fn backward(&self, values: &mut Array1<f64>) {
        let end = values.len() - self.upper.ncols();
        let (mut own, later) =
            values.multi_slice_mut((s![end - self.upper.nrows()..end], s![end..]));
        general_mat_vec_mul(-1.0, &self.upper, &later, 1.0, &mut own);
    }
}
