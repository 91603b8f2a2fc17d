//! The model of Bhatnagar, Gross and Krook (1954): `Q = nu (M - f)`.

use super::Collision;
use crate::simd::loops::update;
use crate::velocity::{Gas, Maxwellian};

#[derive(Clone)]
pub struct Bgk {
    pub omega: f64,
}

/// The rate `p / mu` at which stress decays in a gas of viscosity `T^omega`.
pub(super) fn stress_rate(gas: Gas, omega: f64) -> f64 {
    gas.density.max(0.0) * gas.temperature.powf(1.0 - omega)
}

impl Collision for Bgk {
    fn evaluate(&mut self, equilibrium: &Maxwellian, deviation: &[f64], out: &mut [f64]) -> f64 {
        let frequency = stress_rate(equilibrium.gas(), self.omega);
        update(out, [deviation], move |_, [h]| -frequency * h);
        frequency
    }

    fn fork(&self) -> Box<dyn Collision> {
        Box::new(self.clone())
    }
}
