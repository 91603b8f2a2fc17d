//! The levels of h, and the sweep that advances them.

use std::borrow::Cow;

use rayon::prelude::*;

use super::step::{Bench, Step};
use super::tables::Tables;
use crate::equation::{Equation, Ledger, Rates, State};
use crate::parallel::{PerThread, Phase, Stopwatch, World, in_small_jobs};
use crate::simd::Buffer;
use crate::solve::march::centred::Centred;
use crate::solve::march::fits::Fits;
use crate::solve::march::forcing::Electric;
use crate::solve::march::penalty::Worker;
use crate::solve::method::Solver;
use crate::solve::scheme::Scheme;
use crate::solve::weights::Weights;
use crate::transport::Outflow;
use crate::velocity::{Conserved, Maxwellian};

/// Euler's method amplifies the waves that `weno5` does not damp. With transport taken half a step
/// ahead it would not (Adams and Bashforth), and a little more keeps that so up to a CFL number of 0.45.
const LEAD: f64 = 0.6;

pub struct Collocated {
    /// Its f is `M + h` where the explicit terms are taken, and is made anew for each step.
    centred: Centred,
    levels: Levels,
    /// Whether it is of first order, and takes the [`LEAD`].
    is_damped: bool,
    /// They wait here for the field.
    rates: Vec<Rates>,
    benches: PerThread<Bench>,
}

struct Levels {
    deviation: Buffer,
    /// Where a step extrapolates, the level before it, which a step overwrites with the level after it.
    other: Option<Buffer>,
    /// U a step before. The ledger's last change gives that only to round-off.
    previous: Vec<Conserved>,
    fits: Vec<Fits>,
}

impl Levels {
    /// Sets `f` to `M + h`, plus `ahead` times its last change.
    fn assemble(&self, equation: &Equation, benches: &PerThread<Bench>, ahead: f64, f: &mut [f64]) {
        let (grid, size) = (&equation.problem.grid, equation.problem.grid.size());
        let other = self.other.as_ref().filter(|_| ahead > 0.0).unwrap_or(&self.deviation);
        let cells = f.par_chunks_mut(size).zip(&self.fits).enumerate();
        in_small_jobs(cells).for_each(|(index, (f, fits))| {
            let bench = &mut *benches.get();
            let tables = Tables::new(grid, fits, ahead > 0.0, &mut bench.tables);
            let levels = [&self.deviation, other].map(|level| &level[index * size..]);
            tables.combine(grid, ahead, (f, levels), move |_, m, [h, old]| {
                m + (h + ahead * (h - old))
            });
        });
    }
}

impl Collocated {
    /// Collective.
    pub fn new(world: World, solver: &Solver, ledger: Ledger) -> Self {
        let (centred, problem) = (Centred::new(world, solver, ledger), &solver.problem);
        let (grid, cells) = (&problem.grid, &centred.ledger.cells);
        let tables = [Maxwellian::new(grid), Maxwellian::new(grid)];
        let benches = PerThread::new(Bench { worker: Worker::new(solver), tables });
        let mut deviation = centred.f.clone();
        deviation.par_chunks_mut(grid.size()).zip(cells).for_each(|(h, cell)| {
            let maxwellian = &mut benches.get().worker.target;
            maxwellian.set(grid, cell.moments.value, problem.conserve);
            maxwellian.add_to(grid, -1.0, h);
        });
        let levels = Levels {
            other: solver.keeps_two_levels().then(|| Buffer::zeros(deviation.len())),
            deviation,
            previous: vec![Fits::UNKNOWN; cells.len()],
            fits: vec![Fits::new(problem, solver.keeps_two_levels()); cells.len()],
        };
        let (rates, is_damped) = (vec![Rates::default(); cells.len()], solver.is_damped());
        Self { centred, levels, is_damped, rates, benches }
    }
}

