//! The classical fourth-order Runge-Kutta scheme, explicit in everything:
//!
//! `df/dt = -v.grad f + E df/dvx + [Q(f) - Q(M)]/knudsen`.
//!
//! The moment equations and the field go through the same stages.

use std::borrow::Cow;

use rayon::prelude::*;

use super::centred::{Centred, Worker, finish};
use super::ledger::{Rates, Report};
use super::{Cell, Ledger, Problem, Scheme, StateArray, Weights};
use crate::parallel::{Phase, Stopwatch, World, in_small_jobs};
use crate::simd::Buffer;
use crate::simd::loops::update;
use crate::space::{Part, WallLoad};
use crate::velocity::Conserved;

/// For each stage, its weight and the share of the step at which the next one is taken.
const STAGES: [(f64, f64); 4] =
    [(1.0 / 6.0, 0.5), (1.0 / 3.0, 0.5), (1.0 / 3.0, 1.0), (1.0 / 6.0, 0.0)];

/// A cell's moments and field at the coming stage, and the weighted rates of those before it.
#[derive(Clone, Copy, Default)]
struct Progress {
    moments: Conserved,
    field: f64,
    sum: Rates,
}

pub struct Direct {
    state: Centred,
    /// The input of this stage, and that of the next.
    stages: [Buffer; 2],
    /// The weighted sum of the rates so far.
    sum: Buffer,
    progress: Vec<Progress>,
}

impl Direct {
    pub fn new(world: World, problem: &Problem, ledger: Ledger) -> Self {
        let state = Centred::new(world, problem, ledger);
        let sum = Buffer::zeros(state.f.len());
        Self {
            stages: [sum.clone(), sum.clone()],
            sum,
            progress: vec![Progress::default(); state.ledger.cells.len()],
            state,
        }
    }
}

/// What all the cells of a stage read.
struct Stage<'a> {
    problem: &'a Problem,
    number: usize,
    dt: f64,
    part: &'a Part<'a>,
    start: &'a [f64],
    input: &'a [f64],
    knudsen: &'a [f64],
}

impl Stage<'_> {
    /// Leaves `df/dt` in the worker's `rate`. Returns the rates of the moments and of collisions.
    fn rates(&self, index: usize, worker: &mut Worker, progress: &Progress) -> (Rates, f64) {
        let (grid, conserve) = (&self.problem.grid, self.problem.conserve);
        let Worker {
            collider,
            derivative,
            maxwellians: [equilibrium, _],
            deviation,
            rate,
            watch,
            ..
        } = worker;
        let f = &self.input[index * grid.size()..][..grid.size()];
        let transport =
            self.part.rate(index, &mut deviation[..grid.plane_size()], |start, plane| {
                rate[start..][..plane.len()].copy_from_slice(plane);
            });
        if let Some(derivative) = derivative {
            derivative.add(f, progress.field, rate);
        }
        watch.lap(Phase::Transport);
        let mut collision_rate = 0.0;
        if let Some(collider) = collider {
            equilibrium.set(grid, Conserved::of(grid, f), conserve);
            equilibrium.deviation(grid, f, deviation);
            let ((collisions, frequency), scale) =
                (collider.evaluate(equilibrium, deviation), self.knudsen[index].recip());
            if conserve {
                equilibrium.remove_moments(grid, collisions);
            }
            update(rate, [collisions], move |rate, [q]| rate + scale * q);
            collision_rate = frequency * scale;
            watch.lap(Phase::Collision);
        }
        (Rates::new(transport, progress.moments, progress.field), collision_rate)
    }

    fn cell(
        &self,
        index: usize,
        worker: &mut Worker,
        (next, sum, progress, cell, report): CellState,
    ) {
        let (problem, dt, (weight, reach)) = (self.problem, self.dt, STAGES[self.number]);
        let start = &self.start[index * sum.len()..];
        worker.watch.restart();
        if self.number == 0 {
            *progress =
                Progress { moments: cell.moments.value, field: cell.field, sum: Rates::default() };
            sum.fill(0.0);
        }
        let (rates, collision_rate) = self.rates(index, worker, progress);
        progress.sum.add(weight, &rates);
        update(sum, [&worker.rate], move |sum, [rate]| sum + weight * rate);
        if self.number + 1 < STAGES.len() {
            progress.moments = cell.moments.value + rates.total() * (reach * dt);
            progress.field =
                if problem.field.is_some() { cell.field + reach * dt * rates.current } else { 0.0 };
            Weights::first_order(reach * dt).advance(start, &worker.rate, next);
            worker.watch.lap(Phase::Transport);
        } else {
            Weights::first_order(dt).advance(start, sum, next);
            cell.advance(Weights::first_order(dt), &progress.sum, problem.field_solver());
            let (equilibrium, moments) = (&mut worker.maxwellians[0], cell.moments.value);
            equilibrium.set(&problem.grid, moments, problem.conserve);
            *report =
                Report { integrals: finish(problem, (equilibrium, moments), next), collision_rate };
            worker.watch.lap(Phase::Reduction);
        }
    }
}

type CellState<'a> = (&'a mut [f64], &'a mut [f64], &'a mut Progress, &'a mut Cell, &'a mut Report);

impl Scheme for Direct {
    fn step(&mut self, weights: Weights, watch: &mut Stopwatch) {
        let Centred { problem, ledger, f, knudsen, transport, poisson, workers } = &mut self.state;
        let ([held, next], size) = (&mut self.stages, problem.grid.size());
        for number in 0..STAGES.len() {
            if let Some(poisson) = poisson.as_mut().filter(|_| number > 0) {
                let fields =
                    poisson.solve(self.progress.iter().map(|progress| progress.moments.density()));
                self.progress
                    .iter_mut()
                    .zip(fields)
                    .for_each(|(progress, &field)| progress.field = field);
                watch.lap(Phase::Reduction);
            }
            let input = if number == 0 { &*f } else { &*held };
            transport.sweep(input, watch, |part, watch| {
                let stage =
                    Stage { problem, number, dt: weights.dt, part, start: f, input, knudsen };
                let (next, sum) = (next.par_chunks_mut(size), self.sum.par_chunks_mut(size));
                let cells = (next, sum, &mut self.progress, &mut ledger.cells, &mut ledger.reports)
                    .into_par_iter();
                in_small_jobs(cells.enumerate())
                    .filter(|(index, _)| part.contains(*index))
                    .for_each(|(index, cell)| {
                        stage.cell(index, &mut workers.get(), cell);
                    });
                watch.lap_shared(workers.iter_mut().map(|worker| &mut worker.watch));
            });
            std::mem::swap(held, next);
        }
        std::mem::swap(f, held);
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
        self.state.arrays(None)
    }

    fn refresh(&mut self) {
        self.state.refresh();
    }
}
