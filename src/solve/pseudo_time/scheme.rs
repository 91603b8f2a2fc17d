//! The steps, and how far they have to go.

use std::borrow::Cow;
use std::f64::consts::PI;

use super::rebalance::{rebalance, slabs};
use super::sweep::{Line, Medium, frequencies};
use crate::boundary::Beyond;
use crate::discrete::{
    Arrays, Copies, FaceWork, Instant, MacroscopicState, Semidiscretisation, State, Stride,
    Tendency,
};
use crate::parallel::{ExactSums, Phase, Rows, Stopwatch, World};
use crate::physics::{BySpecies, MassRate};
use crate::simd::Buffer;
use crate::simd::loops::update;
use crate::solve::bdf2::Bdf2;
use crate::solve::method::Solver;
use crate::solve::scheme::{Convergence, Scheme};
use crate::transport::Outflow;
use crate::velocity::{Conserved, Integrals};

/// An iteration has a step for each cell, so that a wave crosses the domain, and at least these.
const FEWEST_STEPS: usize = 32;

/// The inverse of a cell's step, over the frequency of its shortest wave.
const ACOUSTIC: f64 = 0.7;

/// The share of each change that is taken, at first and at least: WENO answers far more strongly than the sweep's flux. It
/// falls by the factor each time that so many iterations have gained nothing.
const DAMPING: [f64; 2] = [0.3, 0.06];
const CAUTION: (f64, usize) = (0.6, 6);

/// No step is longer than this many crossings of the domain by the fastest node.
const LONGEST: f64 = 4.0;

/// The bounds on the ratio of one iteration's change to the last, from which the error follows.
const RATIOS: [f64; 2] = [0.5, 0.95];

/// A change below the first is rounding. Below the second it is the flicker of WENO's weights, if more caution does not end it.
const NOISE: f64 = 1e-13;
const FLICKER: f64 = 1e-4;

/// How the last iterations went.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Progress {
    /// The changes of the last two, and the least so far.
    changes: [f64; 2],
    least: f64,
    idle: f64,
    damping: f64,
    flows: Conserved,
}

impl Progress {
    const START: Self = Self {
        changes: [1.0; 2],
        least: f64::MAX,
        idle: 0.0,
        damping: DAMPING[0],
        flows: Conserved([0.0; 5]),
    };
}

pub struct PseudoTime {
    discretisation: Semidiscretisation,
    state: State,
    /// That of each species, and the change of one.
    residuals: Vec<Buffer>,
    spare: Buffer,
    tendencies: Vec<Vec<Tendency>>,
    media: Vec<Vec<Medium>>,
    frequencies: Vec<Vec<f64>>,
    face_work: Option<FaceWork>,
    progress: Progress,
    copies: Copies,
    has_given_up: bool,
}

impl PseudoTime {
    /// Collective.
    pub fn new(world: World, solver: &Solver, state: State) -> Self {
        let (cells, species) = (state.macroscopic.cells.len(), state.f.len());
        Self {
            discretisation: solver.semidiscretisation(world, &state.macroscopic),
            residuals: state.zeros(),
            spare: Buffer::zeros(state.f.iter().map(|f| f.len()).max().unwrap_or(0)),
            tendencies: vec![vec![Tendency::default(); cells]; species],
            media: vec![vec![Medium::default(); cells]; species],
            frequencies: (0..species).map(|own| frequencies(&solver.problem, own)).collect(),
            face_work: FaceWork::new(&solver.problem, cells),
            progress: Progress::START,
            copies: Copies::new(world),
            has_given_up: false,
            state,
        }
    }

