//! `kinetic-hpc CASE`: a run.

use std::path::Path;

use super::arguments::SolveArguments;
use super::console::{Meter, Reporter, STOPPED_EARLY, complain, say};
use super::input::{CaseArguments, completed};
use super::report;
use super::threads::use_threads;
use crate::error::Result;
use crate::parallel::World;
use crate::run::{Alarm, Ending, Event, Options, as_restarted, in_saved_layout, run};

pub fn solve(
    world: World,
    source: &CaseArguments,
    arguments: &SolveArguments,
    alarm: &Alarm,
) -> Result<u8> {
    let case = source.read(world)?;
    use_threads(world, arguments.execution.threads)?;
    let folder =
        arguments.output.clone().unwrap_or_else(|| Path::new("output").join(source.stem()));
    let (case, inherited) =
        if arguments.restart { as_restarted(world, case, &folder) } else { (case, Vec::new()) };
    let case = completed(world, case)?;
    let case = if arguments.restart { in_saved_layout(world, case, &folder) } else { case };
    let options =
        Options { folder, restart: arguments.restart, wall_time: arguments.execution.wall_time };
    let speaks = world.is_root() && arguments.execution.speaks();
    let mut reporter =
        (world.is_root() && arguments.execution.json).then(|| Reporter::new(&options.folder));

    if speaks && !inherited.is_empty() {
        say(format_args!(
            "keys that the case leaves unset follow the checkpoint: {}",
            inherited.join("; ")
        ));
    }
    let mut meter = speaks.then(|| Meter::new(&case));
    let warn = |warning: &str| complain(format_args!("warning: {warning}"));
    let outcome = run(world, &case, &options, alarm, &mut |event| match (event, &mut meter) {
        _ if !world.is_root() => {}
        (Event::Planned(plan), meter) => {
            meter.iter().for_each(|_| {
                say(report::header(&case, plan, world.size(), rayon::current_num_threads()))
            });
            plan.warnings.iter().for_each(|warning| warn(warning));
        }
        (Event::Warning(warning), Some(meter)) => meter.aside(|| warn(&warning)),
        (Event::Warning(warning), None) => warn(&warning),
        (Event::Note(note), Some(meter)) => meter.aside(|| say(note)),
        (Event::Stepped { step: 0, error: Some(_), .. }, Some(_)) => {}
        (Event::Stepped { step, error: Some(error), .. }, Some(_)) => {
            say(format_args!("iteration {step:3}: residual {error:.2e}"))
        }
        (Event::Stepped { step, time, .. }, Some(meter)) => meter.show(step, time),
        (Event::Stepped { step, time, error }, None) => {
            let text = || match error {
                Some(error) => format!("iteration {step}: residual {error:.1e}"),
                None => format!("step {step}, time {time:.4e}"),
            };
            let share = error.is_none().then(|| time / case.time.end);
            reporter.iter_mut().for_each(|it| it.show(share, text));
        }
        (_, None) => {}
    });
    drop(meter);

    let summary = outcome?;
    if speaks {
        let more = if case.time.is_pseudo {
            "lower steady.tolerance"
        } else {
            "raise time.end or lower time.steady"
        };
        say(summary
            .as_ref()
            .map_or(format!("The run has already finished: to extend it, {more}."), |summary| {
                super::summary::summary(&case, summary)
            }));
        say(format_args!("Output is in {}", options.folder.display()));
    }
    let Some(summary) = summary else { return Ok(0) };
    match summary.ending {
        Ending::Signal | Ending::WallTime => Ok(STOPPED_EARLY),
        _ => summary.failure.map_or(Ok(0), Err),
    }
}
