//! The transposition that follows the pass along the last axis, and puts that axis across the lanes.

use super::rows;
use crate::simd::lanes::{Lanes, WIDEST};

/// Where the columns of an array go, as rows of another.
pub struct Places {
    /// For whole registers of columns.
    starts: Vec<usize>,
    /// The values in a row, at least a register.
    len: usize,
    extent: usize,
}

impl Places {
    pub fn new(starts: Vec<usize>, len: usize) -> Self {
        Self { extent: starts.iter().max().map_or(0, |last| last + len), starts, len }
    }

    /// For rows of `len` values that come one column of registers at a time.
    #[inline(always)]
    pub fn blocks<'a, V: Lanes>(&'a self, len: usize, rows: &'a mut [V::Real]) -> Blocks<'a, V> {
        assert!(len == self.len && self.extent <= rows.len());
        Blocks { starts: self.starts.chunks_exact(V::WIDTH), len, rows }
    }

    /// Visits each square: the places of its rows, where it is in each of them, and where among the columns.
    #[inline(always)]
    fn for_squares<V: Lanes>(
        &self,
        [columns, rows]: [usize; 2],
        mut visit: impl FnMut(&[usize], usize, usize),
    ) {
        let line = self.starts.len();
        assert!(line * self.len <= columns && self.extent <= rows);
        for (block, starts) in self.starts.chunks_exact(V::WIDTH).enumerate() {
            for first in rows::starts(self.len, V::WIDTH) {
                visit(starts, first, first * line + block * V::WIDTH);
            }
        }
    }
}

pub struct Blocks<'a, V: Lanes> {
    starts: std::slice::ChunksExact<'a, usize>,
    len: usize,
    rows: &'a mut [V::Real],
}

impl<V: Lanes> Blocks<'_, V> {
    /// Does for the next column what [`scatter`] does for all.
    #[inline(always)]
    pub fn store(&mut self, column: &[V]) {
        assert!(column.len() == self.len);
        let starts = &self.starts.next().expect("each column has its places")[..V::WIDTH];
        for first in rows::starts(column.len(), V::WIDTH) {
            let mut square = [V::splat(0.0); WIDEST];
            square[..V::WIDTH].copy_from_slice(&column[first..][..V::WIDTH]);
            V::transpose(&mut square);
            for (register, start) in square.iter().zip(starts) {
                // SAFETY: `Places::blocks` checked that every row ends inside the array.
                register.store(unsafe {
                    self.rows.get_unchecked_mut(start + first..start + first + V::WIDTH)
                });
            }
        }
    }
}

#[inline(always)]
pub fn scatter<V: Lanes>(places: &Places, columns: &[V::Real], rows: &mut [V::Real]) {
    let line = places.starts.len();
    places.for_squares::<V>(
        [columns.len(), rows.len()],
        #[inline(always)]
        |starts, first, corner| {
            let mut square = [V::splat(0.0); WIDEST];
            for (k, register) in square[..V::WIDTH].iter_mut().enumerate() {
                // SAFETY: `for_squares` checked that both arrays hold every square.
                *register = V::load(unsafe {
                    columns.get_unchecked(corner + k * line..corner + k * line + V::WIDTH)
                });
            }
            V::transpose(&mut square);
            for (register, start) in square.iter().zip(&starts[..V::WIDTH]) {
                // SAFETY: as above.
                register.store(unsafe {
                    rows.get_unchecked_mut(start + first..start + first + V::WIDTH)
                });
            }
        },
    );
}

/// Undoes [`scatter`].
#[inline(always)]
pub fn gather<V: Lanes>(places: &Places, rows: &[V::Real], columns: &mut [V::Real]) {
    let line = places.starts.len();
    places.for_squares::<V>(
        [columns.len(), rows.len()],
        #[inline(always)]
        |starts, first, corner| {
            let mut square = [V::splat(0.0); WIDEST];
            for (register, start) in square.iter_mut().zip(&starts[..V::WIDTH]) {
                // SAFETY: `for_squares` checked that both arrays hold every square.
                *register =
                    V::load(unsafe { rows.get_unchecked(start + first..start + first + V::WIDTH) });
            }
            V::transpose(&mut square);
            for (k, register) in square[..V::WIDTH].iter().enumerate() {
                // SAFETY: as above.
                register.store(unsafe {
                    columns.get_unchecked_mut(corner + k * line..corner + k * line + V::WIDTH)
                });
            }
        },
    );
}
