//! The time loop.
//!
//! The global sums of a step travel while the next step is computed. The loop waits for them only
//! where it has to act on that very step: to write it, to test it for steadiness, or to choose a new dt.

use std::rc::Rc;

use super::adaptation::Adaptation;
use super::advice::{Review, Solution, diagnosis};
use super::current::Current;
use super::event::{Ending, Event};
use super::failure::broke_down;
use super::guards::{Findings, Guards};
use super::plan::round_down;
use super::progress::Progress;
use super::recorder::Recorder;
use super::settling::Monitor;
use super::shortage::shortage;
use super::stopping::Timekeeper;
use super::tally::{Flag, Tally};
use crate::case::{Case, Step};
use crate::error::{Error, Result};
use crate::parallel::{Phase, Stopwatch, World};
use crate::solve::{Clock, Convergence, Scales, next_output};

/// An automatic step that depends on the solution is reviewed after every this many.
const REVIEW_INTERVAL: u64 = 8;

/// Until the error of an iteration is below this, its gas need not be physical, nor fit the velocity grid.
const SETTLED: f64 = 1e-4;

/// A point of a sweep is quick if it converges within so many seconds.
const QUICK: f64 = 10.0;

/// A step that this rank has measured, and whose sums are yet to be read.
struct Measured {
    step: u64,
    time: f64,
    findings: Findings,
}

pub struct Run<'a> {
    pub world: World,
    /// On the mesh and the velocity grids of the start.
    pub first: Rc<Case>,
    pub current: Current,
    pub adaptation: Option<Adaptation>,
    pub progress: Progress,
    pub tally: Tally,
    pub guards: Guards,
    pub review: Review,
    pub recorder: Recorder,
    pub timekeeper: Timekeeper,
    pub watch: Stopwatch,
    /// The steps of a cell that this process has taken.
    pub updates: f64,
    /// Whether it is a point of a sweep, which leaves a seed for the next.
    pub is_point: bool,
    pub tell: Box<dyn FnMut(Event) + 'a>,
}

