//! Strided views of a slice.

/// `count` runs of `width` values, `stride` apart. The bounds are checked once, which keeps
/// branches out of the codelets.
pub struct Rows<Slice> {
    values: Slice,
    count: usize,
    width: usize,
    stride: usize,
}

impl<Slice: AsRef<[f64]>> Rows<Slice> {
    #[inline(always)]
    pub fn new(values: Slice, count: usize, width: usize, stride: usize) -> Self {
        assert!(stride.saturating_mul(count - 1).saturating_add(width) <= values.as_ref().len());
        Self { values, count, width, stride }
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub fn row(&self, index: usize) -> &[f64] {
        assert!(index < self.count);
        // SAFETY: `new` checked that the last row ends inside the slice.
        unsafe {
            std::slice::from_raw_parts(
                self.values.as_ref().as_ptr().add(index * self.stride),
                self.width,
            )
        }
    }
}

impl Rows<&mut [f64]> {
    #[inline(always)]
    pub fn row_mut(&mut self, index: usize) -> &mut [f64] {
        assert!(index < self.count);
        // SAFETY: `new` checked that the last row ends inside the slice.
        unsafe {
            std::slice::from_raw_parts_mut(
                self.values.as_mut_ptr().add(index * self.stride),
                self.width,
            )
        }
    }
}
