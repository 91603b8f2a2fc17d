//! A run from its plan to its summary.

use std::cell::RefCell;

use super::adaptation::Adaptation;
use super::advice::Review;
use super::conclusion::Conclusion;
use super::current::Current;
use super::effort::Effort;
use super::estimate::{Estimate, facet_notes};
use super::event::{Event, Options, Summary};
use super::guards::Guards;
use super::march::Run;
use super::plan::Plan;
use super::progress::Progress;
use super::recorder::Recorder;
use super::restart;
use super::settling::Monitor;
use super::stopping::{Alarm, Timekeeper};
use super::summary_file;
use super::tally::Tally;
use crate::case::Case;
use crate::error::Result;
use crate::output::Folder;
use crate::parallel::{Phase, Stopwatch, World};
use crate::solve::Clock;

/// Runs a case. Gives `None` for a restart of a run that had already finished. Collective.
pub fn run(
    world: World,
    case: &Case,
    options: &Options,
    alarm: &Alarm,
    tell: &mut dyn FnMut(Event),
) -> Result<Option<Summary>> {
    let warnings = RefCell::new(case.file_warnings.clone());
    let tell = &mut |event: Event| {
        match &event {
            Event::Planned(plan) => warnings.borrow_mut().extend_from_slice(&plan.warnings),
            Event::Warning(warning) => warnings.borrow_mut().push(warning.clone()),
            _ => {}
        }
        tell(event);
    };
    let mut run = start(world, case, options, alarm, tell)?;
    let first_step = run.progress.clock.step;
    let reached = run.natural_ending().filter(|_| first_step > 0);
    if first_step == 0 {
        run.record_start()?;
    } else if reached.is_some() {
        // A new time.end or time.steady can end a run where it was only interrupted.
        if run.progress.last_snapshot_step < first_step as f64 {
            run.write(false, None)?;
        }
        run.shortfall()?;
        let is_concluded =
            world.on_root(|| Ok(summary_file::has_estimate(run.recorder.folder(), first_step)))?;
        if !case.time.estimates
            || case.time.accuracy.is_none()
                && world.max(f64::from(is_concluded == Some(true))) > 0.0
        {
            return Ok(None);
        }
    }
    let Conclusion { ending, failure, best, outlook } = run.conclude(reached)?;
    let Run {
        current: Current { case: last, scheme },
        progress: Progress { clock, initial, .. },
        tally,
        guards,
        updates,
        watch,
        ..
    } = &mut run;
    // A restart may have taken no step.
    tally.measure(world, last.problem(), &**scheme, clock.time);
    tally.reduce_during(world, || ());
    let summary = Summary {
        ending,
        step: clock.step,
        time: clock.time,
        initial: *initial,
        last: tally.totals(),
        result: best.unwrap_or_else(|| Estimate::new(last, tally.loads(), [0.0; 4])),
        failure,
        outlook,
        speed: guards.greatest_speed(world, scheme.macroscopic()),
        updates: *updates,
        seconds: Phase::ALL.map(|phase| world.mean(watch.seconds(phase))),
        effort: Effort::of(world, &**scheme),
    };
    world.on_root(|| {
        summary_file::write(run.recorder.folder(), case, &summary, &warnings.borrow())
    })?;
    Ok(Some(summary))
}

/// At time zero, or at its checkpoint. Collective.
fn start<'a>(
    world: World,
    case: &'a Case,
    options: &Options,
    alarm: &'a Alarm,
    tell: &'a mut dyn FnMut(Event),
) -> Result<Run<'a>> {
    Plan::check_memory(world, case)?;
    let (plan, macroscopic) = Plan::new(world, case)?;
    let mut folder = Folder::new(&options.folder);
    let is_locked = folder.lock(world)?;
    tell(Event::Planned(&plan));
    if !is_locked {
        tell(Event::Warning(
            "this file system has no locks that hold on every node: see that no other run writes \
             to the output folder"
                .into(),
        ));
    }
    let mut guards = Guards::new(world, &case.solver.problem, &macroscopic, case.horizon());
    guards.warned = plan.warned;
    let adaptation = Adaptation::new(world, case, &macroscopic);
    let mut current = Current { case: case.clone(), scheme: case.solver.start(world, macroscopic) };

    let resumed = if options.restart {
        restart::resume(world, case, &folder, &mut current, tell)?
    } else {
        None
    };
    if options.restart && resumed.is_none() {
        tell(Event::Note(format!(
            "no checkpoint in {}: starting afresh",
            options.folder.display()
        )));
    }
    guards.follow(&current.case.solver.problem);
    guards.trusts_grid = adaptation.is_some();
    let tally = Tally::new(&current.case);
    let recorder = Recorder::start(world, &current.case, folder, &tally, resumed.as_ref(), tell)?;
    let state_bytes = current.scheme.state().bytes();
    let timekeeper =
        Timekeeper::new(alarm, options.wall_time, case.output.checkpoint_minutes, state_bytes);
    let fresh = Progress {
        clock: Clock::new(plan.dt, plan.collision_rate),
        monitor: Monitor::new(),
        ..Progress::default()
    };
    let progress = resumed.unwrap_or(fresh);
    if world.is_root() && (case.time.estimates || case.sets("domain.refine")) {
        facet_notes(case.problem()).into_iter().for_each(|note| tell(Event::Note(note)));
    }
    Ok(Run {
        updates: 0.0,
        world,
        first: case,
        current,
        adaptation,
        progress,
        tally,
        guards,
        review: Review::after(&plan.warnings),
        recorder,
        timekeeper,
        watch: Stopwatch::start(),
        tell,
    })
}
