//! How well a step follows the relaxation of a gas towards equilibrium.
//!
//! The penalty makes any step stable, and the right viscosity needs no step below the collision
//! time. But where the relaxation itself is what a run shows, the step has to resolve it.

use super::{Ledger, Method, Population, Problem};
use crate::parallel::World;
use crate::simd::Buffer;
use crate::velocity::{Conserved, Maxwellian};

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
}

impl Relaxation {
    /// The fastest among the cells that `counts`, which gets the centre and the rate. Collective.
    fn fastest(
        world: World,
        (problem, ledger): (&Problem, &Ledger),
        counts: impl Fn([f64; 2], f64) -> bool,
    ) -> Option<Self> {
        let grid = &problem.grid;
        let cells = ledger.cells.iter().enumerate().filter_map(|(index, cell)| {
            let (point, moments) =
                (problem.mesh.centre(ledger.block.site(index)), cell.moments.value);
            let rate = problem.stress_rate(moments.gas(grid.dims()), point);
            let Conserved([a, b, c, d, e]) = moments;
            (rate > 0.0 && counts(point, rate))
                .then(|| [rate, (problem.knudsen)(point), a, b, c, d, e])
        });
        let [rate, knudsen, moments @ ..] = world.greatest(cells)?;
        let (mut collider, mut equilibrium) = (problem.collider()?, Maxwellian::new(grid));
        equilibrium.set(grid, Conserved(moments), true);
        let penalty = collider.penalty_on_stress(&equilibrium, &Buffer::zeros(grid.size()));
        Some(Self { rate, penalty: penalty / knudsen })
    }

    /// The fastest relaxation of the initial state that is not over within `time`. Collective.
    pub fn slower_than(world: World, state: (&Problem, &Ledger), time: f64) -> Option<Self> {
        Self::fastest(world, state, |point, rate| {
            rate * time < 1.0 && !is_maxwellian(state.0, point)
        })
    }

    /// The relative error of the rate, at a step of `dt`.
    pub fn error(self, problem: &Problem, dt: f64) -> f64 {
        match (problem.method, problem.time_order) {
            (Method::Direct, _) => (self.rate * dt).powi(4) / 120.0,
            (_, 1) => self.penalty * dt / (1.0 + self.penalty * dt),
            _ => (self.penalty + self.rate) * self.rate * dt * dt,
        }
    }

    /// The step that makes that error small.
    pub fn step(self, problem: &Problem) -> f64 {
        match (problem.method, problem.time_order) {
            (Method::Direct, _) => (120.0 * TOLERANCE).powf(0.25) / self.rate,
            (_, 1) => TOLERANCE / self.penalty,
            _ => (TOLERANCE / ((self.penalty + self.rate) * self.rate)).sqrt(),
        }
    }
}

fn is_maxwellian(problem: &Problem, point: [f64; 2]) -> bool {
    let mut present = problem.initial.iter().filter(|population| match population {
        Population::Maxwellian { density, .. } => density(point) > 0.0,
        Population::Distribution(_) => true,
    });
    match (present.next(), present.next()) {
        (Some(Population::Maxwellian { temperature, .. }), None) => {
            temperature.iter().all(|axis| axis(point) == temperature[0](point))
        }
        _ => false,
    }
}

/// The longest automatic step for a run whose first output is at `horizon`. A first-order scheme
/// would need thousands of steps, and is left alone. Collective.
pub fn resolving_step(
    world: World,
    state @ (problem, _): (&Problem, &Ledger),
    horizon: f64,
) -> f64 {
    if problem.time_order == 1 && problem.method != Method::Direct {
        return f64::INFINITY;
    }
    let initial = Relaxation::slower_than(world, state, horizon / OVER);
    let step = initial.map_or(f64::INFINITY, |relaxation| relaxation.step(problem));
    if problem.field.is_none() || !problem.is_multistep() {
        return step;
    }
    // A plasma oscillation keeps the gas out of equilibrium. Collisions that are faster than it
    // have only to follow it.
    let plasma = world.max(Ledger::densities(&state.1.cells).fold(0.0, f64::max)).sqrt();
    let driven = Relaxation::fastest(world, state, |_, _| true);
    driven.map_or(step, |driven| step.min(driven.step(problem) * (driven.rate / plasma).max(1.0)))
}