impl Run<'_> {
    pub fn record_start(&mut self) -> Result<()> {
        let measured = self.measure();
        self.tally.reduce_during(self.world, || ());
        self.read_sums(measured)?;
        self.progress.initial = self.tally.totals();
        if Monitor::is_due(&self.current.case, &*self.current.scheme, 0) {
            self.test_steadiness();
        }
        self.recorder.snapshot(&self.current.case, &*self.current.scheme, &mut self.progress)?;
        self.watch.lap(Phase::Output);
        Ok(())
    }

    fn test_steadiness(&mut self) {
        let Progress { clock, monitor, .. } = &mut self.progress;
        monitor.observe(self.world, &self.current.case, &*self.current.scheme, clock.time);
    }

    pub fn shortfall(&self) -> Result<Option<String>> {
        let diagnose = || diagnosis(&self.solution(), &self.current.scheme.corrections());
        self.progress.monitor.shortfall(
            &self.current.case,
            &*self.current.scheme,
            self.progress.clock.step,
            diagnose,
        )
    }

    fn solution(&self) -> Solution<'_> {
        let (world, case, scheme) = (self.world, &self.current.case, &*self.current.scheme);
        Solution { world, case, macroscopic: scheme.macroscopic(), scheme: Some(scheme) }
    }

    pub fn natural_ending(&self) -> Option<Ending> {
        let Progress { clock, monitor, .. } = &self.progress;
        if monitor.has_arrived(&self.current.case, &*self.current.scheme) {
            Some(Ending::Steady(monitor.error))
        } else {
            let has_given_up =
                self.current.scheme.convergence().is_some_and(|own| own.has_given_up);
            (has_given_up || clock.time >= self.current.case.time.end).then_some(Ending::Finished)
        }
    }

    pub fn march(&mut self) -> Result<Ending> {
        loop {
            if let Some(ending) = self.step()? {
                return Ok(ending);
            }
        }
    }

    /// One step, or on several ranks all up to the next whose sums are waited for. Gives the ending if that was the last.
    pub fn step(&mut self) -> Result<Option<Ending>> {
        let (world, case) = (self.world, &*self.first.clone());
        let is_adaptive = case.time.step == Step::Automatic && case.solver.step_depends_on_state();
        let mut pending: Option<Measured> = None;
        loop {
            self.adapt()?;
            let (clock, ramp) = (&mut self.progress.clock, self.current.case.solver.ramp());
            let target = next_output(clock.time, case.output.every, case.time.end);
            let is_tested = Monitor::is_due(case, &*self.current.scheme, clock.step + 1);
            let is_hopeless = Monitor::is_hopeless(case, &*self.current.scheme, clock.step + 1);
            self.watch.lap(Phase::Reduction);

            let (scheme, mut outcome) = (&mut self.current.scheme, Ok(()));
            let mut step = || match is_hopeless {
                true => drop(clock.step(target, ramp, |_| scheme.give_up())),
                false => outcome = scheme.march(clock, target, ramp, &mut self.watch),
            };
            if pending.is_some() {
                self.tally.reduce_during(world, step)
            } else {
                step()
            };
            if let Err(cause) = outcome {
                pending.map(|measured| self.read_sums(measured)).transpose()?;
                return Err(self.collapse(&cause)?);
            }
            self.updates += self.current.case.problem().mesh.cell_count() as f64;
            let (is_output, step) = (clock.time == target, clock.step);
            let is_adapted = self.due_adaptation().is_some();
            // The field of a sheath may be there only after the first step.
            let is_early = step < REVIEW_INTERVAL && case.problem().has_sheaths();
            let is_reviewed =
                is_adaptive && (is_adapted || is_early || step.is_multiple_of(REVIEW_INTERVAL));
            let mut request =
                pending.take().map(|measured| self.read_sums(measured)).transpose()?.flatten();
            let measured = self.measure();
            let is_awaited = is_output || is_tested || is_reviewed || is_adapted;
            if world.size() > 1 && !is_awaited && request.is_none() {
                pending = Some(measured);
                continue;
            }
            self.tally.reduce_during(world, || ());
            request = self.read_sums(measured)?.or(request);

            if is_tested {
                self.test_steadiness();
            }
            if is_reviewed {
                self.review_step()?;
            }
            self.watch.lap(Phase::Reduction);
            return self.write(is_output, request);
        }
    }

    /// Keeps the last good state of a run whose steps have collapsed, and gives its failure. Collective.
    fn collapse(&mut self, cause: &str) -> Result<Error> {
        let Current { case, scheme } = &mut self.current;
        if self.progress.last_snapshot_step < self.progress.clock.step as f64 {
            self.recorder.snapshot(case, &**scheme, &mut self.progress)?;
        }
        self.recorder.checkpoint(case, &mut **scheme, &self.progress)?;
        let look = match case.depends_on_time() {
            true => "Look at what the formulas in t do there, or march",
            false => "Try more cells or velocity points, or march",
        };
        Ok(Error::Failure(format!(
            "{}the steps have collapsed: {cause}. The last good state is written, as a snapshot and a \
             checkpoint. {look} with scheme.method = \"penalized\"",
            self.when(self.progress.clock.time)
        )))
    }

    fn due_adaptation(&self) -> Option<&Adaptation> {
        let (Current { case, scheme }, step) = (&self.current, self.progress.clock.step);
        self.adaptation.as_ref().filter(|own| own.is_due(case, &**scheme, step))
    }

    /// Gives the gas the velocity grids that the coming steps need. It comes before a step, so that a restart
    /// does the same. Collective.
    fn adapt(&mut self) -> Result<()> {
        let (world, Current { case, scheme }) = (self.world, &self.current);
        let Some(adaptation) = self.due_adaptation() else { return Ok(()) };
        let verdict = adaptation.review(world, case, &**scheme, self.progress.clock);
        self.guards.trusts_grid &= !verdict.is_refused;
        let Some(grids) = verdict.grids else { return Ok(()) };
        let (next, changes) = (case.on_grids(&grids), verdict.changes.join("; "));
        if let Some(shortage) = shortage(world, &next.solver, Some(&case.solver)) {
            let Current { case, scheme } = &mut self.current;
            self.recorder.checkpoint(case, &mut **scheme, &self.progress)?;
            return Err(Error::Failure(format!(
                "{}the run can go on only if {changes}. That {shortage}. A checkpoint is written: \
                 continue with --restart on more memory",
                self.when(self.progress.clock.time)
            )));
        }
        let clock = &mut self.progress.clock;
        let (time, before) = (clock.time, clock.dt);
        self.current.change(world, &self.first, next, clock);
        self.guards.follow(&self.current.case.solver.problem);
        let step = if clock.dt < before { format!("; dt = {:e}", clock.dt) } else { String::new() };
        let note = format!("{}{changes}{step}", self.when(time));
        (self.tell)(Event::Note(note));
        Ok(())
    }

    /// Writes what is due after a step, and says whether that was the last.
    pub fn write(&mut self, is_output: bool, request: Option<Flag>) -> Result<Option<Ending>> {
        let ending = self.natural_ending();
        if is_output || ending.is_some() {
            if !self.current.case.time.is_pseudo {
                self.advise(self.progress.clock.time, ending.is_some());
            }
            self.recorder.snapshot(
                &self.current.case,
                &*self.current.scheme,
                &mut self.progress,
            )?;
        }
        // The seed of a quick point that has converged stands for its checkpoint.
        let is_seeded = self.is_point
            && self.first.time.is_pseudo
            && self.progress.best.is_empty()
            && matches!(ending, Some(Ending::Steady(_)))
            && self.world.max(Phase::ALL.map(|it| self.watch.seconds(it)).iter().sum()) < QUICK;
        if ending.is_some() && !is_seeded || request.is_some() {
            self.timekeeper.time_checkpoint(|| {
                self.recorder.checkpoint(
                    &self.current.case,
                    &mut *self.current.scheme,
                    &self.progress,
                )
            })?;
        }
        self.watch.lap(Phase::Output);
        Ok(ending.or(match request {
            Some(Flag::Signal) => Some(Ending::Signal),
            Some(Flag::WallTime) => Some(Ending::WallTime),
            _ => None,
        }))
    }

    /// Collective.
    pub fn advise(&mut self, time: f64, is_last: bool) {
        let mut review = self.review;
        let warnings = review.at(&self.solution(), time, is_last);
        self.review = review;
        warnings.iter().for_each(|warning| self.warn(time, warning));
    }

    /// What a message begins with.
    fn when(&self, time: f64) -> String {
        match self.first.time.is_pseudo {
            true => String::new(),
            false => format!("at time {time}{}, ", self.first.problem().units.suffix("time")),
        }
    }

    fn warn(&mut self, time: f64, warning: &str) {
        let warning = self.when(time) + warning;
        (self.tell)(Event::Warning(warning));
    }

    /// The step shrinks with a margin, so that it changes seldom. Only after the first field of a sheath does it grow again.
    fn review_step(&mut self) -> Result<()> {
        let (Current { case, scheme }, Clock { step, time, .. }) =
            (&self.current, self.progress.clock);
        // A chosen grid may be fine, and a field that starts from nothing would outgrow the step on it.
        let lead = self.adaptation.as_ref().map_or(0.0, |_| Adaptation::interval(step) as f64);
        let scales = Scales::ahead(self.world, case.problem(), scheme.macroscopic(), time, lead);
        let (clock, safe) = (&mut self.progress.clock, self.current.case.solver.safe_step(&scales));
        if safe < 1e-12 * clock.time {
            return Err(Error::Failure(format!(
                "at step {}, time {}, the safe step has fallen to {safe:.1e}",
                clock.step, clock.time
            )));
        }
        if safe < 0.95 * clock.dt
            || safe > 1.5 * clock.dt && self.current.case.solver.may_lengthen_step()
        {
            clock.set_dt(round_down(0.9 * safe));
        }
        Ok(())
    }

    fn measure(&mut self) -> Measured {
        let Clock { step, time, .. } = self.progress.clock;
        self.tally.measure(self.world, self.current.case.problem(), &*self.current.scheme, time);
        let is_passing = self.current.scheme.convergence().is_some_and(
            |Convergence { error, is_noise, .. }| {
                !is_noise && error > self.current.case.time.steady.unwrap_or(0.0).max(SETTLED)
            },
        );
        self.current
            .scheme
            .convergence()
            .iter()
            .for_each(|convergence| self.guards.allow_for(convergence.error));
        let mut findings = match is_passing {
            true => self.guards.inspect_passing(self.current.scheme.macroscopic()),
            false => self.guards.inspect(self.current.scheme.macroscopic()),
        };
        let fault = findings[0].take().map(|fault| {
            broke_down(
                &self.current.case,
                self.progress.clock,
                self.guards.warned.contains(&true),
                &fault,
            )
        });
        findings[0] = self.recorder.failure.as_ref().map(Error::to_string).or(fault);
        let flags = Guards::FLAGS
            .into_iter()
            .zip(&findings)
            .filter_map(|(flag, finding)| finding.as_ref().map(|_| flag));
        flags.chain(self.timekeeper.request()).for_each(|flag| self.tally.raise(flag));
        Measured { step, time, findings }
    }

    /// Acts on the sums of a step, and gives what any rank asked for. Collective.
    fn read_sums(&mut self, Measured { step, time, findings }: Measured) -> Result<Option<Flag>> {
        for (kind, (flag, finding)) in Guards::FLAGS.into_iter().zip(findings).enumerate() {
            if self.tally.is_raised(flag) {
                let finding = self.world.first(finding).unwrap_or_default();
                if flag == Flag::Failure {
                    return Err(Error::Failure(finding));
                }
                self.guards.warned[kind] = true;
                self.warn(time, &finding);
            }
        }
        self.watch.lap(Phase::Reduction);
        self.recorder.row(step, time, &self.tally);
        (self.tell)(Event::Stepped {
            step,
            time,
            error: self.current.scheme.convergence().map(|convergence| convergence.error),
        });
        self.watch.lap(Phase::Output);
        Ok([Flag::Signal, Flag::WallTime, Flag::Checkpoint]
            .into_iter()
            .find(|&flag| self.tally.is_raised(flag)))
    }
}
