//! `kinetic-hpc sweep`: a parameter study.

use std::path::{Path, PathBuf};

use clap::Args;

use super::console::{Reporter, STOPPED_EARLY, complain, say};
use super::execution::Execution;
use super::input::CaseArguments;
use super::threads::use_threads;
use crate::error::{Error, Result};
use crate::parallel::World;
use crate::run::{Alarm, Event};
use crate::sweep::{Axis, Definition, News, Part, Sweep, TABLE};

#[derive(Args)]
pub struct SweepArguments {
    #[command(flatten)]
    case: CaseArguments,
    /// A key and its values: 1,10,100 or first:last:count or log:first:last:count. Give it again for every combination
    #[arg(long, required = true, value_name = "table.key=VALUES")]
    over: Vec<Axis>,
    /// The folder, in which the same command resumes [default: output/<the case file's stem>_sweep_<a mark of the sweep>]
    #[arg(long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Run only the K-th of N shares of the points, as one task of a job array
    #[arg(long, value_name = "K/N")]
    part: Option<Part>,
    #[command(flatten)]
    execution: Execution,
}

pub fn sweep(world: World, arguments: &SweepArguments, alarm: &Alarm) -> Result<u8> {
    let SweepArguments { case, over, output, part, execution } = arguments;
    let definition = Definition::new(case.source(world)?, case.set.clone(), over.clone())?;
    use_threads(world, execution.threads)?;
    let named = |mark: &str| {
        output
            .clone()
            .unwrap_or_else(|| Path::new("output").join(format!("{}_sweep_{mark}", case.stem())))
    };
    let mut sweep = Sweep::open(world, &definition, *part, named)?;
    let (count, speaks) = (definition.count(), world.is_root() && execution.speaks());
    let mut reporter = (world.is_root() && execution.json).then(|| Reporter::new(&sweep.folder));
    world.on_root(|| sweep.gathered.write_table())?;
    let (mut done, mut current) = (sweep.gathered.ended(), String::new());
    if speaks {
        say(format_args!(
            "A sweep of {count} points in {}, of which {done} have ended",
            sweep.folder.display()
        ));
    }
    let outcome = sweep.run(*part, (alarm, execution.wall_time), &mut |news| match news {
        _ if !world.is_root() => {}
        News::Note(note) if speaks => say(note),
        News::Point(point) => current = definition.settings_of(point).join(", "),
        News::Run(Event::Stepped { step, .. }) => {
            let text = || format!("{current}: step {step}");
            reporter.iter_mut().for_each(|it| it.show(Some(done as f64 / count as f64), text));
        }
        News::Ended { point, record, done: now } => {
            done = now;
            for warning in record["warnings"].as_array().into_iter().flatten() {
                complain(format_args!(
                    "warning: at {current}: {}",
                    warning.as_str().unwrap_or_default()
                ));
            }
            match record["failure"].as_str() {
                Some(cause) => {
                    complain(format_args!("warning: at {current}, the point fails: {cause}"))
                }
                None if speaks => {
                    let steps = if record["time"].is_null() { "iterations" } else { "steps" };
                    say(format_args!(
                        "point {point:4}: {current}: {} {steps}",
                        record["iterations"]
                    ))
                }
                None => {}
            }
        }
        _ => {}
    });
    let is_stopped = outcome?;
    let (gathered, table) = (&mut sweep.gathered, sweep.folder.join(TABLE));
    world.on_root(|| {
        gathered.write_table()?;
        let (picture, ended, failed) = (gathered.draw()?, gathered.ended(), gathered.failed());
        if speaks {
            let rest = if is_stopped {
                " The sweep is stopped, and the same command resumes it."
            } else {
                ""
            };
            say(format_args!(
                "{ended} of {count} points have ended.{rest} The table is {}",
                table.display()
            ));
            picture.iter().for_each(|it| say(format_args!("The picture is {}", it.display())));
        }
        match failed > 0 && !is_stopped {
            true => Err(Error::Failure(format!(
                "{failed} of {count} points failed: {} says why",
                table.display()
            ))),
            false => Ok(()),
        }
    })?;
    Ok(if is_stopped { STOPPED_EARLY } else { 0 })
}
