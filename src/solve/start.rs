//! Setting a method to work.

use super::march::{Direct, MicroMacro, Penalized};
use super::method::{Method, Solver};
use super::scheme::Scheme;
use super::weights::Weights;
use crate::equation::{Ledger, survey};
use crate::parallel::World;

impl Solver {
    /// The ledger of the initial state, with what the choice of a step needs. Collective.
    pub fn survey(&self, world: World) -> Ledger {
        survey(world, &self.problem, self.needs_rates().then(|| self.operator()).flatten())
    }

    /// The scheme at time zero. Collective.
    pub fn start(&self, world: World, ledger: Ledger) -> Box<dyn Scheme> {
        let mut scheme: Box<dyn Scheme> = match self.method {
            Method::MicroMacro => Box::new(MicroMacro::new(world, self, ledger)),
            Method::Penalized => Box::new(Penalized::new(world, self, ledger)),
            Method::Direct => Box::new(Direct::new(world, self, ledger)),
        };
        scheme.refresh(0.0);
        scheme
    }

    /// Those of a step of `dt` that follows another.
    pub fn running_weights(&self, dt: f64) -> Weights {
        if self.is_multistep() { Weights::second_order(dt, dt) } else { Weights::first_order(dt) }
    }
}
