//! Small square matrices, stored row by row.

use crate::simd::vectorized_fused;

/// The most unknowns of one species in a cell.
const WIDEST: usize = crate::velocity::grad::GRAD;

/// By Gauss-Jordan elimination with row pivots. A singular matrix gives numbers that are not finite.
pub fn invert(matrix: &mut [f64], size: usize) {
    let (mut pivots, mut line) = (Vec::with_capacity(size), vec![0.0; size]);
    vectorized_fused(
        #[inline(always)]
        |fused| {
            for k in 0..size {
                let entry = |row: &usize| matrix[row * size + k].abs();
                let best = (k..size).max_by(|a, b| entry(a).total_cmp(&entry(b))).unwrap_or(k);
                pivots.push(best);
                line.copy_from_slice(&matrix[best * size..][..size]);
                matrix.copy_within(k * size..(k + 1) * size, best * size);
                let scale = std::mem::replace(&mut line[k], 1.0).recip();
                line.iter_mut().for_each(|entry| *entry *= scale);
                for row in matrix.chunks_exact_mut(size) {
                    let factor = -std::mem::take(&mut row[k]);
                    for (entry, &above) in row.iter_mut().zip(&line) {
                        *entry = fused.mul_add(factor, above, *entry);
                    }
                }
                matrix[k * size..][..size].copy_from_slice(&line);
            }
        },
    );
    for (k, &best) in pivots.iter().enumerate().rev() {
        matrix.chunks_exact_mut(size).for_each(|row| row.swap(k, best));
    }
}

/// Runs `work` compiled for the widths of the usual blocks, so that its loops are unrolled.
#[inline(always)]
pub fn with_width<R>(width: usize, work: impl FnOnce(usize) -> R) -> R {
    vectorized_fused(
        #[inline(always)]
        |_| match width {
            17 => work(17),
            13 => work(13),
            9 => work(9),
            other => work(other),
        },
    )
}

/// `out += factor vector matrix`.
#[inline(always)]
pub fn add_product(width: usize, factor: f64, (vector, matrix): (&[f64], &[f64]), out: &mut [f64]) {
    let (vector, matrix) = (&vector[..width], &matrix[..width * width]);
    for first in (0..width).step_by(WIDEST) {
        let (count, mut sum) = (WIDEST.min(width - first), [0.0; WIDEST]);
        for row in 0..width {
            for column in 0..count {
                sum[column] += vector[row] * matrix[row * width + first + column];
            }
        }
        out[first..][..count].iter_mut().zip(sum).for_each(|(out, sum)| *out += factor * sum);
    }
}
