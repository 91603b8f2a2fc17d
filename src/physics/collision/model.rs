//! What every collision model provides, and what it may ask for.

use std::fmt::Debug;
use std::sync::Arc;

use serde::Deserialize;

use super::medium::Medium;
use crate::keys::{Checked, Reader, Table};
use crate::velocity::{Maxwellian, Primitive, VelocityGrid};

/// A model as the case file has it.
pub struct RegistryEntry {
    pub name: &'static str,
    /// The fewest velocity dimensions in which it means something.
    pub least_dims: usize,
    pub keys: fn() -> &'static [&'static str],
    /// From `[collision]`.
    pub read: Read,
}

type Read = for<'a> fn(&mut Reader<'a>, &Table<'a>, Medium) -> Checked<Arc<dyn Model>>;

/// Of an operator's transforms. Its result is in double precision either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Precision {
    Single,
    Double,
}

/// What a solver asks of an operator.
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    /// Whether it relies on every node losing molecules, also where the cut of a kernel has left it none.
    pub damps_everywhere: bool,
    pub precision: Precision,
    /// How many may work on one evaluation.
    pub threads: usize,
}

impl Usage {
    /// The operator as it is defined.
    pub const PLAIN: Self =
        Self { damps_everywhere: false, precision: Precision::Double, threads: 1 };
}

/// A model with its parameters. Rates are those at a Knudsen number of one.
pub trait Model: Debug + Send + Sync {
    fn operator(&self, grid: &VelocityGrid, usage: Usage) -> Box<dyn Collision>;

    /// Whether its operator works on a grid with reduced axes. Each must work on halved ones.
    fn takes_reduced(&self) -> bool {
        false
    }

    /// The rate `p / mu` at which stress decays near the equilibrium `gas`.
    fn stress_rate(&self, gas: Primitive, dims: usize) -> f64;

    /// The rate at which the heat flux of translation decays, over that of the stress.
    fn prandtl(&self, _dims: usize) -> f64 {
        1.0
    }

    /// The same for the lag of rotation, and for its heat flux.
    fn rotation_rates(&self) -> [f64; 2] {
        [0.0; 2]
    }

    fn penalty(&self) -> Penalty {
        Penalty::Relaxation(Beta::Loss)
    }

    /// Bytes of shared tables, and of scratch memory for each thread.
    fn memory(&self, _grid: &VelocityGrid, _precision: Precision) -> (u64, u64) {
        (0, 0)
    }

    /// About how many passes over a distribution an evaluation takes.
    fn work(&self, _grid: &VelocityGrid) -> f64 {
        1.0
    }

    /// The directions of its quadrature, if it has one.
    fn angles(&self) -> Option<usize> {
        None
    }

    /// The same model with no more work than it has by default, if it has been given more.
    fn lighter(&self, _dims: usize) -> Option<Arc<dyn Model>> {
        None
    }

    /// A cheap model with its viscosity and Prandtl number, if it is costly and has one that is like it.
    fn stand_in(&self, _dims: usize) -> Option<Arc<dyn Model>> {
        None
    }

    /// For a model whose rates the velocity box can spoil, as it does those of a spectral method:
    /// c and p, where the pressure tensor changes at the rate
    /// `-c int int f(v) f(v - u) |u|^p (u u - |u|^2 I / d)`.
    fn stress_kernel(&self, _dims: usize) -> Option<(f64, f64)> {
        None
    }
}

/// A collision operator with the scratch memory of one thread.
pub trait Collision: Send {
    /// Sets `out` to `Q(M + h) - Q(M)`, for the equilibrium M and the deviation h, without
    /// allocating. The discrete `Q(M)` is not zero; taking it off makes M an exact steady state.
    ///
    /// Returns the strength of the operator at `M + h`, which scales the penalty: the largest
    /// relaxation rate, or for a diffusive operator the largest diffusion coefficient.
    fn evaluate(&mut self, equilibrium: &Maxwellian, deviation: &[f64], out: &mut [f64]) -> f64;

    /// Sets `out` to the rate at which each node lost molecules in the last evaluation, and says so.
    /// An operator whose strength stands for all its nodes need not.
    fn frequencies(&mut self, _out: &mut [f64]) -> bool {
        false
    }

    /// The same operator for another thread: tables are shared, scratch memory is not.
    fn fork(&self) -> Box<dyn Collision>;
}

/// The linear operator that can stand in for a model where it is stiff.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Penalty {
    /// `-I`.
    Relaxation(Beta),
    /// That of Fokker and Planck, for a diffusion along v that goes as `|v|^gamma`.
    Diffusion { gamma: f64 },
}

impl Penalty {
    /// A diffusive penalty over the operator's strength. It must exceed half of the operator in every mode, and on
    /// the shortest waves a spectral second derivative is pi^2/4 times a differenced one.
    pub const DIFFUSION_MARGIN: f64 = 1.3;

    /// The largest decay rate of an operator that takes this penalty, over its strength.
    pub fn stiffness(self, grid: &VelocityGrid) -> f64 {
        match self {
            Self::Relaxation(_) => 1.0,
            Self::Diffusion { .. } => (0..grid.dims())
                .map(|axis| (std::f64::consts::PI / grid.spacing(axis)).powi(2))
                .sum(),
        }
    }
}

/// How the penalty `-I` gets its strength.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Beta {
    /// The largest loss frequency: the paper's choice 1.
    Loss,
    /// The largest `|Q / h|`: the paper's choice 2.
    Ratio,
}
