//! A dense matrix, applied along one axis of a tensor product.

use crate::simd::vectorized;

/// `out = left right`, where `left(row, k)` gives the entries of the first.
#[inline(always)]
fn multiply(left: impl Fn(usize, usize) -> f64, right: &[f64], columns: usize, out: &mut [f64]) {
    #[inline(always)]
    fn tile<const WIDTH: usize>(
        left: &impl Fn(usize, usize) -> f64,
        right: &[f64],
        columns: usize,
        rows: [usize; 2],
        column: usize,
        out: &mut [f64],
    ) -> usize {
        let mut sums = [[0.0; WIDTH]; 2];
        for k in 0..right.len() / columns {
            let line = &right[k * columns + column..][..WIDTH];
            for (row, sums) in rows.into_iter().zip(&mut sums) {
                let factor = left(row, k);
                sums.iter_mut().zip(line).for_each(|(sum, value)| *sum += factor * value);
            }
        }
        for (row, sums) in rows.into_iter().zip(&sums) {
            out[row * columns + column..][..WIDTH].copy_from_slice(sums);
        }
        WIDTH
    }
    let count = out.len() / columns;
    for row in (0..count).step_by(2).map(|row| [row, (row + 1).min(count - 1)]) {
        let mut column = 0;
        while column < columns {
            column += match columns - column {
                16.. => tile::<16>(&left, right, columns, row, column, out),
                8.. => tile::<8>(&left, right, columns, row, column, out),
                4.. => tile::<4>(&left, right, columns, row, column, out),
                2.. => tile::<2>(&left, right, columns, row, column, out),
                _ => tile::<1>(&left, right, columns, row, column, out),
            };
        }
    }
}

/// `from` has this `shape`, and `matrix` a row for each of its places along `axis`. Their length takes that one's place in
/// the shape of `to`.
pub fn along_axis(shape: &[usize], axis: usize, matrix: &[f64], from: &[f64], to: &mut [f64]) {
    let (n, stride) = (shape[axis], shape[axis + 1..].iter().product::<usize>());
    let (m, lines) = (matrix.len() / n, shape[..axis].iter().product::<usize>());
    let (from, to) = (&from[..lines * n * stride], &mut to[..lines * m * stride]);
    vectorized(
        #[inline(always)]
        move || {
            if stride == 1 {
                return multiply(|row, k| from[row * n + k], matrix, m, to);
            }
            for (from, to) in from.chunks_exact(n * stride).zip(to.chunks_exact_mut(m * stride)) {
                multiply(|row, k| matrix[k * m + row], from, stride, to);
            }
        },
    );
}
