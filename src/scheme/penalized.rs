//! The penalized scheme of Filbet and Jin (2010) and of Jin and Yan (2011), for f at cell centres:
//!
//! `U' = U - dt <m (v.grad f - E df/dvx)>`,
//! `f' = f - dt (v.grad f - E df/dvx) + (dt/knudsen) [Q(M + h) - Q(M) + beta P (h' - h)]`,
//!
//! with `h = f - M(U)`. U' comes first, so the implicit part is linear.

use std::borrow::Cow;

use rayon::prelude::*;

use super::centred::{Centred, Worker, finish, mass_rate};
use super::ledger::{Rates, Report, Running};
use super::{Cell, Ledger, Problem, Scheme, StateArray, Weights};
use crate::parallel::{Phase, Stopwatch, World, in_small_jobs};
use crate::simd::{Buffer, prefetch_ahead};
use crate::space::Part;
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

    current: &'a [f64],
    /// Where the explicit terms are taken.
    explicit: &'a [f64],
    knudsen: &'a [f64],
    filter_rate: f64,
}

impl Step<'_> {
    fn levels(&self, index: usize) -> [&[f64]; 2] {
        let size = self.problem.grid.size();
        [self.current, self.explicit].map(|level| &level[index * size..][..size])
    }

    /// Turns the level before f, in `next`, into f after transport.
    fn transport(&self, part: &Part, index: usize, worker: &mut Worker, next: &mut [f64]) -> Rates {
        let [f, _] = self.levels(index);
        worker.watch.restart();
        Rates::new(part.rate(
            index,
            &mut worker.rate[..self.problem.grid.plane_size()],
            |start, rate| {
                let next = &mut next[start..][..rate.len()];
                prefetch_ahead(&next[..rate.len() / 2]);
                self.weights.advance(&f[start..], rate, next);
                prefetch_ahead(&next[rate.len() / 2..]);
            },
        ))
    }

    /// Adds the force of a field that is `field` after the step, with `circuit` the outer current.
    fn accelerate(
        &self,
        index: usize,
        (field, circuit): (f64, f64),
        worker: &mut Worker,
        (cell, rates): (&Cell, &mut Rates),
        next: &mut [f64],
    ) {
        let (weights, ahead) = (self.weights, cell.field_ahead(self.weights.ratio));
        // BDF2 amplifies the plasma oscillation with the extrapolated field, and three times less
        // with the new one. Half a difference further on, it does neither.
        let field = if weights.is_multistep() { 1.5 * field - 0.5 * ahead } else { ahead };
        worker.watch.restart();
        if let Some(derivative) = &mut worker.derivative {
            derivative.add(
                self.levels(index)[1],
                weights.dt * field,
                weights.dt * self.filter_rate,
                next,
            );
        }
        rates.force = -field * cell.moments.ahead(weights.ratio).density();
        rates.work = -field * circuit;
    }

    /// The moment equations and the collisions. `field` is that after the step.
    fn relax(
        &self,
        (part, index): (&Part, usize),
        worker: &mut Worker,
        (cell, rates, field): (&mut Cell, &Rates, f64),
        next: &mut [f64],
    ) -> Report {
        let (problem, weights, grid) = (self.problem, self.weights, &self.problem.grid);
        let before = cell.moments;
        cell.advance(weights, rates, field);
        worker.watch.lap(Phase::Transport);

        worker.maxwellians[1].set(grid, cell.moments.value, problem.conserve);
        let (knudsen, mut collision_rate) = (self.knudsen[index], 0.0);
        if worker.collider.is_some() {
            self.find_deviation(part, index, worker, &before);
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
    fn find_deviation(&self, part: &Part, index: usize, worker: &mut Worker, moments: &Running) {
        let [f, explicit] = self.levels(index);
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
        for (axis, f) in part.neighbours(index) {
            let (neighbour, crossing) =
                (collider.scratch(), weights.length() / problem.mesh.spacing(axis));
            split(f, neighbour);
            extrapolation.add_neighbour(grid, (axis, crossing), [spare, neighbour], deviation);
        }
    }
}

impl Scheme for Penalized {
    fn step(&mut self, weights: Weights, watch: &mut Stopwatch) {
        let Centred { problem, ledger, f, knudsen, transport, rates, mass_rates, workers } =
            &mut self.state;
        let explicit = if weights.is_multistep() {
            weights.extrapolate(f, &self.other, &mut self.extrapolated);
            watch.lap(Phase::Transport);
            &self.extrapolated
        } else {
            &*f
        };
        let (step, size) = (
            Step {
                problem,
                weights,
                current: f,
                explicit,
                knudsen,
                filter_rate: ledger.filter_rate,
            },
            problem.grid.size(),
        );
        let Ledger { cells, reports, field, .. } = ledger;
        // A field needs the transport of every cell first. Without one, each cell is finished while it is in cache.
        transport.sweep(explicit, watch, |part, watch| {
            let all = (
                self.other.par_chunks_mut(size),
                &mut *cells,
                &mut *reports,
                &mut *rates,
                &mut *mass_rates,
            );
            in_small_jobs(all.into_par_iter().enumerate())
                .filter(|(index, _)| part.contains(*index))
                .for_each(|(index, (next, cell, report, waiting, mass))| {
                    let worker = &mut *workers.get();
                    let rates = step.transport(part, index, worker, next);
                    if problem.field.is_none() {
                        *report = step.relax((part, index), worker, (cell, &rates, 0.0), next);
                    } else {
                        (*waiting, *mass) =
                            (rates, mass_rate(part, index, &rates, &mut worker.rate));
                        worker.watch.lap(Phase::Transport);
                    }
                });
            watch.lap_shared(workers.iter_mut().map(|worker| &mut worker.watch));
        });
        if let Some((field, _)) = field {
            let circuit = field.conduct(mass_rates);
            field.advance(weights.memory, weights.dt);
            watch.lap(Phase::Reduction);
            let all = (self.other.par_chunks_mut(size), cells, reports, rates);
            transport.revisit(explicit, |part| {
                in_small_jobs(all.into_par_iter().enumerate()).for_each(
                    |(index, (next, cell, report, rates))| {
                        let (worker, field) = (&mut *workers.get(), field.at(index));
                        step.accelerate(index, (field, circuit), worker, (cell, rates), next);
                        *report = step.relax((part, index), worker, (cell, rates, field), next);
                    },
                )
            });
            watch.lap_shared(workers.iter_mut().map(|worker| &mut worker.watch));
        }
        std::mem::swap(f, &mut self.other);
        ledger.settle_field();
    }

    fn ledger(&self) -> &Ledger {
        &self.state.ledger
    }

    fn ledger_mut(&mut self) -> &mut Ledger {
        &mut self.state.ledger
    }

    fn distribution(&self) -> Cow<'_, [f64]> {
        Cow::Borrowed(&self.state.f)
    }

    fn outflows(&self, visit: &mut dyn FnMut([usize; 3], Conserved)) {
        self.state.transport.outflows(visit);
    }

    fn arrays(&mut self) -> Vec<StateArray<'_>> {
        let previous = self.state.problem.is_multistep().then_some(&mut self.other[..]);
        self.state.arrays(previous)
    }

    fn refresh(&mut self) {
        self.state.refresh();
    }
}
