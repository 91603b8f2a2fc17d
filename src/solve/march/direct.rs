//! The classical fourth-order Runge-Kutta scheme on the equation's residual, explicit in everything.
//!
//! The moment equations and the field go through the same stages.

use std::borrow::Cow;

use rayon::prelude::*;

use super::centred::Centred;
use crate::equation::{Equation, Instant, Ledger, Rates, Scratch, State};
use crate::parallel::{PerThread, Phase, Stopwatch, World, in_small_jobs};
use crate::physics::MassRate;
use crate::simd::Buffer;
use crate::simd::loops::update;
use crate::solve::method::Solver;
use crate::solve::scheme::Scheme;
use crate::solve::weights::Weights;
use crate::transport::Outflow;

/// For each stage, its weight and the share of the step at which the next one is taken.
pub(super) const STAGES: [(f64, f64); 4] =
    [(1.0 / 6.0, 0.5), (1.0 / 3.0, 0.5), (1.0 / 3.0, 1.0), (1.0 / 6.0, 1.0)];

/// A cell at the coming stage, and the weighted rates of those before it.
#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    pub at: Instant,
    pub sum: Rates,
    mass: MassRate,
}

pub struct Direct {
    centred: Centred,
    /// The input of this stage, and that of the next.
    stages: [Buffer; 2],
    /// The weighted sum of the rates so far.
    sum: Buffer,
    progress: Vec<Progress>,
    workers: PerThread<Scratch>,
}

impl Direct {
    pub fn new(world: World, solver: &Solver, ledger: Ledger) -> Self {
        let centred = Centred::new(world, solver, ledger);
        let sum = Buffer::zeros(centred.f.len());
        Self {
            stages: [sum.clone(), sum.clone()],
            sum,
            progress: vec![Progress::default(); centred.ledger.cells.len()],
            workers: PerThread::new(Scratch::new(&solver.problem, solver.operator())),
            centred,
        }
    }

    /// The stage `number`, which is at `time`. The last leaves the level after the step.
    fn take_stage(&mut self, number: usize, (time, dt): (f64, f64), watch: &mut Stopwatch) {
        let Self {
            centred: Centred { equation, ledger, f, transport, mass_rates },
            stages: [held, next],
            sum,
            progress,
            workers,
        } = self;
        let ((weight, reach), size) = (STAGES[number], equation.problem.grid.size());
        let input = if number == 0 { &*f } else { &*held };
        transport.sweep(input, time, watch, &mut |part, watch| {
            let cells = (
                next.par_chunks_mut(size),
                sum.par_chunks_mut(size),
                &mut *progress,
                &mut *mass_rates,
                &mut ledger.reports,
            );
            let cells = in_small_jobs(cells.into_par_iter().enumerate())
                .filter(|(index, _)| part.contains(*index));
            cells.for_each(|(index, (next, sum, progress, mass, report))| {
                let (scratch, start) = (&mut *workers.get(), &f[index * size..]);
                scratch.watch.begin_cell();
                let (at, rates) = (Instant { time, ..progress.at }, &mut Rates::default());
                (*rates, report.collision_rate) =
                    equation.residual((part, index), at, &input[index * size..][..size], scratch);
                progress.sum.add(weight, rates);
                progress.at.moments = ledger.cells[index].moments.value
                    + (rates.transport + rates.forces) * (reach * dt);
                if number == 0 {
                    sum.fill(0.0);
                }
                update(sum, [&scratch.rate], move |sum, [rate]| sum + weight * rate);
                Weights::first_order(reach * dt).advance(
                    start,
                    if number + 1 < STAGES.len() { &scratch.rate } else { sum },
                    next,
                );
                if equation.problem.field.is_some() {
                    *mass = Equation::mass_rate((part, index), rates, scratch);
                }
                scratch.watch.lap(Phase::Transport);
            });
            watch.lap_shared(workers.iter_mut().map(|scratch| &mut scratch.watch));
        });
        std::mem::swap(held, next);
    }
}

/// Takes the field through the stage `number`, and after the last through the step. Collective.
pub(super) fn advance_field(
    ledger: &mut Ledger,
    (progress, mass_rates): (&mut [Progress], &mut [MassRate]),
    number: usize,
    Weights { start, dt, .. }: Weights,
) {
    let Ledger { cells, field: Some(field), .. } = ledger else { return };
    let ((weight, reach), circuit) = (STAGES[number], field.conduct(mass_rates));
    let applied = field
        .applied(start + reach * dt)
        .zip(field.applied(start))
        .map_or(0.0, |(later, first)| later - first);
    for (index, (progress, mass)) in progress.iter_mut().zip(&mut *mass_rates).enumerate() {
        progress.sum.add_circuit(weight * circuit, progress.at.field);
        progress.mass = progress.mass.plus(mass.times(weight));
        progress.at.field = cells[index].field + reach * dt * field.rate_at(index) + applied;
        *mass = progress.mass;
    }
    if number + 1 == STAGES.len() {
        field.conduct(mass_rates);
        let charging = field.advance(0.0, dt, start + dt);
        for (index, progress) in progress.iter_mut().enumerate() {
            progress.sum.add_circuit(charging, 0.5 * (cells[index].field + field.at(index)));
        }
    }
}

impl Scheme for Direct {
    fn step(&mut self, weights: Weights, watch: &mut Stopwatch) {
        for (progress, cell) in self.progress.iter_mut().zip(&self.centred.ledger.cells) {
            let at =
                Instant { time: weights.start, field: cell.field, moments: cell.moments.value };
            *progress = Progress { at, ..Progress::default() };
        }
        let mut time = weights.start;
        for (number, (_, reach)) in STAGES.into_iter().enumerate() {
            self.take_stage(number, (time, weights.dt), watch);
            advance_field(
                &mut self.centred.ledger,
                (&mut self.progress, &mut self.centred.mass_rates),
                number,
                weights,
            );
            watch.lap(Phase::Reduction);
            time = weights.start + reach * weights.dt;
        }
        let Centred { equation, ledger, f, .. } = &mut self.centred;
        std::mem::swap(f, &mut self.stages[0]);
        let (Ledger { cells, reports, field, .. }, problem) = (&mut *ledger, &equation.problem);
        let all =
            (f.par_chunks_mut(problem.grid.size()), &self.progress, cells, reports).into_par_iter();
        in_small_jobs(all.enumerate()).for_each(|(index, (f, progress, cell, report))| {
            cell.advance(
                (0.0, weights.dt),
                &progress.sum,
                field.as_ref().map_or(0.0, |field| field.at(index)),
            );
            let (equilibrium, moments) = (&mut self.workers.get().equilibrium, cell.moments.value);
            equilibrium.set(&problem.grid, moments, problem.conserve);
            report.integrals = equation.finish((equilibrium, moments), f);
        });
        ledger.settle_field(time);
        watch.lap(Phase::Reduction);
    }

    fn ledger(&self) -> &Ledger {
        &self.centred.ledger
    }

    fn ledger_mut(&mut self) -> &mut Ledger {
        &mut self.centred.ledger
    }

    fn distribution(&self, _: usize) -> Cow<'_, [f64]> {
        Cow::Borrowed(&self.centred.f)
    }

    fn outflows(&self, _: usize, visit: &mut dyn FnMut(Outflow)) {
        self.centred.transport.outflows(visit);
    }

    fn state(&mut self) -> State<'_> {
        self.centred.state(None)
    }

    fn refresh(&mut self, time: f64) {
        self.centred.refresh(time);
    }
}
