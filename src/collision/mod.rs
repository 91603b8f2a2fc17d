//! Collision operators, one file a model, and the penalties that take their stiffness.

mod boltzmann;
mod carleman;
mod landau;
mod landau_kernel;
mod spectral;
mod sphere;

use crate::velocity::{Maxwellian, VelocityGrid};

pub use boltzmann::{Boltzmann, Kernel};
pub use landau::Landau;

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

/// How the BGK penalty of the Boltzmann operator gets its strength.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Beta {
    /// The largest loss frequency: the paper's choice 1.
    Loss,
    /// The largest `|Q / h|`: the paper's choice 2.
    Ratio,
}
