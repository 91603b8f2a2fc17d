//! `kinetic-hpc check`: all that a run would refuse or warn of at its start, and what it would cost.

use std::time::Duration;

use indicatif::HumanDuration;

use super::arguments::CheckArguments;
use super::console::{complain, say};
use super::input::completed;
use super::report;
use crate::equation::Population;
use crate::error::Result;
use crate::parallel::{World, start_threads};
use crate::run::{
    Memory, Plan, boltzmann_shortcut, core_seconds, describe_bytes, system_memory,
    viscosity_warning,
};
use crate::solve::{Scales, Solver};

/// Sampling an initial state of more cells, or nodes in all, than this takes minutes on one core.
const MOST_CELLS: f64 = 4e6;
const MOST_NODES: f64 = 1e10;
/// A cell of more work than this is out of cache and has no tuned transform, which lowers the
/// limit on the nodes.
const LARGE_CELL: f64 = 2e6;
const MOST_NODES_OF_LARGE_CELLS: f64 = 1e8;

const DAY: f64 = 86_400.0;

/// About as many as a steady flow takes.
const ITERATIONS: u64 = 20;

/// About what the estimate of its errors multiplies the time by.
const WITH_ESTIMATE: f64 = 1.35;

/// Whether the survey of the initial state is quick. Its work is counted in passes over a node.
fn is_small(solver: &Solver, ranks: f64) -> bool {
    let problem = &solver.problem;
    let (cells, nodes) = (problem.mesh.cell_count() as f64, problem.grid.size() as f64);
    let operator = problem
        .model
        .as_ref()
        .filter(|_| solver.needs_rates())
        .map_or(0.0, |model| model.work(&problem.grid));
    let formulas =
        problem.initial.iter().filter(|part| matches!(part, Population::Distribution(_)));
    let cell = nodes * (1.0 + operator + 10.0 * formulas.count() as f64);
    let most = if cell > LARGE_CELL { MOST_NODES_OF_LARGE_CELLS } else { MOST_NODES };
    // Every rank builds the operator's tables, at the cost of about ten evaluations.
    cells < MOST_CELLS * ranks && cell * cells / ranks + 10.0 * operator * nodes < most
}

pub fn check(world: World, arguments: &CheckArguments) -> Result<u8> {
    let case = arguments.case.read(world)?;
    world.agree(start_threads(1))?;
    let case = completed(world, case)?;
    let (problem, ranks) =
        (case.problem(), arguments.ranks.map_or(world.size(), |ranks| ranks as usize));
    let (cells, available) = (problem.mesh.cell_count() as f64, system_memory::available(0.0));
    // A rank of one cell, with its ghosts, is about what the timing and the survey hold.
    let can_sample = world.max(f64::from(
        4.0 * Memory::estimate(&case.solver, problem.mesh.cell_count().min(1 << 20), 1).per_rank
            > available,
    )) == 0.0;
    let is_small = is_small(&case.solver, world.size() as f64);
    let mut plan = if can_sample && is_small {
        Plan::new(world, &case)?.0
    } else {
        Plan::unsurveyed(&case, &Scales::default())?
    };
    if !(can_sample && is_small) {
        plan.warnings.extend(viscosity_warning(world, problem));
        plan.warnings.push(
            "the initial state is too large to be checked here: the run will check it".into(),
        );
    }
    let (mesh, memory) = (report::mesh(&problem.mesh), Memory::estimate(&case.solver, ranks, 1));
    if !world.is_root() {
        return Ok(0);
    }

    if memory.total > available {
        let (needed, available) = (describe_bytes(memory.total), describe_bytes(available));
        plan.warnings.push(format!(
            "the case needs about {needed} of memory, and this machine has {available} available"
        ));
    }
    say(case.resolved());
    say(report::header(&case, &plan, ranks, 1));
    mesh.into_iter().for_each(say);
    if can_sample {
        let (steps, each) = if case.time.is_pseudo {
            (plan.steps.min(ITERATIONS), format!(", for {} iterations", plan.steps.min(ITERATIONS)))
        } else if case.chooses_steps() {
            (plan.steps, format!(", for {} steps", plan.steps))
        } else {
            (plan.steps, String::new())
        };
        let seconds = core_seconds(&case.solver, steps)
            * if case.time.estimates { WITH_ESTIMATE } else { 1.0 };
        let describe = |seconds: f64| {
            HumanDuration(
                Duration::try_from_secs_f64(seconds.max(1.0))
                    .unwrap_or(Duration::from_secs(1 << 50)),
            )
        };
        let shared = if ranks > 1 {
            format!(
                ", or {} on {ranks} if it scales perfectly",
                describe(seconds / cells.min(ranks as f64))
            )
        } else {
            String::new()
        };
        say(format_args!(
            "  time       about {} on one core like this{shared}{each}",
            describe(seconds)
        ));
        if seconds > DAY * cells.min(ranks as f64) && !case.time.is_pseudo {
            let cure = boltzmann_shortcut(problem).map_or(String::new(), |it| format!(". {it}"));
            plan.warnings.push(format!(
                "the case needs {:.1e} steps, which is more than a day allows{cure}",
                steps as f64
            ));
        }
    }
    if case.time.accuracy.is_some() {
        say(
            "  outlook    the time and the memory grow with each refinement towards steady.accuracy",
        );
    } else if case.chooses_steps() {
        say(
            "  outlook    the steps follow the flow: about 40 for each period, and 20 for each decade of a decay",
        );
    } else if case.grids_may_grow() {
        let steps = if case.time.is_pseudo { "" } else { "the steps, " };
        say(format_args!(
            "  outlook    {steps}the time and the memory may grow, since the velocity grid follows the gas"
        ));
    } else if case.step_may_shrink() {
        say("  outlook    the steps and the time may grow, since the step follows the solution");
    }
    plan.warnings.iter().for_each(|warning| complain(format_args!("warning: {warning}")));
    say("The case is valid.");
    Ok(0)
}
