//! The time loop, diagnostics and stopping.

mod advice;
mod clock;
mod cost;
mod decay;
mod figures;
mod guards;
mod held;
mod march;
mod memory;
mod plan;
mod progress;
mod recorder;
mod recurrence;
mod restart;
mod sample;
mod steady;
mod stopping;
pub mod system_memory;
mod tally;
mod viscosity;

use std::path::PathBuf;
use std::time::Duration;

use crate::parallel::Phase;

pub use cost::seconds_per_cell_step;
pub use march::run;
pub use memory::{Memory, describe_bytes};
pub use plan::Plan;
pub use restart::as_restarted;
pub use stopping::Alarm;
pub use tally::Totals;
pub use viscosity::viscosity_warning;

pub struct Options {
    pub folder: PathBuf,
    pub restart: bool,
    /// Counted from the making of the alarm.
    pub wall_time: Option<Duration>,
}

/// What a run tells its user. Every rank gets the same events, but for some notes that only the root has.
pub enum Event<'a> {
    Planned(&'a Plan),
    Note(String),
    Warning(String),
    Stepped { step: u64, time: f64 },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Finished,
    /// With the relative error left.
    Steady(f64),
    Signal,
    WallTime,
}

pub struct Summary {
    pub ending: Ending,
    pub step: u64,
    pub time: f64,
    pub initial: Totals,
    pub last: Totals,
    /// The steps that this process took, and the seconds of each phase, as a mean over the ranks.
    pub steps_taken: u64,
    pub seconds: [f64; Phase::ALL.len()],
    /// Of the rank that used most, in bytes.
    pub peak_memory: f64,
}
