//! The schemes that advance a problem by one step.

mod centred;
mod direct;
mod initial;
mod ledger;
mod micro_macro;
mod penalized;
mod problem;
mod relaxation;
mod stability;
mod weights;

use std::borrow::Cow;

use crate::parallel::{Decomposition, Stopwatch, World};
use crate::velocity::Conserved;

pub use initial::{net_charge, survey};
pub use ledger::{Cell, Ledger, Report};
pub use problem::{Method, Population, Problem};
pub use relaxation::{Relaxation, resolving_step};
pub use stability::{Bound, Ramp, Scales};
pub use weights::Weights;

/// One rank's share of a solution, and the rule that advances it.
pub trait Scheme {
    /// Collective. Allocates nothing.
    fn step(&mut self, weights: Weights, watch: &mut Stopwatch);

    fn ledger(&self) -> &Ledger;

    fn ledger_mut(&mut self) -> &mut Ledger;

    /// f at the centres of this rank's cells.
    fn distribution(&self) -> Cow<'_, [f64]>;

    /// Visits this rank's boundary faces with their axis, end and line, and what left the gas
    /// through a unit area of each in unit time, in the last step.
    fn outflows(&self, visit: &mut dyn FnMut([usize; 3], Conserved));

    /// All that a checkpoint must hold.
    fn arrays(&mut self) -> Vec<StateArray<'_>>;

    /// Brings what is derived from `arrays` up to date, after they were filled. Collective.
    fn refresh(&mut self);
}

/// One rank's share of an array with `site_size` numbers at each site of `decomposition`.
pub struct StateArray<'a> {
    pub name: &'static str,
    pub decomposition: &'a Decomposition,
    pub site_size: usize,
    pub values: &'a mut [f64],
}

impl Problem {
    /// The scheme at time zero, from the ledger that `survey` gave. Collective.
    pub fn start(&self, world: World, ledger: Ledger) -> Box<dyn Scheme> {
        let mut scheme: Box<dyn Scheme> = match self.method {
            Method::MicroMacro => Box::new(micro_macro::MicroMacro::new(world, self, ledger)),
            Method::Penalized => Box::new(penalized::Penalized::new(world, self, ledger)),
            Method::Direct => Box::new(direct::Direct::new(world, self, ledger)),
        };
        scheme.refresh();
        scheme
    }
}
