//! The iteration, as a scheme whose steps count for time.

use std::borrow::Cow;

use rayon::prelude::*;

use super::anderson::{self, DEPTH, History, PRODUCTS};
use super::control::{Control, Findings};
use super::correction::{Correction, Iterate};
use super::footing::Footing;
use super::invariants::Invariants;
use super::measure::Measure;
use super::moments::Moments;
use super::survey::{safe_share, survey};
use crate::equation::{Equation, Ledger, Scratch, State};
use crate::parallel::{ExactSums, PerThread, Phase, Stopwatch, World, in_small_jobs};
use crate::physics::collision::Precision;
use crate::simd::Buffer;
use crate::simd::loops::{sums, update};
use crate::solve::method::Solver;
use crate::solve::scheme::{Convergence, Scheme};
use crate::solve::weights::Weights;
use crate::transport::{Background, Faces, Outflow, Spatial, Transport};
use crate::velocity::{Conserved, Factors};

/// Of f: itself, the correction, the earlier ones, and what travels in the downwind solve.
pub const COPIES: f64 = 2.25 + DEPTH as f64;

pub struct Steady {
    world: World,
    equation: Equation,
    ledger: Ledger,
    f: Buffer,
    shapes: Vec<Factors>,
    transport: Faces,
    workers: PerThread<Scratch>,
    solver: Solver,
    /// That of the workers now, and that which the solver starts in.
    precisions: [Precision; 2],
    correction: Correction,
    moments: Moments,
    invariants: Invariants,
    measure: Measure,
    footing: Footing,
    histories: Buffer,
    control: Control,
    /// A checkpoint is made of arrays over the cells, so each gets a copy.
    controls: Vec<Control>,
}

impl Steady {
    /// Collective.
    pub fn new(world: World, solver: &Solver, ledger: Ledger) -> Self {
        let (problem, grid, cells) = (&solver.problem, &solver.problem.grid, ledger.cells.len());
        let (domain, equation) =
            (problem.domain(world, &ledger.decomposition), Equation::new(problem, &ledger));
        let measure = Measure::of(world, problem, &ledger);
        let footing = Footing::new(problem, measure.gas());
        Self {
            world,
            f: equation.initial(),
            equation,
            shapes: vec![Factors::new(grid); cells],
            transport: Faces::new(domain, grid, problem.spatial == Spatial::Linear),
            workers: PerThread::new(Scratch::new(problem, solver.operator())),
            solver: solver.clone(),
            precisions: [solver.precision(); 2],
            correction: Correction::new(world, problem, &ledger),
            moments: Moments::new(world, problem, &ledger, footing),
            invariants: Invariants::new(world, problem, &ledger),
            measure,
            footing,
            histories: Buffer::zeros(cells * anderson::site_size(grid.size())),
            control: Control::new(),
            controls: vec![Control::new(); cells],
            ledger,
        }
    }

    fn choose_precision(&mut self) {
        let (problem, [current, first]) = (&self.equation.problem, &mut self.precisions);
        let wanted = problem.precision.unwrap_or(if self.control.is_rough() {
            *first
        } else {
            Precision::Double
        });
        // Once in double, it would be a waste to go back, but a restart must take the same course.
        if std::mem::replace(current, wanted) != wanted {
            self.workers = PerThread::new(Scratch::new(problem, self.solver.operator_in(wanted)));
        }
    }

    /// Gives the share of the correction that may be missing. Collective.
    fn correct(&mut self, watch: &mut Stopwatch) -> f64 {
        let Self { equation, ledger, f, shapes, transport, workers, correction, moments, .. } =
            self;
        if self.control.needs_matrix() {
            moments.renew(&equation.problem, ledger, transport.limiters());
        }
        moments.prepare(&equation.problem, ledger, self.control.damping);
        watch.lap(Phase::Moments);
        correction.evaluate(
            &Iterate { equation, ledger, f, shapes, workers },
            transport,
            &moments.damping,
        );
        watch.lap_shared(workers.iter_mut().map(|scratch| &mut scratch.watch));
        let at = Iterate { equation, ledger, f, shapes, workers };
        let missing = correction.solve(&at, transport, (moments, &self.invariants), watch);
        correction.scale(self.control.mixing);
        self.invariants.restore(ledger, &mut correction.conserved);
        missing
    }

