//! `kinetic-hpc converge`: runs of a case on finer and finer grids.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::differences::Norm;
use super::table::{Level, Table};
use crate::case::{Case, Step};
use crate::cli::console::{complain, say};
use crate::cli::input::{CaseArguments, completed};
use crate::cli::threads::use_threads;
use crate::error::{Error, Result};
use crate::keys::quoted;
use crate::output::read::Snapshot;
use crate::parallel::World;
use crate::run::{Alarm, Ending, Event, Options, Plan, run};
use crate::velocity::VelocityGrid;

/// Those of the implicit method, where the case gives no step.
const IMPLICIT_STEPS: f64 = 100.0;

#[derive(Args)]
pub struct ConvergeArguments {
    #[command(flatten)]
    case: CaseArguments,
    /// What to refine
    #[arg(long, visible_alias = "in", value_enum, default_value_t = Refinement::Space, ignore_case = true)]
    refine: Refinement,
    /// How many runs; the first is the case as it stands
    #[arg(long, value_name = "N", default_value_t = 4, value_parser = clap::value_parser!(u32).range(2..=12))]
    levels: u32,
    /// How the differences of the cells are combined
    #[arg(long, value_enum, default_value_t = Norm::Mean, ignore_case = true)]
    norm: Norm,
    /// The folder for the runs, the table and the plot [default: output/<stem>_converge_<what>]
    #[arg(long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Threads a rank
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Refinement {
    /// Halve every cell, with the step of the finest mesh throughout
    Space,
    /// Halve the step
    Time,
    /// Halve every cell and the step
    Both,
    /// Take 1, 1.5, 2, 3, ... times the velocity points, with one step throughout
    Velocity,
}

impl Refinement {
    fn name(self) -> &'static str {
        ["space", "time", "both", "velocity"][self as usize]
    }

    /// How many times finer `level` is than the case.
    fn factor(self, level: u32) -> f64 {
        match self {
            Self::Velocity => f64::from(2 + level % 2) / 2.0 * f64::from(1 << (level / 2)),
            _ => f64::from(1 << level),
        }
    }

    /// The `--set` arguments that give the grid of `level`.
    fn grid(self, case: &Case, level: u32) -> Vec<String> {
        let (mesh, factor) = (&case.problem().mesh, self.factor(level));
        let scaled = |counts: &[usize], unit: f64| {
            let counts: Vec<_> = counts
                .iter()
                .map(|&count| (unit * (count as f64 * factor / unit).ceil()).to_string())
                .collect();
            if counts.len() == 1 { counts.concat() } else { format!("[{}]", counts.join(", ")) }
        };
        match self {
            Self::Space | Self::Both if mesh.as_box().is_none() || case.sets("domain.refine") => {
                let own = case.settings().into_iter().find(|(key, _)| key == "domain.refine");
                vec![format!(
                    "domain.refine={}",
                    level + own.and_then(|(_, own)| own.parse().ok()).unwrap_or(0)
                )]
            }
            Self::Space | Self::Both => {
                vec![format!("domain.cells={}", scaled(&mesh.shape()[..mesh.dims()], 1.0))]
            }
            Self::Velocity => {
                let setting = |key: &str, value: &dyn Fn(&VelocityGrid) -> Option<String>| {
                    let each =
                        case.problem().each().filter_map(|own| Some((own, value(&own.grid)?)));
                    let each = each.map(|(own, value)| {
                        if own.is_member {
                            format!("{}={value}", quoted(own.name()))
                        } else {
                            value
                        }
                    });
                    let all = each.reduce(|all, more| all + ", " + &more)?;
                    Some(if case.problem().mixture.is_some() {
                        format!("velocity.{key}={{{all}}}")
                    } else {
                        format!("velocity.{key}={all}")
                    })
                };
                [
                    setting("points", &|grid| Some(scaled(grid.points(), 2.0))),
                    setting("speeds", &|grid| Some(scaled(&[grid.design()?.speeds], 1.0))),
                    setting("angles", &|grid| Some(scaled(&[grid.design()?.angles], 8.0))),
                ]
                .into_iter()
                .flatten()
                .collect()
            }
            Self::Time => Vec::new(),
        }
    }
}

