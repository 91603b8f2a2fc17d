//! Fourier coefficients of a real field, and the real multipliers that act on them.
//!
//! Each transform stores the modes in the order that suits it. What is done here is done mode by
//! mode, so the order does not matter.

use super::{Buffer, vectorized};

/// One real number a mode, made by [`Transform::multiplier`](super::Transform::multiplier).
#[derive(Clone, Debug)]
pub struct Multiplier(pub(super) Buffer);

#[derive(Clone, Debug)]
pub struct Spectrum {
    pub(super) re: Buffer,
    pub(super) im: Buffer,
}

impl Multiplier {
    /// The sum over the pairs of the product of their two multipliers.
    pub fn sum_products(pairs: &[[Self; 2]]) -> Self {
        let sum = |mode: usize| pairs.iter().map(|[a, b]| a.0[mode] * b.0[mode]).sum::<f64>();
        Self((0..pairs[0][0].0.len()).map(sum).collect())
    }
}

impl Spectrum {
    pub(super) fn zeros(modes: usize) -> Self {
        Self { re: Buffer::zeros(modes), im: Buffer::zeros(modes) }
    }

    pub fn clear(&mut self) {
        self.re.fill(0.0);
        self.im.fill(0.0);
    }

    /// Multiplies by the imaginary unit, after which odd multipliers give real fields.
    pub fn rotate(&mut self) {
        std::mem::swap(&mut self.re, &mut self.im);
        vectorized(
            #[inline(always)]
            || self.re.iter_mut().for_each(|value| *value = -*value),
        );
    }

    /// `self += multiplier other`.
    pub fn add_weighted(&mut self, multiplier: &Multiplier, other: &Self) {
        vectorized(
            #[inline(always)]
            || {
                for (sums, values) in [(&mut self.re, &other.re), (&mut self.im, &other.im)] {
                    for ((sum, value), weight) in sums.iter_mut().zip(&**values).zip(&*multiplier.0)
                    {
                        *sum += weight * value;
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