    /// Leaves the `residuals`. Collective.
    fn evaluate(&mut self, watch: &mut Stopwatch) {
        let Self {
            discretisation,
            state: State { macroscopic, f },
            residuals,
            tendencies,
            media,
            ..
        } = self;
        let (problem, macroscopic) = (discretisation.problem.clone(), &*macroscopic);
        let cells = &macroscopic.cells;
        let species: BySpecies<_> = macroscopic.each().iter().map(|own| &own.cells[..]).collect();
        let field = macroscopic.field.as_ref();
        let electrons: Vec<_> = (0..cells.len()).map(|index| field?.electrons_at(index)).collect();
        let first = macroscopic.block.start[0];
        discretisation.visit(f, 0.0, watch, &mut |pass| {
            let arrays = residuals
                .iter_mut()
                .zip(problem.each())
                .zip(tendencies.iter_mut().zip(&mut *media));
            let columns = arrays.map(|((values, own), (tendencies, media))| {
                (Rows { values, width: own.grid.size() }, &mut tendencies[..], &mut media[..])
            });
            pass.for_each(columns.collect::<BySpecies<_>>(), |index, workspace, rows| {
                let moments: BySpecies<_> =
                    species.iter().map(|own| own[index].moments.value).collect();
                let (field, width) = (cells[index].field, problem.mesh.volume(first + index));
                pass.residual(
                    index,
                    Instant { time: 0.0, field, moments: &moments, shift: None },
                    workspace,
                );
                let waves = electrons[index].map_or(0.0, |_| {
                    ACOUSTIC
                        * problem
                            .oscillation(moments.iter().copied(), electrons[index], width)
                            .max(0.0)
                            .sqrt()
                });
                let each = rows.into_iter().zip(&workspace.species).zip(problem.each());
                for (number, (((change, tendency, medium), scratch), own)) in each.enumerate() {
                    change.copy_from_slice(&scratch.rate);
                    let (grid, gas) = (&own.grid, own.bounded_gas(moments[number]));
                    let [along, across @ ..] =
                        own.acceleration(pass.species[0].equation.centres[index], 0.0, gas);
                    let partners = problem.exchange_of(number).map_or(0.0, |(_, other)| {
                        moments[other].density().max(0.0) / own.units.mass()
                    });
                    let rate = waves
                        + grid.fastest(0) / (LONGEST * problem.mesh.length(0))
                        + scratch.collision_rate()
                        + (1..3)
                            .map(|axis| PI * across[axis - 1].abs() / grid.spacing(axis))
                            .sum::<f64>();
                    (*tendency, *medium) = (
                        scratch.tendency,
                        Medium { rate, partners, width, acceleration: along + own.charge * field },
                    );
                }
            });
        });
    }

    /// Adds the drag that makes the field's work what is due. Collective.
    fn settle_work(&mut self, watch: &mut Stopwatch) {
        let Self {
            discretisation,
            state: State { macroscopic, f },
            residuals,
            tendencies,
            media,
            face_work,
            ..
        } = self;
        let (Some(work), Some(mut field)) = (face_work.as_mut(), macroscopic.field.take()) else {
            return;
        };
        let problem = discretisation.problem.clone();
        let exchange = problem.exchange_rate();
        let of = |own: usize, index: usize| {
            (tendencies[own][index].charge, macroscopic.each()[own].cells[index].moments.value)
        };
        work.apportion(&problem, &mut field, Stride { memory: 0.0, dt: 1.0 }, of);
        macroscopic.field = Some(field);
        let rows = residuals
            .iter_mut()
            .zip(problem.each())
            .map(|(values, own)| Rows { values, width: own.grid.size() });
        discretisation.for_each(
            rows.collect::<BySpecies<_>>(),
            watch,
            |equations, index, workspace, rows| {
                for (own, (change, scratch)) in
                    rows.into_iter().zip(&mut workspace.species).enumerate()
                {
                    let (Medium { rate, partners, acceleration, .. }, size) =
                        (media[own][index], change.len());
                    let dt = (rate
                        + exchange * partners
                        + acceleration.abs() / equations[own].problem.grid.spacing(0))
                    .recip();
                    let (mut drag, mut tendency) =
                        (std::mem::take(&mut scratch.rate), tendencies[own][index]);
                    drag.fill(0.0);
                    let f = &f[own][index * size..][..size];
                    equations[own].drag(
                        [work.shares[own][index].due, dt],
                        f,
                        scratch,
                        &mut drag,
                        &mut tendency,
                    );
                    update(change, [&drag], move |change, [drag]| change + drag / dt);
                    scratch.rate = drag;
                }
                workspace.watch().lap(Phase::Transport);
            },
        );
    }

