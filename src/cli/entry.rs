//! From the command line to an exit status.

use std::process::ExitCode;

use clap::Parser;

use super::arguments::{Arguments, Command};
use super::{bench, check, console, converge, example, gases, solve, sweep};
use crate::error::{Error, Result};
use crate::parallel::{Session, World};
use crate::run::Alarm;
use crate::simd::SimdPath;

/// Runs the `kinetic-hpc` command with this process's arguments, and gives its exit status: 0 when
/// it finished, 2 for bad input, 75 when it stopped early with a checkpoint, and 1 for any other failure.
///
/// It starts and ends MPI, so call it once, and before the process has a second thread.
pub fn main() -> ExitCode {
    crate::output::prepare_library();
    let status = match Arguments::try_parse() {
        Ok(Arguments { command: Some(command), .. }) => match command {
            Command::Check(arguments) => on_all_ranks(|world| check::check(world, &arguments)),
            Command::Bench(arguments) => on_all_ranks(|world| bench::bench(world, &arguments)),
            Command::Converge(arguments) => {
                with_alarm(|world, alarm| converge::converge(world, &arguments, alarm))
            }
            Command::Sweep(arguments) => {
                with_alarm(|world, alarm| sweep::sweep(world, &arguments, alarm))
            }
            Command::Example { name, output } => {
                alone(example::example(name.as_deref(), output.as_deref()))
            }
            Command::Gases => {
                gases::gases();
                0
            }
            Command::Plot(arguments) => alone(arguments.execute()),
            Command::Chart(arguments) => alone(arguments.execute()),
        },
        Ok(Arguments { command: None, case, solve }) => with_alarm(|world, alarm| {
            solve::solve(world, &case.expect("clap requires a case"), &solve, alarm)
        }),
        Err(usage) => on_all_ranks(|world| {
            if world.is_root() {
                let _ = usage.print();
            }
            Ok(usage.exit_code() as u8)
        }),
    };
    ExitCode::from(status)
}

/// The exit status of a command that needs no MPI.
fn alone(outcome: Result<()>) -> u8 {
    conclude(World::ALONE, outcome.map(|()| 0))
}

/// Runs a command under MPI. Its error must be one that all the ranks have.
fn on_all_ranks(command: impl FnOnce(World) -> Result<u8>) -> u8 {
    match Session::start() {
        Ok(session) => {
            let world = session.world;
            conclude(world, agree_on_instructions(world).and_then(|()| command(world)))
        }
        Err(error) => alone(Err(error)),
    }
}

/// Collective.
fn agree_on_instructions(world: World) -> Result<()> {
    let path = world.agree(SimdPath::requested().map_err(Error::Input))?;
    path.agree(|place| world.max(place as f64) as usize);
    Ok(())
}

/// [`on_all_ranks`] for a command that a signal should stop in good order.
fn with_alarm(command: impl FnOnce(World, &Alarm) -> Result<u8>) -> u8 {
    match Alarm::install() {
        Ok(alarm) => on_all_ranks(|world| command(world, &alarm)),
        Err(error) => alone(Err(error)),
    }
}

fn conclude(world: World, outcome: Result<u8>) -> u8 {
    outcome.unwrap_or_else(|error| {
        if world.is_root() {
            console::complain(format_args!("error: {error}"));
        }
        error.exit_status()
    })
}
