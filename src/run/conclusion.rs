//! The steps of a run, and for a steady flow what follows them: the estimate of its errors, and finer grids.

use super::current::{Current, first_guess};
use super::estimate::{Comparison, Estimate, Halt};
use super::event::{Ending, Event};
use super::march::Run;
use super::refinement::{Refiner, outlook};
use super::settling::Monitor;
use super::tally::{Flag, Tally};
use crate::error::{Error, Result};
use crate::parallel::Phase;

/// A steady state is where marching would be after so long.
const FOR_EVER: f64 = 1e30;

pub struct Conclusion {
    pub ending: Ending,
    /// That of an iteration that gave up, or of an accuracy that cannot be met.
    pub failure: Option<Error>,
    /// On the last grids that were solved.
    pub best: Option<Estimate>,
    /// For a run that is stopped short of its accuracy.
    pub outlook: Option<String>,
}

impl Run<'_> {
    /// From where it stands, which may be at an ending that it has `reached`. Collective.
    pub fn conclude(&mut self, mut reached: Option<Ending>) -> Result<Conclusion> {
        let (time, mut failure) = (self.first.time, None);
        self.recorder.remove_summary()?;
        let mut best = Estimate::from_numbers(self.tally.loads(), &self.progress.best)
            .filter(|_| time.accuracy.is_some());
        let ending = loop {
            if self.progress.snapshots == 0.0 {
                self.recorder.snapshot(
                    &self.current.case,
                    &*self.current.scheme,
                    &mut self.progress,
                )?;
            }
            let ending = reached.take().map_or_else(|| self.march(), Ok)?;
            if matches!(ending, Ending::Signal | Ending::WallTime) {
                break ending;
            }
            match self.shortfall() {
                Ok(warning) => {
                    warning.into_iter().for_each(|warning| (self.tell)(Event::Warning(warning)))
                }
                Err(error) => failure = Some(error),
            }
            if self.is_point && time.is_pseudo && failure.is_none() && self.progress.best.is_empty()
            {
                self.recorder.seed(&self.current.case, &*self.current.scheme)?;
                self.watch.lap(Phase::Output);
            }
            if failure.is_some() || !time.estimates {
                break ending;
            }
            let outcome = self.estimate(best.as_ref());
            self.watch.lap(Phase::Estimate);
            let cause = match outcome {
                Err((Some(stop), _)) => break stop,
                Err((None, cause)) if time.accuracy.is_none() => {
                    (self.tell)(Event::Warning(cause));
                    break ending;
                }
                Err((None, cause)) => format!("steady.accuracy cannot be met, since {cause}"),
                Ok(estimate) => {
                    self.review.has_warned = true;
                    let estimate = best.insert(estimate);
                    let error = estimate.worst(None).map_or(0.0, |worst| worst.shares.total());
                    let Some(accuracy) = time.accuracy.filter(|&accuracy| error > accuracy) else {
                        break ending;
                    };
                    let Err(obstacle) = self.refine(estimate, accuracy)? else { continue };
                    format!(
                        "{}. {obstacle}",
                        outlook(self.world, &self.current.case, estimate, accuracy)
                    )
                }
            };
            failure = Some(Error::Failure(cause));
            break ending;
        };
        let is_stopped = matches!(ending, Ending::Signal | Ending::WallTime);
        if time.is_pseudo && !is_stopped {
            self.advise(FOR_EVER, true);
            let warning =
                best.as_ref().and_then(Estimate::warning).filter(|_| time.accuracy.is_none());
            warning.into_iter().for_each(|warning| (self.tell)(Event::Warning(warning)));
        }
        let unmet = best.as_ref().zip(time.accuracy).filter(|_| is_stopped);
        let outlook =
            unmet.map(|(best, accuracy)| outlook(self.world, &self.current.case, best, accuracy));
        Ok(Conclusion { ending, failure, best, outlook })
    }

    /// The solution and its checkpoint are written by now. Its error is an ending, or else a cause. Collective.
    fn estimate(
        &mut self,
        before: Option<&Estimate>,
    ) -> std::result::Result<Estimate, (Option<Ending>, String)> {
        let (Self { world, current: Current { case, scheme }, timekeeper, .. }, mut stop) =
            (self, None);
        scheme.release();
        let must_stop = &mut || {
            let request = timekeeper.request();
            let [signal, late] = world.max_each(
                [Flag::Signal, Flag::WallTime].map(|flag| f64::from(request == Some(flag))),
            );
            stop = (signal > 0.0)
                .then_some(Ending::Signal)
                .or((late > 0.0).then_some(Ending::WallTime));
            stop.is_some()
        };
        let outcome =
            Comparison { world: *world, case, scheme: &**scheme, before, must_stop }.estimate();
        outcome.map_err(|halt| match halt {
            Halt::Stopped => (stop, String::new()),
            Halt::Failed(cause) => {
                (None, format!("the errors of the loads could not be estimated: {cause}"))
            }
        })
    }

    /// Goes on to finer grids, or else says why it cannot. Collective.
    fn refine(
        &mut self,
        estimate: &Estimate,
        accuracy: f64,
    ) -> Result<std::result::Result<(), String>> {
        let (world, Current { case, scheme }) = (self.world, &self.current);
        if self.progress.clock.time + 2.0 > case.time.end {
            return Ok(Err("Raise steady.iterations, and continue with --restart".into()));
        }
        let (next, state) =
            match (Refiner { world, case, scheme: &**scheme, estimate, accuracy }).next() {
                Ok(next) => next,
                Err(obstacle) => return Ok(Err(obstacle)),
            };
        let (problem, worst) = (next.problem(), estimate.worst(None).map(|worst| worst.describe()));
        (self.tell)(Event::Note(format!(
            "{}: refining to {} cells and {} velocities",
            worst.unwrap_or_default(),
            problem.mesh.cell_count(),
            Estimate::velocities(problem)
        )));
        self.guards.follow(&next.solver.problem);
        self.tally = Tally::new(&next);
        self.current = Current {
            scheme: next.solver.near(world, first_guess(world, &self.first, &next), state),
            case: next,
        };
        (self.progress.monitor, self.progress.snapshots, self.progress.best) =
            (Monitor::new(), 0.0, estimate.to_numbers());
        self.watch.lap(Phase::Estimate);
        let Current { case, scheme } = &mut self.current;
        self.timekeeper
            .time_checkpoint(|| self.recorder.checkpoint(case, &mut **scheme, &self.progress))?;
        self.recorder.begin_again(case, &mut self.tell)?;
        self.watch.lap(Phase::Output);
        Ok(Ok(()))
    }
}
