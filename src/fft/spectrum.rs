//! Fourier coefficients of a real field, and what multiplies them mode by mode.

use crate::simd::loops::update;
use crate::simd::{Aligned, Real};

/// Along which axes a field or a multiplier is odd. Only the halved axes count.
pub type Parity = [bool; 3];

pub const EVEN: Parity = [false; 3];

/// Made by [`Transform::multiplier`](super::Transform::multiplier).
#[derive(Clone)]
pub struct Multiplier<T> {
    pub(super) weights: Aligned<T>,
    pub(super) parity: Parity,
    /// Whether the weights are multiples of i.
    pub(super) is_imaginary: bool,
}

/// In the order of [`Modes`](super::modes::Modes).
#[derive(Clone)]
pub struct Spectrum<T> {
    pub(super) values: Aligned<T>,
    pub(super) parity: Parity,
    /// The length of a run of real or of imaginary parts.
    pub(super) part: usize,
}

/// The real and the imaginary part of `i^turns` times a chunk, each as whether it changes sign, and values.
#[inline(always)]
pub(super) fn turned<T: Real>(turns: usize, block: &[T]) -> [(bool, &[T]); 2] {
    let (re, im) = block.split_at(block.len() / 2);
    match turns % 4 {
        0 => [(false, re), (false, im)],
        1 => [(true, im), (false, re)],
        2 => [(true, re), (true, im)],
        _ => [(false, im), (true, re)],
    }
}

pub(super) fn signed<T: Real>(is_negated: bool, value: f64) -> T {
    T::narrow(if is_negated { -value } else { value })
}

impl<T: Real> Spectrum<T> {
    /// Becomes zero, and even.
    pub fn clear(&mut self) {
        self.values.fill(T::ZERO);
        self.parity = EVEN;
    }

    /// `self += scale multiplier other`, which must have the parity of `self`.
    pub fn add(&mut self, scale: f64, multiplier: &Multiplier<T>, other: &Self) {
        assert_eq!(self.parity, other.parity_with(multiplier));
        let (part, turns) = (self.part, usize::from(multiplier.is_imaginary));
        let blocks =
            self.values.chunks_exact_mut(2 * part).zip(other.values.chunks_exact(2 * part));
        for ((sums, block), weights) in blocks.zip(multiplier.weights.chunks_exact(part)) {
            for (sums, (sign, values)) in sums.chunks_exact_mut(part).zip(turned(turns, block)) {
                let scale = signed::<T>(sign, scale);
                update(sums, [values, weights], move |sum, [value, weight]| {
                    sum + scale * weight * value
                });
            }
        }
    }

    pub(super) fn parity_with(&self, multiplier: &Multiplier<T>) -> Parity {
        [0, 1, 2].map(|axis| self.parity[axis] != multiplier.parity[axis])
    }
}
