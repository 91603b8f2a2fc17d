//! The penalized scheme of Filbet and Jin (2010) and of Jin and Yan (2011), for f at cell centres:
//!
//! `U' = U - dt <m (v.grad f - E df/dvx)>`,
//! `f' = f - dt (v.grad f - E df/dvx) + (dt/knudsen) [Q(M + h) - Q(M) + beta P (h' - h)]`,
//!
//! with `h = f - M(U)`. U' comes first, so the implicit part is linear.

use std::borrow::Cow;

use rayon::prelude::*;

use super::centred::{Centred, Worker, finish};
use super::ledger::{Rates, Report, Running};
use super::{Cell, Ledger, Problem, Scheme, StateArray, Weights};
use crate::parallel::{Phase, Stopwatch, World, in_small_jobs};
use crate::simd::{Buffer, prefetch_ahead};
use crate::space::{Part, WallLoad};
use crate::velocity::Conserved;

pub struct Penalized {
    state: Centred,
    /// The level before f, which a step overwrites with the level after it.
    other: Buffer,
    extrapolated: Buffer,
}

impl Penalized {
    pub fn new(world: World, problem: &Problem, ledger: Ledger) -> Self {
        let state = Centred::new(world, problem, ledger);
        let extrapolated = Buffer::zeros(if problem.is_multistep() { state.f.len() } else { 0 });
        Self { other: Buffer::zeros(state.f.len()), extrapolated, state }
    }
}

/// What all the cells of a step read.
struct Step<'a> {
    problem: &'a Problem,
    weights: Weights,
    part: &'a Part<'a>,
    current: &'a [f64],
    /// Where the explicit terms are taken.
    explicit: &'a [f64],
    knudsen: &'a [f64],
}

impl Step<'_> {
    fn cell(&self, index: usize, worker: &mut Worker, cell: &mut Cell, next: &mut [f64]) -> Report {
        let (problem, weights, grid) = (self.problem, self.weights, &self.problem.grid);
        let [f, explicit] =
            [self.current, self.explicit].map(|level| &level[index * grid.size()..][..grid.size()]);
        let (before, field) = (cell.moments, cell.field_ahead(weights.ratio));
        worker.watch.restart();
        let transport =
            self.part.rate(index, &mut worker.rate[..grid.plane_size()], |start, rate| {
                let next = &mut next[start..][..rate.len()];
                prefetch_ahead(&next[..rate.len() / 2]);
                weights.advance(&f[start..], rate, next);
                prefetch_ahead(&next[rate.len() / 2..]);
            });
        if let Some(derivative) = &mut worker.derivative {
            derivative.add(explicit, weights.dt * field, next);
        }
        cell.advance(
            weights,
            &Rates::new(transport, before.ahead(weights.ratio), field),
            problem.field_solver(),
        );
        worker.watch.lap(Phase::Transport);

        worker.maxwellians[1].set(grid, cell.moments.value, problem.conserve);
        let (knudsen, mut collision_rate) = (self.knudsen[index], 0.0);
        if worker.collider.is_some() {
            self.find_deviation(index, worker, &before, [f, explicit]);
        }
        let Worker { collider, maxwellians: [old, new], deviation, .. } = worker;
        if let Some(collider) = collider {
            let state = (if weights.is_multistep() { &*new } else { old }, &deviation[..]);
            collision_rate =
                collider.relax(grid, state, weights.dt / knudsen, Some(new), next) / knudsen;
        }
        worker.watch.lap(Phase::Collision);
        let integrals = finish(problem, (new, cell.moments.value), next);
        worker.watch.lap(Phase::Reduction);
        Report { integrals, collision_rate }
    }

    /// Gives the worker the h at which collisions are taken, and at first order its Maxwellian.
    fn find_deviation(
        &self,
        index: usize,
        worker: &mut Worker,
        moments: &Running,
        [f, explicit]: [&[f64]; 2],
    ) {
        let (problem, weights, grid) = (self.problem, self.weights, &self.problem.grid);
        let Worker {
            collider, extrapolation, maxwellians: [old, new], deviation, rate: spare, ..
        } = worker;
        old.set(grid, moments.value, problem.conserve);
        old.deviation(grid, explicit, deviation);
        if !weights.is_multistep() {
            return;
        }
        if extrapolation.is_some() {
            old.deviation(grid, f, spare);
        }
        // h is extrapolated, not f less an extrapolated M: it then vanishes with the Knudsen number.
        old.add_to(grid, -weights.ratio, deviation);
        old.set(grid, moments.ahead(-1.0), problem.conserve);
        old.add_to(grid, weights.ratio, deviation);

        let (Some(collider), Some(extrapolation)) = (collider, extrapolation) else { return };
        let step = (weights.dt / self.knudsen[index], weights.restraint());
        extrapolation.hold_back(grid, new, step, deviation, spare);
        std::mem::swap(deviation, spare);
        let mut split = |f: &[f64], h: &mut [f64]| {
            old.set(grid, Conserved::of(grid, f), problem.conserve);
            old.deviation(grid, f, h);
        };
        split(explicit, spare);
        for (axis, f) in self.part.neighbours(index) {
            let (neighbour, crossing) =
                (collider.scratch(), weights.length() / problem.mesh.spacing(axis));
            split(f, neighbour);
            extrapolation.add_neighbour(grid, (axis, crossing), [spare, neighbour], deviation);
        }
    }
}

impl Scheme for Penalized {
    fn step(&mut self, weights: Weights, watch: &mut Stopwatch) {
        let Centred { problem, ledger, f, knudsen, transport, poisson, workers } = &mut self.state;
        let explicit = if weights.is_multistep() {
            weights.extrapolate(f, &self.other, &mut self.extrapolated);
            watch.lap(Phase::Transport);
            &self.extrapolated
        } else {
            &*f
        };
        transport.sweep(explicit, watch, |part, watch| {
            let step = Step { problem, weights, part, current: f, explicit, knudsen };
            let cells = (
                self.other.par_chunks_mut(problem.grid.size()),
                &mut ledger.cells,
                &mut ledger.reports,
            );
            in_small_jobs(cells.into_par_iter().enumerate()).for_each(
                |(index, (next, cell, report))| {
                    if part.contains(index) {
                        *report = step.cell(index, &mut workers.get(), cell, next);
                    }
                },
            );
            watch.lap_shared(workers.iter_mut().map(|worker| &mut worker.watch));
        });
        std::mem::swap(f, &mut self.other);
        if let Some(poisson) = poisson {
            ledger.solve_field(poisson);
            watch.lap(Phase::Reduction);
        }
    }

    fn ledger(&self) -> &Ledger {
        &self.state.ledger
    }

    fn distribution(&self) -> Cow<'_, [f64]> {
        Cow::Borrowed(&self.state.f)
    }

    fn wall_loads(&self, visit: &mut dyn FnMut(usize, usize, WallLoad)) {
        self.state.transport.wall_loads(visit);
    }

    fn arrays(&mut self) -> Vec<StateArray<'_>> {
        let previous = self.state.problem.is_multistep().then_some(&mut self.other[..]);
        self.state.arrays(previous)
    }

    fn refresh(&mut self) {
        self.state.refresh();
    }
}