    /// Rebalances the ions by the last residual, with so many `steps` to follow. Collective.
    fn diffuse(&mut self, steps: usize) {
        let (world, problem) = (self.discretisation.world, self.discretisation.problem.clone());
        for (number, own) in problem.each().enumerate().filter(|(_, own)| !own.is_fixed) {
            let is_open = [0, 1]
                .map(|side| own.boundaries[side].as_ref().is_some_and(|it| it.is_permeable()));
            let (last, span) = (
                (&self.media[number][..], &self.residuals[number][..]),
                steps as f64 * self.progress.damping,
            );
            let slabs = slabs(&problem, &self.state.macroscopic, number, last, span)
                .map(|own| world.gather(&own));
            let Some(psi) = slabs.and_then(|all| rebalance(&all, is_open)) else { continue };
            let cells = self.state.f[number].chunks_exact_mut(own.grid.size());
            for (f, cell) in cells.zip(self.state.macroscopic.block.numbers()) {
                let factor = 1.0 + psi[cell] * self.progress.damping / DAMPING[0];
                update(f, [], move |f, []| factor * f);
            }
        }
    }

    /// If it `diffuses`, so many steps follow. Collective.
    fn take_step(&mut self, diffuses: Option<usize>, watch: &mut Stopwatch) {
        self.evaluate(watch);
        diffuses.into_iter().for_each(|steps| self.diffuse(steps));
        self.settle_work(watch);
        let Self {
            discretisation,
            state: State { macroscopic, f },
            residuals,
            spare,
            tendencies,
            media,
            frequencies,
            ..
        } = self;
        let (world, problem) = (discretisation.world, &discretisation.problem);
        for (number, own) in problem.each().enumerate().filter(|(_, own)| !own.is_fixed) {
            let mirrors = [0, 1].map(|side| {
                own.boundaries[side].as_ref().is_some_and(|it| it.beyond() == Beyond::Mirrored)
            });
            let line = Line {
                world,
                cells: &macroscopic.decomposition,
                grid: &own.grid,
                media: &media[number],
                frequencies: &frequencies[number],
                mirrors,
            };
            let change = &mut spare[..residuals[number].len()];
            line.solve(&residuals[number], change);
            let damping = self.progress.damping;
            update(&mut f[number], [change], move |f, [change]| f + damping * change);
            for (cell, f) in macroscopic.each_mut()[number]
                .cells
                .iter_mut()
                .zip(f[number].chunks_exact(own.grid.size()))
            {
                cell.moments.value = Conserved::of(&own.grid, f);
            }
        }
        watch.lap(Phase::Transport);
        if let Some(mut field) = macroscopic.field.take() {
            let charge = |index: usize| {
                tendencies.iter().fold(MassRate::default(), |sum, own| sum.plus(own[index].charge))
            };
            field.conduct(&Vec::from_iter((0..macroscopic.cells.len()).map(charge)));
            // A side that floats all but follows its current.
            let span = LONGEST * problem.mesh.length(0) / problem.grid.fastest(0);
            field.equilibrate(macroscopic.charges(problem), 0.0, span, 0.0);
            field.advance(0.0, span, 0.0);
            field.rest();
            macroscopic.field = Some(field);
            macroscopic.copy_field();
        }
        watch.lap(Phase::Moments);
    }

    /// What leaves through each of this rank's boundary faces.
    fn loads(&self) -> Vec<Conserved> {
        let mut loads = Vec::new();
        (0..self.state.f.len())
            .for_each(|own| self.outflows(own, &mut |outflow| loads.push(outflow.load)));
        loads
    }

    /// The greatest change of a moment since `before`, over the greatest of its kind and species. Collective.
    fn change_since(&self, before: &[Vec<Conserved>]) -> f64 {
        let change = |(own, before): (&MacroscopicState, &Vec<Conserved>)| {
            let mut most = [0.0_f64; 5];
            for (cell, &before) in own.cells.iter().zip(before) {
                let (now, change) = (cell.moments.value, cell.moments.value - before);
                let push = change.momentum().into_iter().map(f64::abs).sum();
                let terms = [
                    now.density(),
                    now.energy(),
                    change.density().abs(),
                    push,
                    change.energy().abs(),
                ];
                most = std::array::from_fn(|k| most[k].max(terms[k]));
            }
            let [mass, energy, changes @ ..] = self.discretisation.world.max_each(most);
            let shares = changes.into_iter().zip([mass, (mass * energy).sqrt(), energy]);
            shares.map(|(change, scale)| change / scale).fold(0.0, f64::max)
        };
        self.state.macroscopic.each().iter().zip(before).map(change).fold(0.0, f64::max)
    }
}

