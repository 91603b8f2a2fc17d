//! What a checkpoint holds of a run, besides the arrays of its scheme.

use super::settling::Monitor;
use super::tally::Totals;
use crate::case::Case;
use crate::output::Header;
use crate::solve::Clock;

#[derive(Clone, Debug, Default)]
pub struct Progress {
    pub clock: Clock,
    /// How many have been written.
    pub snapshots: f64,
    pub last_snapshot_step: f64,
    pub monitor: Monitor,
    pub initial: Totals,
    /// The [numbers](super::estimate::Estimate::to_numbers) of the last solution that was refined.
    pub best: Vec<f64>,
}

impl Progress {
    /// The names and their order are part of the checkpoint format.
    fn numbers(&mut self) -> Vec<(String, &mut f64)> {
        let Self { clock, snapshots, last_snapshot_step, monitor, initial, .. } = self;
        let own = [
            ("time", &mut clock.time),
            ("dt", &mut clock.dt),
            ("anchor", &mut clock.anchor),
            ("steps_since_anchor", &mut clock.steps_since_anchor),
            ("last_substep", &mut clock.last_substep),
            ("layer", &mut clock.layer),
            ("snapshots", snapshots),
            ("last_snapshot_step", last_snapshot_step),
            ("residual", &mut monitor.error),
        ];
        let totals = [("me", &mut initial.me), ("mf", &mut initial.mf)].into_iter().flat_map(
            |(source, totals)| {
                Totals::NAMES
                    .iter()
                    .zip(&mut totals.0)
                    .map(move |(name, total)| (format!("initial_{name}_{source}"), total))
            },
        );
        own.into_iter().map(|(name, number)| (name.into(), number)).chain(totals).collect()
    }

    pub fn names() -> Vec<String> {
        Self::default().numbers().into_iter().map(|(name, _)| name).collect()
    }

    pub fn to_header(&self, case: &Case) -> Header {
        let numbers =
            self.clone().numbers().into_iter().map(|(name, number)| (name, *number)).collect();
        Header::new(case, self.clock.step, numbers, self.best.clone())
    }

    /// From a header that was read with `names`.
    pub fn from_header(header: &Header) -> Self {
        let mut progress = Self { best: header.refinement.best.clone(), ..Self::default() };
        progress.clock.step = header.step;
        progress
            .numbers()
            .into_iter()
            .zip(&header.numbers)
            .for_each(|((_, number), (_, saved))| *number = *saved);
        progress
    }
}
