//! How well a step follows the relaxation of a gas towards equilibrium.
//!
//! The penalty makes any step stable, and the right viscosity needs no step below the collision
//! time. But where the relaxation itself is what a run shows, the step has to resolve it.

use super::penalty::Penalty;
use super::stability::plasma_frequency;
use crate::discrete::MacroscopicState;
use crate::mesh::Point;
use crate::parallel::World;
use crate::solve::method::Solver;
use crate::velocity::Conserved;

/// The error that an automatic step allows in a rate of relaxation. After three collision times,
/// what is left of a stress is then right to a hundredth of itself.
const TOLERANCE: f64 = 3e-3;

/// After this many collision times, nothing is left of the initial stress that could be wrong.
const OVER: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub struct Relaxation {
    /// Of the stress, the Knudsen number included.
    pub rate: f64,
    /// That of the penalty, on the stress.
    penalty: f64,
    /// Of the scheme.
    order: usize,
}

impl Relaxation {
    /// The relative error of the rate, at a step of `dt`.
    pub fn error(self, dt: f64) -> f64 {
        match self.order {
            1 => self.penalty * dt / (1.0 + self.penalty * dt),
            2 => (self.penalty + self.rate) * self.rate * dt * dt,
            _ => (self.rate * dt).powi(4) / 120.0,
        }
    }

    /// The step that makes that error small.
    pub fn step(self) -> f64 {
        match self.order {
            1 => TOLERANCE / self.penalty,
            2 => (TOLERANCE / ((self.penalty + self.rate) * self.rate)).sqrt(),
            _ => (120.0 * TOLERANCE).powf(0.25) / self.rate,
        }
    }
}

impl Solver {
    /// The fastest among the cells that `counts`, which gets the centre and the rate. Collective.
    fn fastest_relaxation(
        &self,
        world: World,
        macroscopic: &MacroscopicState,
        counts: impl Fn(Point, f64) -> bool,
    ) -> Option<Relaxation> {
        let problem = &self.problem;
        if let Some(mixture) = problem.colliding_mixture() {
            let cells = macroscopic.centres.iter().enumerate().filter_map(|(index, &point)| {
                let (gases, count) =
                    (mixture.gases(macroscopic.moments(index)), mixture.members.len());
                let friction = mixture.friction(&gases, point)?;
                let moving = (0..count).filter(|&own| !mixture.members[own].is_fixed);
                let rates = moving.map(|own| friction.stress_rate(&gases[..count], own));
                let rate = rates.filter(|&rate| counts(point, rate)).fold(0.0, f64::max);
                (rate > 0.0).then(|| [rate, mixture.penalty_rate(&gases, point)])
            });
            return world.greatest(cells).map(|[rate, penalty]| Relaxation {
                rate,
                penalty,
                order: self.order,
            });
        }
        let cells = macroscopic.gases(problem).zip(&macroscopic.cells).filter_map(
            |((point, _, gas), cell)| {
                let (rate, Conserved([a, b, c, d, e])) =
                    (problem.stress_rate(gas, point), cell.moments.value);
                (rate > 0.0 && counts(point, rate))
                    .then(|| [rate, problem.knudsen.at(point), a, b, c, d, e])
            },
        );
        let [rate, knudsen, moments @ ..] = world.greatest(cells)?;
        let Penalty { relaxer, mut target, .. } = Penalty::new(self, problem);
        let (operator, deviation) = (self.operator(), vec![0.0; problem.grid.size()]);
        target.set(&problem.grid, Conserved(moments), true);
        let penalty = relaxer?.on_stress(&target, { operator }?.evaluate(&target, &deviation));
        Some(Relaxation { rate, penalty: penalty / knudsen, order: self.order })
    }

    /// The fastest relaxation of the initial state that is not over within `time`. Collective.
    pub fn relaxation_slower_than(
        &self,
        world: World,
        macroscopic: &MacroscopicState,
        time: f64,
    ) -> Option<Relaxation> {
        self.fastest_relaxation(world, macroscopic, |point, rate| {
            rate * time < 1.0 && !self.problem.starts_in_equilibrium(point)
        })
    }

    /// The longest automatic step for a run whose first output is at `horizon`. A first-order
    /// scheme would need thousands of steps, and is left alone. Collective.
    pub fn resolving_step(
        &self,
        world: World,
        macroscopic: &MacroscopicState,
        horizon: f64,
    ) -> f64 {
        if self.order == 1 {
            return f64::INFINITY;
        }
        let step = self
            .relaxation_slower_than(world, macroscopic, horizon / OVER)
            .map_or(f64::INFINITY, Relaxation::step);
        if self.problem.field.is_none() || !self.is_multistep() {
            return step;
        }
        // A plasma oscillation keeps the gas out of equilibrium. Collisions that are faster than it
        // have only to follow it.
        let plasma = plasma_frequency(world, &self.problem, macroscopic);
        let driven = self.fastest_relaxation(world, macroscopic, |_, _| true);
        driven.map_or(step, |driven| step.min(driven.step() * (driven.rate / plasma).max(1.0)))
    }
}
