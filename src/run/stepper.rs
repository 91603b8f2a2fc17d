//! A run in one process that writes no files, and is taken a step at a time.

use std::cell::RefCell;
use std::rc::Rc;

use super::driver::start;
use super::event::Event;
use super::loads::Load;
use super::march::Run;
use super::stopping::Alarm;
use crate::case::Case;
use crate::error::Result;
use crate::output::Snapshot;
use crate::parallel::World;
use crate::solve::Clock;

pub struct Stepper {
    run: Run<'static>,
    warnings: Rc<RefCell<Vec<String>>>,
    /// How it has ended, and its loads with their errors then.
    outcome: Option<Result<()>>,
    estimated: Option<Vec<Load>>,
}

impl Stepper {
    pub fn new(case: Case) -> Result<Self> {
        let warnings = Rc::new(RefCell::new(case.file_warnings.clone()));
        let kept = warnings.clone();
        let tell =
            Box::new(move |event: Event| kept.borrow_mut().extend_from_slice(event.warnings()));
        let mut run = start(World::ALONE, &case, None, None, &Alarm::deaf(), tell)?;
        run.record_start()?;
        Ok(Self { run, warnings, outcome: None, estimated: None })
    }

    /// Says whether more are to come.
    pub fn step(&mut self) -> Result<bool> {
        if self.outcome.is_none() {
            self.outcome = self.run.step().transpose().map(|ending| {
                let conclusion = self.run.conclude(Some(ending?))?;
                self.estimated = conclusion.best.map(|best| best.loads);
                conclusion.failure.map_or(Ok(()), Err)
            });
        }
        self.outcome.clone().transpose().map(|outcome| outcome.is_none())
    }

    pub fn clock(&self) -> Clock {
        self.run.progress.clock
    }

    pub fn snapshot(&self) -> Snapshot<'_> {
        let (current, Clock { step, time, .. }) = (&self.run.current, self.clock());
        Snapshot { case: &current.case, scheme: &*current.scheme, step, time }
    }

    pub fn loads(&self) -> Vec<Load> {
        self.estimated.clone().unwrap_or_else(|| self.run.tally.loads())
    }

    pub fn warnings(&self) -> Vec<String> {
        self.warnings.borrow().clone()
    }
}