impl Scheme for PseudoTime {
    fn step(&mut self, _: Bdf2, watch: &mut Stopwatch) {
        let values = |own: &MacroscopicState| {
            Vec::from_iter(own.cells.iter().map(|cell| cell.moments.value))
        };
        let (before, loads) =
            (Vec::from_iter(self.state.macroscopic.each().iter().map(values)), self.loads());
        let problem = self.discretisation.problem.clone();
        let steps = problem.mesh.cell_count().max(FEWEST_STEPS);
        (0..steps).for_each(|step| self.take_step((step == 0).then_some(steps), watch));
        let State { macroscopic, f } = &mut self.state;
        for ((own, state), f) in problem.each().zip(macroscopic.each_mut()).zip(&*f) {
            let cells = state.reports.iter_mut().zip(f.chunks_exact(own.grid.size()));
            cells.for_each(|(report, f)| report.integrals = Integrals::of(&own.grid, f));
        }
        macroscopic.gather(&problem);
        self.discretisation.update_faces(f, 0.0, watch);
        let flows =
            self.loads().into_iter().zip(loads).map(|(now, then)| (now - then).0.map(f64::abs));
        let flows = Conserved(ExactSums::of(self.discretisation.world, flows));
        let (change, Progress { changes: [last, _], least, idle, mut damping, .. }) =
            (self.change_since(&before), self.progress);
        let idle = if change < least { 0.0 } else { idle + 1.0 };
        if idle as usize % CAUTION.1 == CAUTION.1 - 1 {
            damping = (CAUTION.0 * damping).max(DAMPING[1]);
        }
        self.progress =
            Progress { changes: [change, last], least: least.min(change), idle, damping, flows };
    }

    fn convergence(&self) -> Option<Convergence> {
        let Progress { changes: [change, last], idle, flows, .. } = self.progress;
        let ratio =
            if change > 0.0 { (change / last).clamp(RATIOS[0], RATIOS[1]) } else { RATIOS[0] };
        let to_come = ratio / (1.0 - ratio);
        Some(Convergence {
            error: (change * to_come).min(1.0),
            to_come,
            flows,
            is_noise: change < NOISE || change < FLICKER && idle as usize >= 2 * CAUTION.1,
            idle: idle as usize,
            has_given_up: self.has_given_up,
        })
    }

    fn give_up(&mut self) {
        self.has_given_up = true;
    }

    fn macroscopic(&self) -> &MacroscopicState {
        &self.state.macroscopic
    }

    fn macroscopic_mut(&mut self) -> &mut MacroscopicState {
        &mut self.state.macroscopic
    }

    fn distribution(&self, species: usize) -> Cow<'_, [f64]> {
        Cow::Borrowed(&self.state.f[species])
    }

    fn outflows(&self, species: usize, visit: &mut dyn FnMut(Outflow)) {
        self.discretisation.outflows(species, visit);
    }

    fn state(&mut self) -> Arrays<'_> {
        let mut arrays = self.state.macroscopic.arrays();
        arrays.add_level("distribution", &self.discretisation.problem, &mut self.state.f);
        arrays.begin_private();
        arrays.add_global("pseudo_time", bytemuck::cast_slice(&[self.progress]), &mut self.copies);
        arrays
    }

    fn discard_private(&mut self) {
        (self.progress, self.copies) = (Progress::START, Copies::new(self.discretisation.world));
    }

    fn refresh(&mut self, _: f64) {
        self.copies.recover(bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.progress)));
        self.discretisation.adopt(&mut self.state.macroscopic);
        self.discretisation.update_faces(&self.state.f, 0.0, &mut Stopwatch::start());
    }
}
