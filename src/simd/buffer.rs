//! Arrays that start on a cache line, so that no vector load straddles two.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use super::lanes::Real;

#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
struct CacheLine([f64; 8]);

#[derive(Debug, Default)]
pub struct Aligned<T> {
    lines: Vec<CacheLine>,
    len: usize,
    values: PhantomData<T>,
}

pub type Buffer = Aligned<f64>;

impl<T: Real> Aligned<T> {
    pub fn zeros(len: usize) -> Self {
        let count = (len * size_of::<T>()).div_ceil(size_of::<CacheLine>());
        let mut lines = Vec::with_capacity(count);
        ask_for_huge_pages(lines.spare_capacity_mut());
        lines.resize(count, CacheLine([0.0; 8]));
        Self { lines, len, values: PhantomData }
    }

    /// With the rest of its last cache line.
    #[inline]
    pub fn padded_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.lines)
    }
}

impl<T: Clone> Clone for Aligned<T> {
    fn clone(&self) -> Self {
        let mut lines = Vec::with_capacity(self.lines.len());
        ask_for_huge_pages(lines.spare_capacity_mut());
        lines.extend_from_slice(&self.lines);
        Self { lines, ..*self }
    }
}

/// A stencil streams through a dozen places of f at once, and small pages would stall each of
/// them every 4 kB. The request has to come before the memory is first written.
fn ask_for_huge_pages<T>(memory: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let (start, bytes) = (memory.as_mut_ptr().cast::<u8>(), size_of_val(memory));
    let skipped = start.align_offset(HUGE_PAGE);
    let whole = bytes.saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if whole > 0 {
        // SAFETY: the range lies inside `memory`, and the advice does not change its contents.
        #[cfg(target_os = "linux")]
        unsafe {
            libc::madvise(start.add(skipped).cast(), whole, libc::MADV_HUGEPAGE);
        }
    }
}

impl<T: Real> FromIterator<T> for Aligned<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        let values: Vec<T> = values.into_iter().collect();
        let mut buffer = Self::zeros(values.len());
        buffer.copy_from_slice(&values);
        buffer
    }
}

impl<T: Real> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &bytemuck::cast_slice(&self.lines)[..self.len]
    }
}

impl<T: Real> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut bytemuck::cast_slice_mut(&mut self.lines)[..self.len]
    }
}
