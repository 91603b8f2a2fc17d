//! Arrays whose rows are visited one column of registers at a time.

use std::marker::PhantomData;

use crate::simd::lanes::Lanes;
use crate::simd::opaque;

/// The rows of an array: they are `pitch` apart, and `len` values of each are in use, at least a register.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub len: usize,
    pub pitch: usize,
}

/// One register of each row. The bounds are checked once for all the columns, which keeps branches
/// out of the codelets.
pub struct Column<'a, V: Lanes, const IS_TARGET: bool> {
    first: *mut V::Real,
    count: usize,
    pitch: usize,
    values: PhantomData<&'a [V::Real]>,
}

pub type Source<'a, V> = Column<'a, V, false>;
pub type Target<'a, V> = Column<'a, V, true>;

/// Those that are read, and those that are written.
type Arrays<'a, 'b, R, const S: usize, const T: usize> = ([&'a [R]; S], [&'b mut [R]; T]);

/// Where the registers that cover `len` values start. The last may overlap the one before.
#[inline(always)]
pub fn starts(len: usize, width: usize) -> impl Iterator<Item = usize> {
    assert!(len >= width);
    (0..len.div_ceil(width)).map(move |register| (register * width).min(len - width))
}

impl Span {
    /// Visits the columns of these arrays of `count` rows.
    #[inline(always)]
    pub fn columns<V: Lanes, const S: usize, const T: usize>(
        self,
        count: usize,
        (sources, mut targets): Arrays<V::Real, S, T>,
        mut visit: impl FnMut([Source<V>; S], [Target<V>; T]),
    ) {
        let extent = self.pitch.saturating_mul(count - 1).saturating_add(self.len);
        assert!(
            sources.iter().all(|array| extent <= array.len())
                && targets.iter().all(|array| extent <= array.len())
        );
        let (sources, targets) = (
            sources.map(|array| array.as_ptr().cast_mut()),
            targets.each_mut().map(|array| array.as_mut_ptr()),
        );
        for start in starts(self.len, V::WIDTH) {
            // If it could follow these, the optimiser would keep a pointer for every row, in memory.
            let (start, pitch) = (opaque(start), opaque(self.pitch));
            visit(
                sources.map(|array| Column {
                    first: array.wrapping_add(start),
                    count,
                    pitch,
                    values: PhantomData,
                }),
                targets.map(|array| Column {
                    first: array.wrapping_add(start),
                    count,
                    pitch,
                    values: PhantomData,
                }),
            );
        }
    }
}

impl<V: Lanes, const IS_TARGET: bool> Column<'_, V, IS_TARGET> {
    #[inline(always)]
    pub fn get(&self, row: usize) -> V {
        assert!(row < self.count);
        // SAFETY: `Span::columns` checked that the last row ends inside the array.
        V::load(unsafe { std::slice::from_raw_parts(self.first.add(row * self.pitch), V::WIDTH) })
    }
}

impl<V: Lanes> Target<'_, V> {
    #[inline(always)]
    pub fn set(&mut self, row: usize, value: V) {
        assert!(row < self.count);
        // SAFETY: as in `get`, and the pointer of a target comes from an array that is borrowed to be written.
        value.store(unsafe {
            std::slice::from_raw_parts_mut(self.first.add(row * self.pitch), V::WIDTH)
        });
    }
}
