//! The field's work on the current that numerical diffusion carries, in a plasma without sheaths.
//!
//! Ampere's law takes the mass flux of transport, and the force acts on the momentum of the cells. The difference
//! of their works comes out of a cell's heat. Where that could not bear it, the disturbed cells share it.

use super::macroscopic::{MacroscopicState, Stride, Update};
use crate::equation::Problem;
use crate::parallel::{ExactSums, World};
use crate::velocity::{Conserved, Primitive};

/// A cell passes on some of that work once it would take the first of these parts of its heat in a plasma time, and
/// from the second it passes on all.
const UNBEARABLE: [f64; 2] = [0.01, 0.02];

/// It bears its full share of the others' from this part on, and below it in proportion. So quiet plasma bears none.
const DISTURBED: f64 = 1e-3;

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

/// Moves energy between the `updates` accordingly. That work is what a cell's total gains beyond the energy that its
/// species have `gained`. The velocities of the cells that share it are scaled about their mean, so that a cold plasma
/// pays from its motion. Collective.
pub fn share_field_work(
    world: World,
    problem: &Problem,
    macroscopic: &MacroscopicState,
    stride: Stride,
    updates: &mut [Update],
    gained: impl Fn(usize) -> f64,
) {
    // What the cell passes on, and then its weight: heat, mass, momentum and the energy of motion.
    let terms = |index: usize, update: &Update| {
        let mut total = macroscopic.cells[index];
        total.moments.change = Conserved::default();
        total.advance(stride, update);
        let work = total.moments.change.energy() - gained(index);
        let Plasma { square, heat, gas } = Plasma::of(problem, macroscopic, index);
        let (drain, [from, to]) = (work.abs() / (heat * square.sqrt() * stride.dt), UNBEARABLE);
        let share = if drain > from { ((drain - from) / (to - from)).min(1.0) } else { 0.0 };
        let part = if drain > 0.0 { (drain / DISTURBED).min(1.0) } else { 0.0 };
        let (mass, speed) = (part * gas.density, gas.velocity[0]);
        [share * work, part * heat, mass, mass * speed, 0.5 * mass * speed * speed]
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
