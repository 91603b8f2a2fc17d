//! The penalized scheme of Filbet and Jin (2010) and of Jin and Yan (2011), for f at cell centres:
//!
//! `U' = U - dt <m (v.grad f + a.df/dv)>`,
//! `f' = f - dt (v.grad f + a.df/dv) + (dt/knudsen) [Q(M + h) - Q(M) + beta P (h' - h)]`,
//!
//! with `h = f - M(U)`. U' comes first, so the implicit part is linear.

use std::borrow::Cow;

use rayon::prelude::*;

use super::centred::Centred;
use super::fits::Fits;
use super::forcing::{Electric, advance_cell};
use super::penalty::Worker;
use super::spare::Spare;
use crate::equation::{Cell, Equation, Ledger, Rates, Report, Scratch, State};
use crate::parallel::{PerThread, Phase, Stopwatch, World, in_small_jobs};
use crate::simd::{Buffer, prefetch_ahead, prefetch_all};
use crate::solve::method::Solver;
use crate::solve::scheme::Scheme;
use crate::solve::weights::Weights;
use crate::transport::{Outflow, Part, Stage};
use crate::velocity::Conserved;

pub struct Penalized {
    centred: Centred,
    /// The level before f, which a step overwrites with the level after it.
    other: Buffer,
    /// Takes its place, where a step can overwrite f as it goes.
    spare: Option<Spare>,
    /// Only at second order.
    extrapolated: Option<Buffer>,
    /// They wait here for the field.
    rates: Vec<Rates>,
    fits: Vec<Fits>,
    /// The moments of the level before f.
    earlier: Vec<Conserved>,
    workers: PerThread<Worker>,
}

impl Penalized {
    pub fn new(world: World, solver: &Solver, ledger: Ledger) -> Self {
        let centred = Centred::new(world, solver, ledger);
        let reads_one_level = !solver.is_multistep() && solver.problem.field.is_none();
        let turns = centred.transport.turns().filter(|_| reads_one_level);
        let spare = turns.and_then(|turns| Spare::new(&turns, solver.problem.grid.size()));
        Self {
            other: Buffer::zeros(if spare.is_some() { 0 } else { centred.f.len() }),
            spare,
            extrapolated: solver.is_multistep().then(|| Buffer::zeros(centred.f.len())),
            rates: vec![Rates::default(); centred.ledger.cells.len()],
            fits: vec![
                Fits::new(&solver.problem, solver.is_multistep());
                centred.ledger.cells.len()
            ],
            earlier: vec![Fits::UNKNOWN; centred.ledger.cells.len()],
            workers: PerThread::new(Worker::new(solver)),
            centred,
        }
    }

    /// The step where there is a `spare`.
    fn overwrite(&mut self, spare: &Spare, weights: Weights, watch: &mut Stopwatch) {
        let Self { centred: Centred { equation, ledger, f, transport, .. }, fits, workers, .. } =
            self;
        transport.sweep_over(f, weights.explicit_time(), watch, &mut |stage, watch| match stage {
            Stage::Work(part, f) => {
                let step = Step { equation, weights, current: f, explicit: f, streams: false };
                let all = ((&mut ledger.cells, &mut *fits), &mut ledger.reports).into_par_iter();
                in_small_jobs(all.enumerate()).filter(|(index, _)| part.contains(*index)).for_each(
                    |(index, (cell, report))| {
                        let (worker, next) = (&mut *workers.get(), &mut *spare.place(index));
                        worker.scratch.watch.begin_cell();
                        prefetch_all(cell.0);
                        cell.1.current.prefetch();
                        let rates = step.transport((part, index), &mut worker.scratch, next);
                        *report = step.relax(
                            (part, index),
                            worker,
                            cell,
                            (rates, Electric::default()),
                            next,
                        );
                    },
                );
                watch.lap_shared(workers.iter_mut().map(|worker| &mut worker.scratch.watch));
            }
            Stage::Done(turn, f) => {
                spare.release(turn, f);
                watch.lap(Phase::Transport);
            }
        });
    }
}