impl Scheme for Collocated {
    fn step(&mut self, weights: Weights, watch: &mut Stopwatch) {
        let Self {
            centred: Centred { equation, ledger, f, transport, mass_rates },
            levels,
            is_damped,
            rates,
            benches,
        } = self;
        let leads = *is_damped && weights.start > 0.0;
        let weights = Weights { lead: if leads { LEAD } else { weights.lead }, ..weights };
        levels.assemble(equation, benches, weights.lead, f);
        let Levels { deviation, other, previous, fits } = levels;
        let Ledger { cells, reports, field, .. } = ledger;
        previous.iter_mut().zip(&*cells).for_each(|(old, cell)| *old = cell.moments.value);
        watch.lap(Phase::Transport);

        let (current, next) = match other {
            Some(other) => (Some(&deviation[..]), other),
            None => (None, &mut *deviation),
        };
        let (step, size) =
            (Step { equation, weights, current, explicit: f }, equation.problem.grid.size());
        // A field needs the transport of every cell first. Without one, each cell is finished while it is in cache.
        transport.sweep(f, weights.explicit_time(), watch, &mut |part, watch| {
            let micro = (&mut *fits, next.par_chunks_mut(size)).into_par_iter();
            let all = (micro, &mut *cells, &mut *reports, &mut *rates, &mut *mass_rates);
            let all = in_small_jobs(all.into_par_iter().enumerate())
                .filter(|(index, _)| part.contains(*index));
            all.for_each(|(index, (micro, cell, report, waiting, mass))| {
                let bench = &mut *benches.get();
                let scratch = &mut bench.worker.scratch;
                scratch.watch.begin_cell();
                let rates = step.transport((part, index), scratch, micro.1);
                if equation.problem.field.is_none() {
                    let macroscopic = (cell, rates, Electric::default());
                    *report = step.finish((part, index), bench, macroscopic, micro);
                } else {
                    (*waiting, *mass) =
                        (rates, Equation::mass_rate((part, index), &rates, scratch));
                    scratch.watch.lap(Phase::Transport);
                }
            });
            watch.lap_shared(benches.iter_mut().map(|bench| &mut bench.worker.scratch.watch));
        });
        if let Some(field) = field {
            let electric = Electric::advance(field, mass_rates, weights);
            watch.lap(Phase::Reduction);
            transport.revisit(f, &mut |part| {
                let micro = (&mut *fits, next.par_chunks_mut(size)).into_par_iter();
                let all = (micro, &mut *cells, &mut *reports, &*rates).into_par_iter();
                in_small_jobs(all.enumerate()).for_each(|(index, (micro, cell, report, &rates))| {
                    let (bench, macroscopic) =
                        (&mut *benches.get(), (cell, rates, electric(index)));
                    bench.worker.scratch.watch.begin_cell();
                    *report = step.finish((part, index), bench, macroscopic, micro);
                })
            });
            watch.lap_shared(benches.iter_mut().map(|bench| &mut bench.worker.scratch.watch));
        }
        if let Some(other) = other {
            std::mem::swap(deviation, other);
        }
        ledger.settle_field(weights.end());
    }

    fn ledger(&self) -> &Ledger {
        &self.centred.ledger
    }

    fn ledger_mut(&mut self) -> &mut Ledger {
        &mut self.centred.ledger
    }

    fn distribution(&self, _: usize) -> Cow<'_, [f64]> {
        let mut f = vec![0.0; self.centred.f.len()];
        self.levels.assemble(&self.centred.equation, &self.benches, 0.0, &mut f);
        Cow::Owned(f)
    }

    fn outflows(&self, _: usize, visit: &mut dyn FnMut(Outflow)) {
        self.centred.transport.outflows(visit);
    }

    fn state(&mut self) -> State<'_> {
        let Centred { equation, ledger, .. } = &mut self.centred;
        let Levels { deviation, other, previous, .. } = &mut self.levels;
        let (cells, size) = (ledger.decomposition.clone(), equation.problem.grid.size());
        let mut state = ledger.state();
        state.add(Some(0), &cells, &[("deviation", size)], deviation);
        if let Some(other) = other {
            state.add(Some(0), &cells, &[("deviation_previous", size)], other);
            let previous = bytemuck::cast_slice_mut(previous);
            state.add(Some(0), &cells, &[(State::EARLIER_MOMENTS, 5)], previous);
        }
        state
    }

    fn refresh(&mut self, time: f64) {
        let Self { centred, levels, benches, .. } = self;
        let problem = &centred.equation.problem;
        let cells = (&mut levels.fits, &centred.ledger.cells, &mut levels.previous);
        cells
            .into_par_iter()
            .for_each(|(fits, cell, previous)| fits.refit(problem, &cell.moments, previous));
        levels.assemble(&centred.equation, benches, 0.0, &mut centred.f);
        centred.refresh(time);
    }
}
