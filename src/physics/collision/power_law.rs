//! A gas of viscosity `T^omega`, which the relaxation models share.

use serde::Deserialize;

use crate::keys::{Checked, Key, Reader, Rule};
use crate::velocity::Gas;

/// The rate `p / mu` at which stress decays.
pub fn stress_rate(gas: Gas, omega: f64) -> f64 {
    gas.density.max(0.0) * gas.temperature.max(0.0).powf(1.0 - omega)
}

/// The keys of a model that has a Prandtl number of its own.
#[derive(Deserialize)]
pub struct Keys {
    omega: Key<f64>,
    pub prandtl: Key<f64>,
}

impl Keys {
    /// Omega and the Prandtl number, which by default is that of a monatomic gas.
    pub fn read(&self, reader: &mut Reader) -> Checked<(f64, f64)> {
        Ok((
            reader.real(&self.omega, Rule::FRACTION, 1.0)?,
            reader.real(&self.prandtl, Rule::POSITIVE, 2.0 / 3.0)?,
        ))
    }
}
