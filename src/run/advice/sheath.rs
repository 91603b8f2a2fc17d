//! Whether the grids resolve the sheaths of a plasma, and whether its electrons are what the case takes them for.

use super::solution::Solution;
use crate::boundary::Beyond;
use crate::equation::{Problem, Regime};
use crate::parallel::ExactSums;
use crate::text::{percent, rounded};

/// A cell may be this many Debye lengths wide at a wall, and hold a drop of this many kT/e where the electrons are.
const WIDEST: f64 = 3.0;
const STEEPEST: f64 = 3.0;

/// Electrons count where they have this share of their greatest density.
const PRESENT: f64 = 0.01;

pub const TOO_COARSE: &str = "the mesh is too coarse for the sheath";
const CURE: &str = "raise domain.cells, or crowd the cells at the wall with domain.spacing";

/// The species that screens: its kT/e and charge density in this rank's cell `index`. A beam screens nothing.
fn screen(solution: &Solution, index: usize) -> Option<[f64; 2]> {
    let (problem, macroscopic) = (solution.problem(), solution.macroscopic);
    if let Some(electrons) = problem.electrons() {
        return Some([electrons.potential, macroscopic.field.as_ref()?.electrons_at(index)?]);
    }
    let each =
        problem.each().zip(macroscopic.moments(index)).filter(|(own, _)| own.response() > 0.0);
    let (own, moments) = each.max_by(|a, b| a.0.response().total_cmp(&b.0.response()))?;
    let (gas, charge) = (moments.gas(own.grid.freedoms()), own.charge.abs());
    // A wall cuts off half of a Maxwellian, but leaves it this mean square.
    let square = gas.temperature + gas.velocity[0].powi(2);
    (gas.velocity[0].powi(2) < 3.0 * gas.temperature)
        .then_some([square / charge, charge * gas.density])
}

/// Collective.
pub fn coarse_sheath(solution: &Solution) -> Option<String> {
    let (world, macroscopic) = (solution.world, solution.macroscopic);
    let problem = Some(solution.problem()).filter(|problem| problem.has_sheaths())?;
    let screens =
        || (0..macroscopic.cells.len()).filter_map(|index| Some((index, screen(solution, index)?)));
    let densest = world.max(screens().map(|(_, [_, density])| density).fold(0.0, f64::max));
    let faults = screens().filter(|(_, [_, density])| *density > PRESENT * densest).map(
        |(index, [thermal, density])| {
            let (cell, last) = (macroscopic.block.number(index), problem.mesh.cell_count() - 1);
            let width = problem.mesh.volume(cell);
            let has_wall = (0..2).any(|side| cell == side * last && is_wall(problem, side));
            let lengths = f64::from(has_wall) * width * (density / thermal).sqrt();
            let drop = macroscopic.cells[index].field.abs() * width / thermal;
            [(lengths / WIDEST).max(drop / STEEPEST), lengths, drop, macroscopic.centres[index][0]]
        },
    );
    let [excess, lengths, drop, x] = world.greatest(faults).filter(|worst| worst[0] > 1.0)?;
    let fault = match lengths / WIDEST < excess {
        true => format!("holds a drop of {drop:.1} kT/e"),
        false => format!("is {lengths:.1} Debye lengths wide"),
    };
    Some(format!(
        "{TOO_COARSE}: the cell at {} {fault}, so the potential of the wall and the \
         energy of what reaches it may be wrong. Make the cells there {} times narrower: {CURE}",
        problem.mesh.describe([x, 0.0, 0.0]),
        (3.0 * excess).ceil()
    ))
}

fn is_wall(problem: &Problem, side: usize) -> bool {
    problem.boundaries[side].as_ref().is_some_and(|it| it.beyond() == Beyond::Prescribed)
        && !problem.each().any(|own| own.inflows_at(side))
}

/// Boltzmann's law fails for the electrons that a wall draws to itself.
pub fn attracted_electrons(solution: &Solution, time: f64) -> Option<String> {
    let (problem, field) = (solution.problem(), solution.macroscopic.field.as_ref()?);
    let (electrons, potential) = (problem.electrons()?, field.whole_potential(time));
    let (side, rise) = [(0, 0), (1, potential.len() - 1)]
        .into_iter()
        .filter(|&(side, _)| is_wall(problem, side))
        .map(|(side, wall)| {
            (side, (potential[wall] - potential[potential.len() / 2]) / electrons.potential)
        })
        .find(|&(_, rise)| rise > 0.5)?;
    Some(format!(
        "the wall {} is {} kT/e above the plasma, and draws its electrons out: they cannot follow Boltzmann's law \
         there. Make them a species in place of field.electrons",
        problem.mesh.boundary_names()[side],
        rounded(rise)
    ))
}

/// How Boltzmann electrons would shorten a run, if they would.
pub fn boltzmann_shortcut(problem: &Problem) -> Option<String> {
    let moving = || problem.members().iter().filter(|own| !own.is_fixed && own.has_field_on_it());
    let electrons =
        moving().filter(|own| own.charge < 0.0).min_by(|a, b| a.charge.total_cmp(&b.charge))?;
    let others = moving().filter(|own| own.name() != electrons.name());
    let fastest = others
        .clone()
        .any(|own| own.charge > 0.0)
        .then(|| others.map(|own| own.grid.fastest(0)).fold(0.0, f64::max))?;
    let gain = Some(electrons.grid.fastest(0) / fastest).filter(|&gain| gain > 3.0)?;
    Some(format!(
        "The step follows the species {}. If it stays near equilibrium, Boltzmann electrons in its place \
         (field.electrons) take steps about {gain:.0} times as long",
        electrons.name()
    ))
}

/// Upwind differences heat a species that is narrower than so many spacings, once the field has moved it by the second of
/// these. That is remarked for this share of its mass.
const NARROW: [f64; 2] = [1.8, 3.0];
const BULK: f64 = 0.25;

/// Collective.
pub fn heated_beam(solution: &Solution) -> Option<String> {
    let species = solution.problem().each().zip(solution.macroscopic.each());
    species.filter(|(own, _)| own.has_sheaths() && own.is_upwinded()).find_map(|(own, part)| {
        let (first, spacing) = (Regime::of(own, 0.0).gas.velocity[0], own.grid.spacing(0));
        let masses = part.gases(own).map(|(_, size, gas)| {
            let is_heated = gas.temperature < (NARROW[0] * spacing).powi(2)
                && (gas.velocity[0] - first).abs() > NARROW[1] * spacing;
            [f64::from(is_heated), 1.0].map(|share| share * size * gas.density)
        });
        let [heated, all] = ExactSums::of(solution.world, masses);
        (heated > BULK * all).then(|| {
            format!(
                "the field has moved {} of {} across a velocity grid that is too coarse for so cold a gas. \
                 Its flux and its energy hold, but its temperature is too high: for that, use {} or more \
                 velocity.points along vx",
                percent(heated / all),
                if own.is_member { own.name() } else { "the gas" },
                2 * own.grid.points()[0]
            )
        })
    })
}
