//! The field's work on the current that numerical diffusion carries.
//!
//! Ampere's law takes the mass flux of transport, and the force acts on the momentum of the cells. The difference
//! of their works comes out of a cell's heat, unless that could not bear it: then all the cells share it.

use super::macroscopic::{MacroscopicState, Stride, Update};
use crate::equation::Problem;
use crate::parallel::{ExactSums, World};
use crate::velocity::{Conserved, Primitive};

/// A cell shares that work once it would take the first of these parts of its heat in a plasma time, and
/// from the second it shares all.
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
            let part = own.charge.powi(2) * moments.density().max(0.0);
            plasma.square += part;
            if part > most {
                (most, plasma.heat) = (part, moments.heat().max(0.0));
                plasma.gas = moments.gas(own.grid.freedoms());
            }
        }
        plasma
    }
}

/// Whether a cell's heat may be too little for that work: before a wall, or where the cell is wider than the Debye
/// length. Collective.
pub(super) fn may_be_unbearable(
    world: World,
    problem: &Problem,
    macroscopic: &MacroscopicState,
) -> bool {
    let is_coarse = macroscopic.sizes.iter().enumerate().any(|(index, size)| {
        let Plasma { square, gas, .. } = Plasma::of(problem, macroscopic, index);
        square * (size * macroscopic.unit_volume).powi(2) > gas.temperature
    });
    problem.has_sheaths() || world.max(f64::from(is_coarse)) > 0.0
}

/// Moves energy between the `updates` accordingly. That work is what a cell's total gains beyond the energy that
/// its species have `gained`. Collective.
///
/// With sheaths all of it is shared, as heat, by the density of the electrons. Otherwise their velocities about
/// the mean are scaled, so that a cold plasma pays from its motion.
pub fn spread_field_work(
    world: World,
    problem: &Problem,
    macroscopic: &MacroscopicState,
    stride: Stride,
    updates: &mut [Update],
    gained: impl Fn(usize) -> f64,
) {
    let has_sheaths = problem.has_sheaths();
    // What the cell passes on, and then its weight: heat, mass, momentum and the energy of motion.
    let terms = |index: usize, update: &Update| {
        let mut total = macroscopic.cells[index];
        total.moments.change = Conserved::default();
        total.advance(stride, update);
        let work = total.moments.change.energy() - gained(index);
        let Plasma { square, heat, gas } = Plasma::of(problem, macroscopic, index);
        if has_sheaths {
            return [work, square, 0.0, 0.0, 0.0];
        }
        let (drain, [from, to]) = (work.abs() / (heat * square.sqrt() * stride.dt), UNBEARABLE);
        let share = if drain > from { ((drain - from) / (to - from)).min(1.0) } else { 0.0 };
        let momentum = gas.density * gas.velocity[0];
        [share * work, heat, gas.density, momentum, 0.5 * momentum * gas.velocity[0]]
    };
    let cells = updates.iter().zip(&macroscopic.sizes).enumerate();
    let [work, heat, mass, momentum, motion] = ExactSums::of(
        world,
        cells.map(|(index, (update, size))| terms(index, update).map(|term| term * size)),
    );
    let mean = momentum / mass.max(f64::MIN_POSITIVE);
    let weight = heat + (motion - 0.5 * mean * momentum);
    for (index, update) in updates.iter_mut().enumerate().filter(|_| weight > 0.0) {
        let [owed, heat, mass, momentum, motion] = terms(index, update);
        let push = 0.5 * (momentum - mean * mass);
        let share = Conserved([0.0, push, 0.0, 0.0, heat + motion - 0.5 * mean * momentum]);
        update.rates.transport += share * (work / (weight * stride.dt));
        update.rates.transport.0[Conserved::ENERGY] -= owed / stride.dt;
    }
}