/// What all the cells of a step read.
struct Step<'a> {
    equation: &'a Equation,
    weights: Weights,
    current: &'a [f64],
    /// Where the explicit terms are taken.
    explicit: &'a [f64],
    /// Whether the next level lies in the order of the cells, so that it is worth fetching ahead.
    streams: bool,
}

impl Step<'_> {
    fn levels(&self, index: usize) -> [&[f64]; 2] {
        let size = self.equation.problem.grid.size();
        [self.current, self.explicit].map(|level| &level[index * size..][..size])
    }

    /// Turns the level before f, in `next`, into f after transport.
    fn transport(
        &self,
        (part, index): (&dyn Part, usize),
        scratch: &mut Scratch,
        next: &mut [f64],
    ) -> Rates {
        let ([f, _], plane) = (self.levels(index), self.equation.problem.grid.plane_size());
        Rates::new(part.rate(index, &mut scratch.rate[..plane], &mut |start, rate| {
            let next = &mut next[start..][..rate.len()];
            let fetched = if self.streams { rate.len() } else { 0 };
            prefetch_ahead(&next[..fetched / 2]);
            self.weights.advance(&f[start..], rate, next);
            prefetch_ahead(&next[fetched / 2..fetched]);
        }))
    }

    /// The forces, the moment equations and the collisions.
    fn relax(
        &self,
        place @ (_, index): (&dyn Part, usize),
        worker: &mut Worker,
        (cell, fits): (&mut Cell, &mut Fits),
        (rates, electric): (Rates, Electric),
        next: &mut [f64],
    ) -> Report {
        let (&Self { equation, weights, .. }, problem) = (self, &self.equation.problem);
        let (explicit, macroscopic) =
            ((index, self.levels(index)[1]), (&mut *cell, rates, electric));
        advance_cell((equation, weights), explicit, macroscopic, &mut worker.scratch, next);
        worker.scratch.watch.lap(Phase::Transport);

        worker.target.set(&problem.grid, cell.moments.value, problem.conserve);
        let (knudsen, mut collision_rate) = (equation.knudsen[index], 0.0);
        if worker.relaxer.is_some() {
            self.find_deviation(place, worker, fits);
        }
        fits.advance(&worker.target);
        let Worker {
            scratch: Scratch { operator, equilibrium: old, deviation, watch, .. },
            relaxer,
            target: new,
            ..
        } = worker;
        if let Some((relaxer, operator)) = relaxer.as_mut().zip(operator.as_mut()) {
            let state = (if weights.is_multistep() { &*new } else { old }, &deviation[..]);
            collision_rate = relaxer.relax(
                (&problem.grid, operator),
                state,
                weights.dt / knudsen,
                Some(new),
                next,
            ) / knudsen;
        }
        watch.lap(Phase::Collision);
        let integrals = equation.finish((new, cell.moments.value), next);
        watch.lap(Phase::Reduction);
        Report { integrals, collision_rate }
    }

    /// Gives the worker the h at which collisions are taken, and at first order its Maxwellian.
    fn find_deviation(
        &self,
        place @ (_, index): (&dyn Part, usize),
        worker: &mut Worker,
        fits: &Fits,
    ) {
        let (problem, weights, [f, explicit]) =
            (&self.equation.problem, self.weights, self.levels(index));
        let (grid, is_restrained) = (&problem.grid, worker.is_restrained(weights));
        let Scratch { equilibrium: old, deviation, rate: spare, .. } = &mut worker.scratch;
        old.adopt(grid, &fits.current);
        let Some(previous) = fits.previous.as_ref().filter(|_| weights.is_multistep()) else {
            return old.deviation(grid, explicit, deviation);
        };
        old.subtract(grid, 1.0 + weights.ratio, explicit, deviation);
        if is_restrained {
            old.deviation(grid, f, spare);
        }
        // h is extrapolated, not f less an extrapolated M: it then vanishes with the Knudsen number.
        old.adopt(grid, previous);
        old.add_to(grid, weights.ratio, deviation);
        worker.restrain((self.equation, weights), place, explicit);
    }
}

