//! What a run is asked for, and what it tells.

use std::path::PathBuf;
use std::time::Duration;

use super::effort::Effort;
use super::estimate::Estimate;
use super::plan::Plan;
use super::tally::Totals;
use crate::error::Error;
use crate::parallel::Phase;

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
    /// An iteration also has the error left.
    Stepped {
        step: u64,
        time: f64,
        error: Option<f64>,
    },
}

impl Event<'_> {
    pub fn warnings(&self) -> &[String] {
        match self {
            Self::Planned(plan) => &plan.warnings,
            Self::Warning(warning) => std::slice::from_ref(warning),
            _ => &[],
        }
    }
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
    /// That of an iteration that gave up, or of an accuracy that is not met. What it reached is still written and reported.
    pub failure: Option<Error>,
    /// The greatest speed of the gas, where there is enough of it to matter.
    pub speed: f64,
    pub initial: Totals,
    pub last: Totals,
    /// The loads of the last step, or of the last grids whose errors were estimated.
    pub result: Estimate,
    /// What a run that was stopped still lacks of its accuracy.
    pub outlook: Option<String>,
    /// The steps of a cell that this process took, and the seconds of each phase, as a mean over the ranks.
    pub updates: f64,
    pub seconds: [f64; Phase::ALL.len()],
    pub effort: Effort,
}
