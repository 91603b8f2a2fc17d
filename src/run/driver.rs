//! A run from its plan to its summary.

use std::cell::RefCell;
use std::rc::Rc;

use super::adaptation::{Adaptation, with_late_recurrence};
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
use super::start::read_initial_files;
use super::stopping::{Alarm, Timekeeper};
use super::summary_file;
use super::tally::Tally;
use crate::case::Case;
use crate::discrete::State;
use crate::error::Result;
use crate::output::Folder;
use crate::parallel::{Phase, Stopwatch, World};
use crate::solve::Clock;

/// With the files of its initial state read, and its first velocity grids settled. Collective.
pub fn completed(world: World, case: Case) -> Result<Case> {
    let (case, warnings) = read_initial_files(world, case)?;
    let mut case = with_late_recurrence(world, case)?;
    (case.solver, case.file_warnings) = (case.solver.on_ranks(world.size()), warnings);
    Ok(case)
}

/// Runs a case. Gives `None` for a restart of a run that had already finished. Collective.
pub fn run(
    world: World,
    case: &Case,
    options: &Options,
    alarm: &Alarm,
    tell: &mut dyn FnMut(Event),
) -> Result<Option<Summary>> {
    run_as(world, case, None, options, alarm, tell)
}

/// The same for a point of a sweep, which may have a `guess` near its solution. It always ends with a summary. Collective.
pub fn run_point(
    world: World,
    case: &Case,
    guess: Option<State>,
    options: &Options,
    alarm: &Alarm,
    tell: &mut dyn FnMut(Event),
) -> Result<Option<Summary>> {
    run_as(world, case, Some(guess), options, alarm, tell)
}

fn run_as(
    world: World,
    case: &Case,
    point: Option<Option<State>>,
    options: &Options,
    alarm: &Alarm,
    tell: &mut dyn FnMut(Event),
) -> Result<Option<Summary>> {
    let (warnings, is_point) = (RefCell::new(case.file_warnings.clone()), point.is_some());
    let tell = Box::new(|event: Event| {
        warnings.borrow_mut().extend_from_slice(event.warnings());
        tell(event);
    });
    let mut run =
        Run { is_point, ..start(world, case, point.flatten(), Some(options), alarm, tell)? };
    let first_step = run.progress.clock.step;
    let reached = run.natural_ending().filter(|_| first_step > 0);
    if first_step == 0 {
        run.record_start()?;
    } else if reached.is_some() && !is_point {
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
    let columns = [tally.column_names(), tally.probes.column_names()].concat();
    world.on_root(|| {
        summary_file::write(run.recorder.folder(), case, &summary, &warnings.borrow(), &columns)
    })?;
    Ok(Some(summary))
}

/// At time zero, at a `guess`, or at its checkpoint. Without `options` it writes no files. Collective.
pub(super) fn start<'a>(
    world: World,
    case: &Case,
    guess: Option<State>,
    options: Option<&Options>,
    alarm: &Alarm,
    mut tell: Box<dyn FnMut(Event) + 'a>,
) -> Result<Run<'a>> {
    Plan::check_memory(world, case)?;
    let (plan, macroscopic) = Plan::new(world, case)?;
    let mut folder = options.map(|options| Folder::new(&options.folder));
    let is_locked = folder.as_mut().map_or(Ok(true), |folder| folder.lock(world))?;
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
    let scheme = match guess {
        Some(state) => case.solver.near(world, macroscopic, state),
        None => case.solver.start(world, macroscopic),
    };
    let (mut current, mut resumed) = (Current { case: case.clone(), scheme }, None);
    if let Some((folder, options)) = folder.as_ref().zip(options).filter(|it| it.1.restart) {
        resumed = restart::resume(world, case, folder, &mut current, &mut tell)?;
        if resumed.is_none() {
            let note = format!("no checkpoint in {}: starting afresh", options.folder.display());
            tell(Event::Note(note));
        }
    }
    guards.follow(&current.case.solver.problem);
    guards.trusts_grid = adaptation.is_some();
    let tally = Tally::new(&current.case);
    let recorder = folder.map_or(Ok(Recorder::mute(world)), |folder| {
        Recorder::start(world, &current.case, folder, &tally, resumed.as_ref(), &mut tell)
    })?;
    let (state_bytes, wall_time) =
        (current.scheme.state().bytes(), options.and_then(|it| it.wall_time));
    let timekeeper = Timekeeper::new(alarm, wall_time, case.output.checkpoint_minutes, state_bytes);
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
        first: Rc::new(case.clone()),
        is_point: false,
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
