//! Fourier coefficients of a real field.
//!
//! Each transform stores the modes in the order that suits it. What is done here is done mode by
//! mode, so the order does not matter.

use crate::simd::{Buffer, vectorized};

/// All the imaginary parts, then all the real parts.
#[derive(Clone, Debug)]
pub struct Spectrum(Buffer);

impl Spectrum {
    pub(super) fn zeros(modes: usize) -> Self {
        Self(Buffer::zeros(2 * modes))
    }

    /// The real and the imaginary parts.
    pub(super) fn parts(&self) -> (&[f64], &[f64]) {
        let (im, re) = self.0.split_at(self.0.len() / 2);
        (re, im)
    }

    pub(super) fn parts_mut(&mut self) -> (&mut [f64], &mut [f64]) {
        let (values, modes) = self.imaginary_then_real();
        let (im, re) = values.split_at_mut(modes);
        (re, im)
    }

    /// Both parts, and where the second starts.
    pub(super) fn imaginary_then_real(&mut self) -> (&mut [f64], usize) {
        let modes = self.0.len() / 2;
        (&mut self.0, modes)
    }

    pub fn clear(&mut self) {
        self.0.fill(0.0);
    }

    /// Multiplies by the imaginary unit, after which odd multipliers give real fields.
    pub fn rotate(&mut self) {
        let (re, im) = self.parts_mut();
        vectorized(
            #[inline(always)]
            || re.iter_mut().zip(im).for_each(|(re, im)| (*re, *im) = (-*im, *re)),
        );
    }

    /// `self += scale table other`, for a table from [`Transform::tabulate`](super::Transform::tabulate).
    pub fn add_weighted(&mut self, scale: f64, table: &[f64], other: &Self) {
        let (sums, values) = (self.parts_mut(), other.parts());
        vectorized(
            #[inline(always)]
            || {
                for (sums, values) in [(sums.0, values.0), (sums.1, values.1)] {
                    for ((sum, value), weight) in sums.iter_mut().zip(values).zip(table) {
                        *sum += scale * weight * value;
                    }
                }
            },
        );
    }
}

/// The signed wave number at `index` of a transform of `points` values; none for the Nyquist mode.
pub(super) fn wave_number(index: usize, points: usize) -> Option<i32> {
    match (2 * index).cmp(&points) {
        std::cmp::Ordering::Less => Some(index as i32),
        std::cmp::Ordering::Equal => None,
        std::cmp::Ordering::Greater => Some(index as i32 - points as i32),
    }
}