    /// The share of each of `changes` that is safe, and the share of all the cells in which that is
    /// not the whole. Collective.
    fn safe_shares(&self, changes: &[Conserved]) -> (Vec<f64>, f64) {
        let (problem, measure) = (&self.equation.problem, &self.measure);
        let cells = (&self.ledger.cells, changes).into_par_iter();
        let shares: Vec<_> = cells
            .map(|(cell, &change)| {
                safe_share(problem, (measure, &self.footing), [cell.moments.value, change])
            })
            .collect();
        let [cut] = ExactSums::of(self.world, shares.iter().map(|&share| [f64::from(share < 1.0)]));
        (shares, cut / problem.mesh.cell_count() as f64)
    }

    fn histories(
        histories: &mut [f64],
        size: usize,
        count: usize,
    ) -> impl IndexedParallelIterator<Item = History<'_>> {
        histories
            .par_chunks_mut(anderson::site_size(size))
            .map(move |site| History::new(site, count))
    }

    /// Takes the step that the correction and the earlier ones call for. Gives the sizes of the
    /// correction and of the step, and the share of the cells in which it was cut. Collective.
    fn advance(&mut self) -> [f64; 3] {
        let (measure, footing) = (&{ self.measure }, self.footing);
        let (size, count) = (self.equation.problem.grid.size(), self.control.steps());
        let Correction { conserved, rest, .. } = &self.correction;
        let cells = Self::histories(&mut self.histories, size, count)
            .zip(conserved)
            .zip(rest.par_chunks(size));
        let products: Vec<_> = cells
            .map(|((mut history, &conserved), rest)| history.compare((conserved, rest), measure))
            .collect();
        let products = ExactSums::of(self.world, products.into_iter());
        let weights = anderson::weights(&products, self.control.usable());
        let cells = Self::histories(&mut self.histories, size, count).zip(conserved);
        let mut steps: Vec<_> =
            cells.map(|(history, &conserved)| history.combine(weights, conserved)).collect();
        let (shares, cut) = self.safe_shares(&steps);
        steps.iter_mut().zip(&shares).for_each(|(step, &share)| *step = *step * share);
        self.invariants.restore(&self.ledger, &mut steps);

        let Self {
            equation,
            ledger,
            f,
            shapes,
            workers,
            correction: Correction { conserved, rest, .. },
            moments,
            ..
        } = self;
        let (problem, grid, Ledger { cells, reports, block, centres, .. }) =
            (&equation.problem, &equation.problem.grid, ledger);
        let changes = (
            Self::histories(&mut self.histories, size, count),
            &*conserved,
            rest.par_chunks_mut(size),
            steps,
            shares,
        );
        let all = (changes, (f.par_chunks_mut(size), shapes, cells, reports)).into_par_iter();
        let squares: Vec<_> = in_small_jobs(all.enumerate())
            .map(
                |(
                    index,
                    ((mut history, &conserved, rest, step, share), (f, shape, cell, report)),
                )| {
                    let maxwellian = &mut workers.get().equilibrium;
                    history.advance((weights, share), [conserved, step], rest);
                    update(f, [rest], |f, [rest]| f + rest);
                    // In a cell of many free paths, even the square of the step is a large departure from
                    // equilibrium, so there f moves with its Maxwellian. In a thin one, that is no help.
                    let width = problem
                        .mesh
                        .volume(block.number(index))
                        .powf(1.0 / problem.mesh.dims() as f64);
                    let curved =
                        1.0 - 1.0 / (1.0 + (moments.backgrounds[index].opacity * width).powi(2));
                    maxwellian.adopt(grid, shape);
                    maxwellian.add_moments(grid, step * (1.0 - curved), f);
                    maxwellian.add_to(grid, -curved, f);
                    cell.moments.value += step;
                    maxwellian.set(
                        grid,
                        footing.moments(problem, centres[index], cell.moments.value),
                        true,
                    );
                    maxwellian.add_to(grid, curved, f);
                    report.integrals = equation.finish((maxwellian, cell.moments.value), f);
                    shape.copy_from(maxwellian.factors());
                    [measure.square(step)
                        + measure.node_weight * sums([rest], |[rest]| [rest * rest])[0]]
                },
            )
            .collect();
        let [step] = ExactSums::of(self.world, squares.into_iter());
        let [correction, step] = [products[PRODUCTS - 1], step]
            .map(|sum| (sum / problem.mesh.cell_count() as f64).sqrt());
        [correction, step, cut]
    }

    /// Replaces a first guess that the iteration could not start from. Collective.
    fn begin(&mut self) {
        let (problem, grid) = (&self.equation.problem, &self.equation.problem.grid);
        let Some(guess) = self.footing.better_guess(self.world, problem, &self.ledger) else {
            return;
        };
        (self.f.par_chunks_mut(grid.size()), &mut self.ledger.cells, guess)
            .into_par_iter()
            .for_each(|(f, cell, moments)| {
                let maxwellian = &mut self.workers.get().equilibrium;
                cell.moments.value = moments;
                maxwellian.set(grid, moments, true);
                maxwellian.fill(grid, f);
            });
        self.rebuild();
    }

    /// Brings all that follows from f and the ledger up to date. Collective.
    fn rebuild(&mut self) {
        let (problem, Ledger { cells, centres, .. }) = (&self.equation.problem, &self.ledger);
        (&mut self.shapes, cells, centres).into_par_iter().for_each(|(shape, cell, &centre)| {
            shape.set(
                &problem.grid,
                self.footing.moments(problem, centre, cell.moments.value),
                true,
            )
        });
        self.sweep(&mut Stopwatch::start());
    }

    /// Brings the faces up to date with f. Collective.
    fn sweep(&mut self, watch: &mut Stopwatch) {
        self.transport.sweep(&self.f, 0.0, watch, &mut |_, _| ());
    }
}

