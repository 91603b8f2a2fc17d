//! The classical fourth-order Runge-Kutta scheme, explicit in everything:
//!
//! `df/dt = -v.grad f + E df/dvx + [Q(f) - Q(M)]/knudsen`.
//!
//! The moment equations and the field go through the same stages.

use std::borrow::Cow;

use rayon::prelude::*;

use super::centred::{Centred, Worker, finish, mass_rate};
use super::ledger::{Rates, Report};
use super::{Ledger, Problem, Scheme, StateArray, Weights};
use crate::parallel::{Phase, Stopwatch, World, in_small_jobs};
use crate::simd::Buffer;
use crate::simd::loops::update;
use crate::space::{MassRate, Part};
use crate::velocity::Conserved;

/// For each stage, its weight and the share of the step at which the next one is taken.
const STAGES: [(f64, f64); 4] =
    [(1.0 / 6.0, 0.5), (1.0 / 3.0, 0.5), (1.0 / 3.0, 1.0), (1.0 / 6.0, 0.0)];

/// A cell's density and field at the coming stage, and the weighted rates of those before it.
#[derive(Clone, Copy, Default)]
struct Progress {
    density: f64,
    field: f64,
    sum: Rates,
    mass_flux: f64,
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
    filter_rate: f64,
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
            derivative.add(f, progress.field, self.filter_rate, rate);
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
        (
            Rates { force: -progress.field * progress.density, ..Rates::new(transport) },
            collision_rate,
        )
    }

    fn cell(
        &self,
        index: usize,
        worker: &mut Worker,
        (next, sum, progress, mass, report): CellState,
    ) {
        let (problem, dt, (weight, reach)) = (self.problem, self.dt, STAGES[self.number]);
        let start = &self.start[index * sum.len()..];
        worker.watch.restart();
        if self.number == 0 {
            sum.fill(0.0);
        }
        let (rates, collision_rate) = self.rates(index, worker, progress);
        progress.sum.add(weight, &rates);
        report.collision_rate = collision_rate;
        update(sum, [&worker.rate], move |sum, [rate]| sum + weight * rate);
        if self.number + 1 < STAGES.len() {
            Weights::first_order(reach * dt).advance(start, &worker.rate, next);
        } else {
            Weights::first_order(dt).advance(start, sum, next);
        }
        if problem.field.is_some() {
            *mass = mass_rate(self.part, index, &rates, &mut worker.rate);
        }
        worker.watch.lap(Phase::Transport);
    }
}

type CellState<'a> =
    (&'a mut [f64], &'a mut [f64], &'a mut Progress, &'a mut MassRate, &'a mut Report);

impl Direct {
    /// Takes the field through the stage `number`, and after the last through the step. Collective.
    fn advance_field(&mut self, number: usize, dt: f64) {
        let Centred { ledger: Ledger { cells, field: Some((field, _)), .. }, mass_rates, .. } =
            &mut self.state
        else {
            return;
        };
        let ((weight, reach), circuit) = (STAGES[number], field.conduct(mass_rates));
        for (index, (progress, mass)) in self.progress.iter_mut().zip(&mut *mass_rates).enumerate()
        {
            progress.sum.work -= weight * progress.field * circuit;
            progress.mass_flux += weight * mass.flux;
            progress.density = cells[index].moments.value.density() + reach * dt * mass.density;
            progress.field = cells[index].field + reach * dt * field.rate_at(index);
            *mass =
                MassRate { density: progress.sum.transport.density(), flux: progress.mass_flux };
        }
        if number + 1 == STAGES.len() {
            field.conduct(mass_rates);
            field.advance(0.0, dt);
        }
    }
}

impl Scheme for Direct {
    fn step(&mut self, weights: Weights, watch: &mut Stopwatch) {
        let size = self.state.problem.grid.size();
        for (progress, cell) in self.progress.iter_mut().zip(&self.state.ledger.cells) {
            *progress = Progress {
                density: cell.moments.value.density(),
                field: cell.field,
                ..Progress::default()
            };
        }
        for number in 0..STAGES.len() {
            let Centred { problem, ledger, f, knudsen, transport, mass_rates, workers, .. } =
                &mut self.state;
            let [held, next] = &mut self.stages;
            let input = if number == 0 { &*f } else { &*held };
            transport.sweep(input, watch, |part, watch| {
                let stage = Stage {
                    problem,
                    number,
                    dt: weights.dt,
                    part,
                    start: f,
                    input,
                    knudsen,
                    filter_rate: ledger.filter_rate,
                };
                let (next, sum) = (next.par_chunks_mut(size), self.sum.par_chunks_mut(size));
                let cells = (next, sum, &mut self.progress, &mut *mass_rates, &mut ledger.reports)
                    .into_par_iter();
                in_small_jobs(cells.enumerate())
                    .filter(|(index, _)| part.contains(*index))
                    .for_each(|(index, cell)| {
                        stage.cell(index, &mut workers.get(), cell);
                    });
                watch.lap_shared(workers.iter_mut().map(|worker| &mut worker.watch));
            });
            std::mem::swap(held, next);
            self.advance_field(number, weights.dt);
            watch.lap(Phase::Reduction);
        }
        let Centred { problem, ledger, f, workers, .. } = &mut self.state;
        std::mem::swap(f, &mut self.stages[0]);
        let Ledger { cells, reports, field, .. } = ledger;
        let all = (f.par_chunks_mut(size), &self.progress, cells, reports).into_par_iter();
        in_small_jobs(all.enumerate()).for_each(|(index, (f, progress, cell, report))| {
            let field = field.as_ref().map_or(0.0, |(field, _)| field.at(index));
            cell.advance(Weights::first_order(weights.dt), &progress.sum, field);
            let (equilibrium, moments) = (&mut workers.get().maxwellians[0], cell.moments.value);
            equilibrium.set(&problem.grid, moments, problem.conserve);
            report.integrals = finish(problem, (equilibrium, moments), f);
        });
        ledger.settle_field();
        watch.lap(Phase::Reduction);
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
        self.state.arrays(None)
    }

    fn refresh(&mut self) {
        self.state.refresh();
    }
}
