//! The field's work on the current that numerical diffusion carries, in a plasma without sheaths.
//!
//! Ampere's law takes the mass flux of transport, and the force acts on the momentum of the cells. The difference
//! of their works comes out of a cell's heat, or where that could not bear it, out of the cell's own motion.

use super::macroscopic::{MacroscopicState, Stride, Update};
use crate::equation::Problem;
use crate::parallel::{ExactSums, World};
use crate::velocity::{Conserved, Primitive};

/// The motion bears some of that work once it would take the first of these parts of the heat in a plasma time, and
/// from the second it bears its full share.
const UNBEARABLE: [f64; 2] = [0.01, 0.02];

/// The plasma of one cell.
#[derive(Default)]
struct Plasma {
    /// Of the plasma frequency.
    square: f64,
    /// Those of the species that has most of that.
    heat: f64,
    gas: Primitive,
}

impl Plasma {
    fn of(problem: &Problem, macroscopic: &MacroscopicState, index: usize) -> Self {
        let (mut plasma, mut most) = (Self::default(), 0.0);
        for (own, moments) in problem.each().zip(macroscopic.moments(index)) {
            let part = own.response() * moments.density().max(0.0);
            plasma.square += part;
            if part > most {
                (most, plasma.heat) = (part, moments.heat().max(0.0));
                plasma.gas = moments.gas(own.grid.freedoms());
            }
        }
        plasma
    }
}

/// Whether a cell's heat may be too little for that work, since the cell is wider than the Debye length. Collective.
pub(super) fn may_be_unbearable(
    world: World,
    problem: &Problem,
    macroscopic: &MacroscopicState,
) -> bool {
    let is_coarse = macroscopic.sizes.iter().enumerate().any(|(index, size)| {
        let Plasma { square, gas, .. } = Plasma::of(problem, macroscopic, index);
        square * (size * macroscopic.unit_volume).powi(2) > gas.temperature
    });
    !problem.counts_own_work() && world.max(f64::from(is_coarse)) > 0.0
}

/// Gives the `updates` the momentum with which each cell's motion pays. That work is what a cell's total gains beyond
/// the energy that its species have `gained`. The energies stay as they are, and so does the total momentum. Collective.
pub fn pay_from_motion(
    world: World,
    problem: &Problem,
    macroscopic: &MacroscopicState,
    stride: Stride,
    updates: &mut [Update],
    gained: impl Fn(usize) -> f64,
) {
    let sizes = &macroscopic.sizes;
    let flows = sizes.iter().enumerate().map(|(index, size)| {
        let gas = Plasma::of(problem, macroscopic, index).gas;
        [size * gas.density, size * gas.density * gas.velocity[0]]
    });
    let [mass, momentum] = ExactSums::of(world, flows);
    // That of scaling the cell's velocities about the mean one.
    let push = |index: usize, update: &Update| {
        let mut total = macroscopic.cells[index];
        total.moments.change = Conserved::default();
        total.advance(stride, update);
        let work = total.moments.change.energy() - gained(index);
        let Plasma { square, heat, gas } = Plasma::of(problem, macroscopic, index);
        let (drain, [from, to]) = (work.abs() / (heat * square.sqrt() * stride.dt), UNBEARABLE);
        let share = if drain > from { ((drain - from) / (to - from)).min(1.0) } else { 0.0 };
        let slip = gas.velocity[0] - momentum / mass.max(f64::MIN_POSITIVE);
        let energy = 2.0 * heat + gas.density * slip * slip;
        if energy > 0.0 { share * work * gas.density * slip / energy } else { 0.0 }
    };
    let pushes = updates
        .iter()
        .zip(sizes)
        .enumerate()
        .map(|(index, (update, size))| size * push(index, update));
    let [net, all] = ExactSums::of(world, pushes.map(|push| [push, push.abs()]));
    for (index, update) in updates.iter_mut().enumerate().filter(|_| all > 0.0) {
        let push = push(index, update);
        update.rates.transport.0[1] += (push - push.abs() * net / all) / stride.dt;
    }
}