impl Scheme for Steady {
    fn step(&mut self, _: Weights, watch: &mut Stopwatch) {
        if self.control.steps() == 0 {
            self.begin();
        }
        self.choose_precision();
        let missing = self.correct(watch);
        let (_, cut) = self.safe_shares(&self.correction.conserved);
        if !self.control.rejects(cut) {
            let [correction, step, cut] = self.advance();
            let state = (&*self.equation.problem, &self.ledger);
            let survey = survey(
                self.world,
                state,
                (&self.measure, &self.footing),
                &self.moments.backgrounds,
                &self.correction.deviations,
            );
            self.control.observe(&Findings { correction, step, cut, missing, survey });
        }
        watch.lap(Phase::Transport);
        self.sweep(watch);
    }

    fn convergence(&self) -> Option<Convergence> {
        Some(self.control.convergence())
    }

    fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    fn ledger_mut(&mut self) -> &mut Ledger {
        &mut self.ledger
    }

    fn distribution(&self) -> Cow<'_, [f64]> {
        Cow::Borrowed(&self.f)
    }

    fn outflows(&self, visit: &mut dyn FnMut(Outflow)) {
        self.transport.outflows(visit);
    }

    fn state(&mut self) -> State<'_> {
        let (cells, size) = (self.ledger.decomposition.clone(), self.equation.problem.grid.size());
        self.controls.fill(self.control);
        let mut state = self.ledger.state();
        state.add(Some(0), &cells, &[("distribution", size)], &mut self.f);
        state.add(
            Some(0),
            &cells,
            &[("corrections", anderson::site_size(size))],
            &mut self.histories,
        );
        let backgrounds = bytemuck::cast_slice_mut(&mut self.moments.backgrounds);
        state.add(Some(0), &cells, &[("background", Background::SIZE)], backgrounds);
        state.add(
            None,
            &cells,
            &[("iteration", Control::SIZE)],
            bytemuck::cast_slice_mut(&mut self.controls),
        );
        state
    }

    fn refresh(&mut self, _: f64) {
        let own: [f64; Control::SIZE] =
            bytemuck::cast(self.controls.first().copied().unwrap_or_default());
        self.control = bytemuck::cast(own.map(|number| self.world.root_value(number)));
        self.rebuild();
    }
}
