//! Collision operators, one file a model, and the penalties that take their stiffness.

mod bgk;
mod boltzmann;
mod carleman;
mod es_bgk;
mod extrapolation;
mod fokker_planck;
mod gauge;
mod landau;
mod landau_kernel;
mod nyquist;
mod penalty;
mod rates;
mod reach;
mod shakhov;
mod spectral;
#[cfg(test)]
mod spectral_tests;
mod sphere;
mod tridiagonal;

use crate::velocity::{Maxwellian, VelocityGrid};

pub use boltzmann::{Boltzmann, Kernel};
pub use extrapolation::Extrapolation;
pub use gauge::{Gauge, Probe, relative_velocity};
pub use landau::Landau;
pub use penalty::Collider;
pub use reach::{fast_count, padded_points};

/// A collision operator with the scratch memory of one thread.
pub trait Collision: Send {
    /// Sets `out` to `Q(M + h) - Q(M)`, for the equilibrium M and the deviation h, without
    /// allocating. The discrete `Q(M)` is not zero; taking it off makes M an exact steady state.
    ///
    /// Returns the strength of the operator at `M + h`, which scales the penalty: the largest
    /// relaxation rate, or for a diffusive operator the largest diffusion coefficient.
    fn evaluate(&mut self, equilibrium: &Maxwellian, deviation: &[f64], out: &mut [f64]) -> f64;

    /// The same operator for another thread: tables are shared, scratch memory is not.
    fn fork(&self) -> Box<dyn Collision>;
}

/// A collision model, as a case chooses it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    None,
    Boltzmann { kernel: Kernel, angles: usize, beta: Beta },
    Landau { gamma: f64 },
    Bgk { omega: f64 },
    EsBgk { omega: f64, prandtl: f64 },
    Shakhov { omega: f64, prandtl: f64 },
}

impl Model {
    /// `None` where there are no collisions.
    pub fn operator(self, grid: &VelocityGrid, time_order: usize) -> Option<Box<dyn Collision>> {
        Some(match self {
            Self::None => return None,
            Self::Boltzmann { kernel, angles, .. } => {
                Box::new(Boltzmann::new(grid, kernel, angles).with_loss_floor(time_order == 2))
            }
            Self::Landau { gamma } => Box::new(Landau::new(grid, gamma)),
            Self::Bgk { omega } => Box::new(bgk::Bgk { omega }),
            Self::EsBgk { omega, prandtl } => {
                Box::new(es_bgk::EsBgk { grid: grid.clone(), omega, prandtl })
            }
            Self::Shakhov { omega, prandtl } => {
                Box::new(shakhov::Shakhov { grid: grid.clone(), omega, prandtl })
            }
        })
    }

    /// Bytes of shared tables, and of scratch memory for each thread.
    pub fn memory(self, grid: &VelocityGrid) -> (u64, u64) {
        match self {
            Self::Boltzmann { angles, .. } => Boltzmann::memory(grid, angles),
            Self::Landau { .. } => Landau::memory(grid),
            _ => (0, 0),
        }
    }
}

/// How the BGK penalty of the Boltzmann operator gets its strength.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Beta {
    /// The largest loss frequency: the paper's choice 1.
    Loss,
    /// The largest `|Q / h|`: the paper's choice 2.
    Ratio,
}
