//! What the sides and the collisions of a problem say about how its disturbances decay.

use std::f64::consts::PI;

use crate::boundary::Beyond;
use crate::parallel::{ExactSums, World};
use crate::scheme::{Ledger, Problem};
use crate::velocity::Gas;

/// The flux of molecules through a plane, over density and thermal speed: `1 / sqrt(2 pi)`.
const EFFUSION: f64 = 0.4;

/// The share of the molecules that reach a side and are replaced by others.
pub fn renewal(problem: &Problem, axis: usize, end: usize) -> f64 {
    let Some(sides) = &problem.boundaries[axis] else { return 0.0 };
    problem.side_points(axis, end).map(|point| sides[end].renewal(point)).sum::<f64>()
        / problem.mesh.cells[1 - axis] as f64
}

/// How often the sides replace a molecule of a gas with this thermal speed.
pub fn renewal_rate(problem: &Problem, speed: f64) -> f64 {
    let along = |axis: usize| {
        (renewal(problem, axis, 0) + renewal(problem, axis, 1)) / length(problem, axis)
    };
    EFFUSION * speed * (0..problem.mesh.dims).map(along).sum::<f64>()
}

pub fn length(problem: &Problem, axis: usize) -> f64 {
    problem.mesh.extent[axis][1] - problem.mesh.extent[axis][0]
}

/// Whether the sides or a field may keep the gas from a uniform equilibrium.
pub fn is_driven(problem: &Problem) -> bool {
    let (mut emitted, mut density) = (None, None);
    for (axis, end, side) in
        problem.sides().filter(|(.., side)| side.beyond() == Beyond::Prescribed)
    {
        for point in problem.side_points(axis, end) {
            let Some(gas) = side.gas(point) else { return true };
            let (state, is_wall) = ((gas.velocity, gas.temperature), side.is_wall());
            if state != *emitted.get_or_insert(state)
                || !is_wall && gas.density != *density.get_or_insert(gas.density)
            {
                return true;
            }
        }
    }
    let is_blocked = |axis: usize| {
        let blocks =
            |side: &crate::space::Boundary| side.is_wall() || side.beyond() == Beyond::Mirrored;
        emitted.is_some_and(|(velocity, _)| velocity[axis] != 0.0)
            && problem.boundaries[axis].iter().flatten().any(blocks)
    };
    let is_charged = problem.field.as_ref().is_some_and(|field| {
        let background = |cell: usize| (field.background)(problem.mesh.centre([cell, 0]));
        !problem.is_periodic(0)
            || (1..problem.mesh.cells[0]).any(|cell| background(cell) != background(0))
    });
    is_blocked(0) || is_blocked(1) || is_charged
}

/// The mean over the cells of the density over the Knudsen number. Collective.
pub fn collision_frequency(world: World, problem: &Problem, ledger: &Ledger) -> f64 {
    let mut sums = ExactSums::new(1);
    for (cell, knudsen) in ledger.cells.iter().zip(knudsen_numbers(problem, ledger)) {
        sums.add(0, (cell.moments.value.density() / knudsen).clamp(0.0, 0.5 * ExactSums::LARGEST));
    }
    sums.reduce_during(world, || ());
    sums.total(0) / problem.mesh.cell_count() as f64
}

fn knudsen_numbers(problem: &Problem, ledger: &Ledger) -> impl Iterator<Item = f64> {
    (0..ledger.cells.len())
        .map(|index| (problem.knudsen)(problem.mesh.centre(ledger.block.site(index))))
}

/// The rate at which the reconstruction damps a wave of `angle` radians a cell along `axis`.
pub fn numerical_damping(problem: &Problem, axis: usize, speed: f64, angle: f64) -> f64 {
    let (width, bend) = (problem.reconstruction.ghost_width(), 1.0 - libm::cos(angle));
    let factor = [1.0, 0.5, 2.0 / 15.0][width - 1];
    2.0 * EFFUSION * speed / problem.mesh.spacing(axis) * factor * bend.powi(width as i32)
}

/// An estimate of the time in which the slowest mode about the mean state `gas` decays by a factor
/// e: those of diffusion, of renewal by the sides and of a free flight, added up. Collective.
pub fn slowest_time(world: World, problem: &Problem, ledger: &Ledger, gas: Gas) -> f64 {
    let (speed, frequency) = (gas.temperature.sqrt(), collision_frequency(world, problem, ledger));
    let axes = (0..problem.mesh.dims).filter(|&axis| problem.mesh.cells[axis] > 1);
    let narrowest = axes.clone().map(|axis| length(problem, axis)).fold(f64::INFINITY, f64::min);
    let diffusivity = (gas.temperature / frequency).min(speed * narrowest);
    let crossing = |axis: usize| {
        let length = length(problem, axis);
        let is_held = |end: usize| {
            renewal(problem, axis, end) > 0.0
                && problem.side(axis, end).beyond() != Beyond::Constant
        };
        let (half_waves, flushing) = match problem.is_periodic(axis) {
            true => (2.0, 0.0),
            false => (if is_held(0) == is_held(1) { 1.0 } else { 0.5 }, gas.velocity[axis].abs()),
        };
        let k = PI * half_waves / length;
        let numerical = numerical_damping(problem, axis, speed, k * problem.mesh.spacing(axis));
        (diffusivity * k * k + numerical + flushing / length).recip()
    };
    let renewal = renewal_rate(problem, speed);
    let longest_flight =
        world.max(knudsen_numbers(problem, ledger).fold(0.0, f64::max)) / gas.density;
    // The slowest node, at half a spacing, is the last to reach a side.
    let escape = |axis: usize| 2.0 * length(problem, axis) / problem.grid.spacing(axis);
    let escape = (0..problem.mesh.dims).map(escape).fold(f64::INFINITY, f64::min);
    let rest = if renewal > 0.0 {
        renewal.recip() + longest_flight.min(escape)
    } else if longest_flight.is_finite() {
        longest_flight
    } else {
        escape
    };
    axes.map(crossing).fold(0.0, f64::max) + rest
}
