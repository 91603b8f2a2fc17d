//! What every method offers to the run.

use std::borrow::Cow;

use super::bdf2::Bdf2;
use super::clock::{Clock, Ramp};
use crate::discrete::{Arrays, MacroscopicState};
use crate::parallel::Stopwatch;
use crate::transport::Outflow;
use crate::velocity::Conserved;

/// How far an iteration is from its end.
#[derive(Clone, Copy, Default)]
pub struct Convergence {
    /// The error left, over the flow's departure from uniform equilibrium.
    pub error: f64,
    /// That error over the last correction.
    pub to_come: f64,
    /// What the last iteration changed of the flows through all the boundary faces, without its signs.
    pub flows: Conserved,
    /// Whether rounding is all that still changes the solution.
    pub is_noise: bool,
    /// The iterations since it last came nearer.
    pub idle: usize,
    pub has_given_up: bool,
}

/// How the transport sweeps of an iteration pass through the ranks.
#[derive(Clone, Copy)]
pub struct Pipeline {
    /// The most work that has to be done in sequence, over the mean work of a rank.
    pub critical_path: f64,
    /// The processor time that this rank has spent in them, outside MPI.
    pub seconds: f64,
}

/// One rank's share of a solution, and the rule that advances it.
pub trait Scheme {
    /// Collective. A step in time allocates nothing, but for a mixture's list of its cells.
    fn step(&mut self, bdf2: Bdf2, watch: &mut Stopwatch);

    /// Takes the next step of the `clock` towards `target`, or says why it could take none. Collective.
    fn march(
        &mut self,
        clock: &mut Clock,
        target: f64,
        ramp: Option<Ramp>,
        watch: &mut Stopwatch,
    ) -> Result<(), String> {
        clock.step(target, ramp, |bdf2| self.step(bdf2, watch));
        Ok(())
    }

    /// `None` for a scheme that marches in time.
    fn convergence(&self) -> Option<Convergence> {
        None
    }

    /// In the place of an iteration: goes back to the best iterate. Collective.
    fn give_up(&mut self) {}

    /// Frees what only further steps and checkpoints would need. The solution stays.
    fn release(&mut self) {}

    fn pipeline(&self) -> Option<Pipeline> {
        None
    }

    /// The size of an iteration's last correction, in each of this rank's cells.
    fn corrections(&self) -> Vec<f64> {
        Vec::new()
    }

    fn macroscopic(&self) -> &MacroscopicState;

    fn macroscopic_mut(&mut self) -> &mut MacroscopicState;

    /// One species' f at the centres of this rank's cells.
    fn distribution(&self, species: usize) -> Cow<'_, [f64]>;

    /// Visits this rank's boundary faces, with the fluxes of one species that the last step used.
    fn outflows(&self, species: usize, visit: &mut dyn FnMut(Outflow));

    /// All that a checkpoint holds: the solution, and then the method's private arrays.
    fn state(&mut self) -> Arrays<'_>;

    /// Makes the private arrays those of a start from the present solution. The next step must be of
    /// first order.
    fn discard_private(&mut self) {}

    /// Brings what is derived from the state up to date, after it was filled. Collective.
    fn refresh(&mut self, time: f64);
}
