//! Products of small matrices, of which the left one may lie in memory in any regular way.

use crate::simd::lanes::Lanes;

/// The matrix whose entry `(i, j)` is `values[start + i strides[0] + j strides[1]]`.
#[derive(Clone, Copy)]
pub struct Strided<'a, T> {
    pub values: &'a [T],
    pub start: usize,
    pub strides: [isize; 2],
}

impl<'a, T> Strided<'a, T> {
    /// With rows that start `pitch` apart.
    pub fn rows(values: &'a [T], pitch: usize) -> Self {
        Self { values, start: 0, strides: [pitch as isize, 1] }
    }
}

#[inline(always)]
pub fn product<L: Lanes>(
    [rows, depth, width]: [usize; 3],
    left: &Strided<L::Real>,
    right: (&[L::Real], usize),
    (out, pitch): (&mut [L::Real], usize),
    adds: bool,
) {
    let width = width.next_multiple_of(L::WIDTH);
    assert!(rows > 0 && depth > 0 && (depth - 1) * right.1 + width <= right.0.len());
    let [down, along] =
        [(rows - 1) as isize * left.strides[0], (depth - 1) as isize * left.strides[1]];
    let start = left.start as isize;
    assert!(start + down.min(0) + along.min(0) >= 0);
    assert!(start + down.max(0) + along.max(0) < left.values.len() as isize);
    let mut column = 0;
    while column < width {
        // Four registers go as two and two, because one alone would wait for its own sums.
        let registers = match (width - column) / L::WIDTH {
            4 => 2,
            count => count.min(3),
        };
        let mut row = 0;
        while row < rows {
            let (out, corner) = ((&mut out[row * pitch + column..], pitch), [row, column]);
            // SAFETY: the tile lies within the rows and the width, whose ends were checked above.
            row += unsafe {
                match (rows - row, registers) {
                    (1, 1) => tile::<L, 1, 1>(corner, depth, left, right, out, adds),
                    (1, 2) => tile::<L, 1, 2>(corner, depth, left, right, out, adds),
                    (1, _) => tile::<L, 1, 3>(corner, depth, left, right, out, adds),
                    (2 | 3, 1) => tile::<L, 2, 1>(corner, depth, left, right, out, adds),
                    (2 | 3, 2) => tile::<L, 2, 2>(corner, depth, left, right, out, adds),
                    (2 | 3, _) => tile::<L, 2, 3>(corner, depth, left, right, out, adds),
                    (_, 1) => tile::<L, 4, 1>(corner, depth, left, right, out, adds),
                    (_, 2) => tile::<L, 4, 2>(corner, depth, left, right, out, adds),
                    _ => tile::<L, 4, 3>(corner, depth, left, right, out, adds),
                }
            };
        }
        column += registers * L::WIDTH;
    }
}

/// Computes `ROWS` rows of `REGISTERS` registers from the corner on, and returns `ROWS`.
///
/// # Safety
///
/// Both factors must hold all the entries that the tile needs.
#[inline(always)]
unsafe fn tile<L: Lanes, const ROWS: usize, const REGISTERS: usize>(
    [row, column]: [usize; 2],
    depth: usize,
    left: &Strided<L::Real>,
    right: (&[L::Real], usize),
    (out, pitch): (&mut [L::Real], usize),
    adds: bool,
) -> usize {
    let [down, along] = left.strides;
    let mut sums = [[L::splat(0.0); REGISTERS]; ROWS];
    let mut place = left.start as isize + row as isize * down;
    for step in 0..depth {
        let mut line = [L::splat(0.0); REGISTERS];
        for (register, value) in line.iter_mut().enumerate() {
            let first = step * right.1 + column + register * L::WIDTH;
            // SAFETY: the caller's promise.
            *value = L::load(unsafe { right.0.get_unchecked(first..first + L::WIDTH) });
        }
        for (row, sums) in sums.iter_mut().enumerate() {
            // SAFETY: the caller's promise.
            let entry =
                unsafe { left.values.get_unchecked((place + row as isize * down) as usize) };
            for (sum, &value) in sums.iter_mut().zip(&line) {
                *sum = sum.add_product(L::broadcast(*entry), value);
            }
        }
        place += along;
    }
    for (row, sums) in sums.into_iter().enumerate() {
        let out = &mut out[row * pitch..][..REGISTERS * L::WIDTH];
        for (sum, out) in sums.into_iter().zip(out.chunks_exact_mut(L::WIDTH)) {
            if adds { sum.add(L::load(out)) } else { sum }.store(out);
        }
    }
    ROWS
}
