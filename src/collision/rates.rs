//! How fast each model relaxes a gas that is near equilibrium, at a Knudsen number of one.

use std::f64::consts::TAU;

use super::{Kernel, Model};
use crate::velocity::Gas;

impl Model {
    /// The rate `p / mu` at which stress decays, in the first approximation of Chapman and Enskog.
    pub fn stress_rate(self, gas: Gas, dims: usize) -> f64 {
        let (density, temperature) = (gas.density.max(0.0), gas.temperature.max(f64::MIN_POSITIVE));
        let bird = |omega: f64| {
            (5.0 - 2.0 * omega) * (7.0 - 2.0 * omega) / (7.5 * TAU.sqrt())
                * temperature.powf(1.0 - omega)
        };
        density
            * match self {
                Self::None => 0.0,
                Self::Boltzmann { kernel: Kernel::Maxwell, .. } => 0.5,
                Self::Boltzmann { kernel: Kernel::HardSphere, .. } => bird(0.5),
                Self::Boltzmann { kernel: Kernel::Vhs { omega }, .. } => bird(omega),
                Self::Landau { gamma } => {
                    let half = 0.5 * dims as f64;
                    let mean = libm::tgamma(half + 0.5 * gamma + 2.0) / libm::tgamma(half);
                    8.0 * mean * (4.0 * temperature.max(1e-30)).powf(0.5 * gamma) / (half + 1.0)
                }
                Self::Bgk { omega } | Self::EsBgk { omega, .. } | Self::Shakhov { omega, .. } => {
                    temperature.powf(1.0 - omega)
                }
            }
    }

    /// The rate at which the heat flux decays, over that of the stress.
    pub fn prandtl(self, dims: usize) -> f64 {
        match self {
            Self::None | Self::Bgk { .. } => 1.0,
            Self::EsBgk { prandtl, .. } | Self::Shakhov { prandtl, .. } => prandtl,
            Self::Boltzmann { .. } | Self::Landau { .. } => 1.0 - 1.0 / dims as f64,
        }
    }
}