/// The case of each level, all checked before any is run. Collective.
fn cases(world: World, base: Case, arguments: &ConvergeArguments) -> Result<Vec<Case>> {
    // A velocity grid that was chosen for the case must not be chosen anew for each level.
    let chosen = base
        .settings()
        .into_iter()
        .filter(|(key, _)| base.has_open_grid && key.starts_with("velocity."));
    let mut chosen: Vec<_> = chosen.map(|(key, value)| format!("{key}={value}")).collect();
    // The differences of fine levels may be as small as the rounding of single precision.
    chosen.extend(
        (base.problem().is_spectral() && !base.sets("collision.precision"))
            .then(|| "collision.precision=double".into()),
    );
    let parse = |more: Vec<String>| {
        let mut case =
            completed(world, world.agree(base.changed([chosen.clone(), more].concat()))?)?;
        // The study does its own refining.
        (case.time.estimates, case.time.accuracy) = (false, None);
        Ok(case)
    };
    let refine = arguments.refine;
    let finest = parse(refine.grid(&base, arguments.levels - 1))?;
    Plan::check_memory(world, &finest)?;
    if base.time.is_pseudo {
        if refine == Refinement::Time {
            return Err(base.refuse(
                "scheme.method",
                "the steady method has no step to refine: use --refine space or --refine velocity",
            ));
        }
        return (0..arguments.levels).map(|level| parse(refine.grid(&base, level))).collect();
    }
    // A step that the case fixes keeps its CFL number on the finest grid.
    let finest_dt = match base.time.step {
        Step::Fixed(dt) => dt * (base.solver.crossing_rate / finest.solver.crossing_rate),
        _ if base.chooses_steps() => base.time.end / IMPLICIT_STEPS,
        _ => Plan::new(world, &finest)?.0.dt,
    };
    let dt = |level: u32| match refine {
        Refinement::Time => finest_dt / refine.factor(level),
        Refinement::Both => finest_dt * refine.factor(arguments.levels - 1 - level),
        Refinement::Space | Refinement::Velocity => finest_dt,
    };
    let level = |level: u32| {
        // Naming a step changes the default scheme, so that is named too.
        let scheme = base.settings().into_iter().filter(|(key, _)| key.starts_with("scheme."));
        let schedule = scheme.map(|(key, value)| format!("{key}={value}")).chain([
            format!("time.dt={:e}", dt(level)),
            format!("output.every={:e}", base.time.end),
        ]);
        parse(refine.grid(&base, level).into_iter().chain(schedule).collect())
    };
    (0..arguments.levels).map(level).collect()
}

pub fn converge(world: World, arguments: &ConvergeArguments, alarm: &Alarm) -> Result<u8> {
    let mut base = arguments.case.read(world)?;
    // Levels that changed their velocity grids at different times would differ by that too.
    if base.problem().adapts && !base.sets("velocity.adapt") {
        base = world.agree(base.changed(["velocity.adapt=false".into()]))?;
    }
    use_threads(world, arguments.threads)?;
    let cases = cases(world, base, arguments)?;
    let (stem, what) =
        (arguments.case.path.file_stem().unwrap_or_default().display(), arguments.refine.name());
    let folder = arguments
        .output
        .clone()
        .unwrap_or_else(|| Path::new("output").join(format!("{stem}_converge_{what}")));

    let (mut levels, mut warned) = (Vec::new(), Vec::new());
    for (number, case) in (0..).zip(&cases) {
        let options = Options {
            folder: folder.join(format!("level_{number}")),
            restart: false,
            wall_time: None,
        };
        if world.is_root() {
            say(format_args!(
                "Running level {} of {} in {}",
                number + 1,
                cases.len(),
                options.folder.display()
            ));
        }
        let mut warnings = Vec::new();
        let summary = run(world, case, &options, alarm, &mut |event| match event {
            Event::Planned(plan) => warnings.extend_from_slice(&plan.warnings),
            Event::Warning(warning) => warnings.push(warning),
            _ => {}
        });
        for warning in warnings.into_iter().filter(|_| world.is_root()) {
            if !warned.contains(&warning) {
                complain(format_args!("warning: {warning}"));
                warned.push(warning);
            }
        }
        let summary = summary?.filter(|summary| summary.ending != Ending::Signal);
        let mut summary =
            summary.ok_or_else(|| Error::Failure("the study was stopped by a signal".into()))?;
        summary.failure.take().map_or(Ok(()), Err)?;
        let last = world.on_root(|| {
            Snapshot::open(
                &Snapshot::paths_in(&options.folder)?.pop().expect("the run wrote a snapshot"),
            )
        })?;
        let (factor, seconds) = (arguments.refine.factor(number), summary.seconds.iter().sum());
        let (folder, loads) = (options.folder, summary.result.loads);
        levels.extend(last.map(|snapshot| Level {
            case,
            folder,
            factor,
            seconds,
            snapshot,
            loads,
        }));
    }
    world.on_root(|| {
        let table = Table::new(&levels, arguments.norm)?;
        say(table.text());
        table.save(&folder, what)?;
        say(format_args!(
            "The table and its plot are {} and convergence.png",
            folder.join("convergence.csv").display()
        ));
        Ok(())
    })?;
    Ok(0)
}
