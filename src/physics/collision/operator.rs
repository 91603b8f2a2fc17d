//! A model's operator, with room for its result.

use super::model::{Collision, Model, Usage};
use crate::simd::Buffer;
use crate::simd::loops::sums;
use crate::velocity::{Maxwellian, VelocityGrid};

pub struct Operator {
    inner: Box<dyn Collision>,
    /// What takes its place for a deviation whose squares sum to less than this, and whether it last did.
    cheap: Option<(Box<dyn Collision>, f64)>,
    was_cheap: bool,
    /// The largest decay rate over the strength.
    pub stiffness: f64,
    /// The result of the last evaluation. It may be overwritten.
    pub collisions: Buffer,
}

impl Clone for Operator {
    fn clone(&self) -> Self {
        let cheap = self.cheap.as_ref().map(|(cheap, least)| (cheap.fork(), *least));
        Self { inner: self.inner.fork(), cheap, collisions: self.collisions.clone(), ..*self }
    }
}

impl Operator {
    pub fn new(model: &dyn Model, grid: &VelocityGrid, usage: Usage) -> Self {
        Self {
            inner: model.operator(grid, usage),
            cheap: None,
            was_cheap: false,
            stiffness: model.penalty().stiffness(grid),
            collisions: Buffer::zeros(grid.size()),
        }
    }

    /// From now on, the `cheap` operator takes a deviation whose squares sum to less than `least`.
    pub fn neglect_below(&mut self, least: f64, cheap: impl FnOnce() -> Box<dyn Collision>) {
        self.cheap.get_or_insert_with(|| (cheap(), least)).1 = least;
    }

    /// See [`Collision::frequencies`].
    pub fn frequencies(&mut self, out: &mut [f64]) -> bool {
        !self.was_cheap && self.inner.frequencies(out)
    }

    /// Fills `collisions` with `Q(M + h) - Q(M)`, and gives the strength.
    pub fn evaluate(&mut self, equilibrium: &Maxwellian, deviation: &[f64]) -> f64 {
        let cheap =
            self.cheap.as_mut().filter(|(_, least)| sums([deviation], |[h]| [h * h])[0] < *least);
        self.was_cheap = cheap.is_some();
        let chosen = cheap.map_or(&mut self.inner, |(cheap, _)| cheap);
        chosen.evaluate(equilibrium, deviation, &mut self.collisions).max(0.0)
    }
}
