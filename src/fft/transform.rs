//! Periodic convolutions of real fields on a 2V or 3V grid.

use super::general::General;
use super::{Multiplier, Spectrum};

/// A plan with its scratch memory. Fields are row-major. The Nyquist modes are dropped.
#[derive(Clone)]
pub struct Transform(General);

impl Transform {
    pub fn new(points: &[usize]) -> Self {
        Self(General::new(points))
    }

    /// Room for the result of [`Self::forward`].
    pub fn spectrum(&self) -> Spectrum {
        Spectrum::zeros(self.0.modes())
    }

    /// Tabulates a function of the signed wave numbers. It must be even under `k -> -k`, or odd if
    /// it is to act on a [rotated](Spectrum::rotate) spectrum.
    pub fn multiplier(&self, weight: impl Fn([i32; 3]) -> f64) -> Multiplier {
        Multiplier(
            (0..self.0.modes()).map(|index| self.0.mode(index).map_or(0.0, &weight)).collect(),
        )
    }

    pub fn forward(&mut self, field: &[f64], spectrum: &mut Spectrum) {
        self.0.forward(field, spectrum);
    }

    /// The field whose spectrum is `multiplier spectrum`.
    pub fn inverse(&mut self, multiplier: &Multiplier, spectrum: &Spectrum, field: &mut [f64]) {
        self.0.inverse(multiplier, spectrum, field);
    }

    /// The sum over the pairs of the product of their two [inverses](Self::inverse).
    pub fn sum_products(
        &mut self,
        pairs: &[[Multiplier; 2]],
        spectrum: &Spectrum,
        sum: &mut [f64],
    ) {
        self.0.sum_products(pairs, spectrum, sum);
    }
}