impl Scheme for Penalized {
    fn step(&mut self, weights: Weights, watch: &mut Stopwatch) {
        if let Some(spare) = self.spare.take() {
            self.overwrite(&spare, weights, watch);
            self.spare = Some(spare);
            return;
        }
        let Self {
            centred: Centred { equation, ledger, f, transport, mass_rates },
            other,
            extrapolated,
            rates,
            fits,
            earlier,
            workers,
            ..
        } = self;
        let explicit = match extrapolated.as_mut().filter(|_| weights.is_multistep()) {
            Some(extrapolated) => {
                weights.extrapolate(f, other, extrapolated);
                watch.lap(Phase::Transport);
                &*extrapolated
            }
            None => &*f,
        };
        let (step, size) = (
            Step { equation, weights, current: f, explicit, streams: true },
            equation.problem.grid.size(),
        );
        let Ledger { cells, reports, field, .. } = ledger;
        earlier.iter_mut().zip(&*cells).for_each(|(earlier, cell)| *earlier = cell.moments.value);
        // A field needs the transport of every cell first. Without one, each cell is finished while it is in cache.
        transport.sweep(explicit, weights.explicit_time(), watch, &mut |part, watch| {
            let all = (
                other.par_chunks_mut(size),
                (&mut *cells, &mut *fits),
                &mut *reports,
                &mut *rates,
                &mut *mass_rates,
            );
            let all = in_small_jobs(all.into_par_iter().enumerate())
                .filter(|(index, _)| part.contains(*index));
            all.for_each(|(index, (next, cell, report, waiting, mass))| {
                let worker = &mut *workers.get();
                worker.scratch.watch.begin_cell();
                let rates = step.transport((part, index), &mut worker.scratch, next);
                if equation.problem.field.is_none() {
                    *report =
                        step.relax((part, index), worker, cell, (rates, Electric::default()), next);
                } else {
                    (*waiting, *mass) =
                        (rates, Equation::mass_rate((part, index), &rates, &mut worker.scratch));
                    worker.scratch.watch.lap(Phase::Transport);
                }
            });
            watch.lap_shared(workers.iter_mut().map(|worker| &mut worker.scratch.watch));
        });
        if let Some(field) = field {
            let electric = Electric::advance(field, mass_rates, weights);
            watch.lap(Phase::Reduction);
            transport.revisit(explicit, &mut |part| {
                let all =
                    (other.par_chunks_mut(size), (&mut *cells, &mut *fits), &mut *reports, &*rates)
                        .into_par_iter();
                in_small_jobs(all.enumerate()).for_each(|(index, (next, cell, report, &rates))| {
                    let (worker, electric) = (&mut *workers.get(), electric(index));
                    worker.scratch.watch.begin_cell();
                    *report = step.relax((part, index), worker, cell, (rates, electric), next);
                })
            });
            watch.lap_shared(workers.iter_mut().map(|worker| &mut worker.scratch.watch));
        }
        std::mem::swap(f, other);
        ledger.settle_field(weights.end());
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
        let cells = self.centred.ledger.decomposition.clone();
        let mut state =
            self.centred.state(self.extrapolated.is_some().then_some(&mut self.other[..]));
        if self.extrapolated.is_some() {
            state.add(
                Some(0),
                &cells,
                &[(State::EARLIER_MOMENTS, 5)],
                bytemuck::cast_slice_mut(&mut self.earlier),
            );
        }
        state
    }

    fn refresh(&mut self, time: f64) {
        let Self { centred: Centred { equation, ledger, .. }, fits, earlier, .. } = self;
        (fits, &ledger.cells, earlier).into_par_iter().for_each(|(fits, cell, earlier)| {
            fits.refit(&equation.problem, &cell.moments, earlier)
        });
        self.centred.refresh(time);
    }
}
