//! The nonlinear solver on the shifted residual, for the stages of one implicit step.

use super::control::Control;
use super::iteration::{Iteration, Standing};
use super::ledger::Ledger;
use super::measure::Measure;
use crate::discrete::{MacroscopicState, Residual, Shift, State};
use crate::equation::Problem;
use crate::parallel::{ExactSums, Stopwatch};
use crate::simd::Buffer;
use crate::simd::loops::{sums, update};
use crate::velocity::Conserved;

/// A stage takes at most so many iterations, and so many without a gain.
const MOST_ITERATIONS: usize = 60;
const MOST_IDLE: usize = 10;

/// A stage is brief if at most about this share of the molecules collide in it, or meet a boundary.
const BRIEF: f64 = 0.05;

/// A combination of levels of f, each for all the species.
pub type Combination<'a> = [(f64, &'a [Buffer])];

/// It is made anew for each step, so that a step depends on nothing but its start.
pub struct Stages {
    iteration: Iteration,
}

/// How large a solution and its change are, in the norm of the iteration.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sizes {
    /// Since the start of the step.
    pub change: f64,
    /// From uniform equilibrium.
    pub departure: f64,
    pub noise: f64,
}

impl Stages {
    /// For a step from `state`, whose last stage has this `residual`. Collective.
    pub fn new(residual: &Residual, state: &State, ledger: &Ledger) -> Self {
        let mut iteration = Iteration::new(residual, &state.macroscopic);
        let (problem, macroscopic) = (&residual.discretisation.problem, &state.macroscopic);
        let collisions =
            macroscopic.centres.iter().enumerate().flat_map(|(index, &point)| {
                problem.stress_rates(macroscopic.moments(index), point)
            });
        let crossings = iteration
            .members
            .iter()
            .map(|own| own.measure.gas().temperature.sqrt() / own.reference.chord);
        let fastest =
            residual.discretisation.world.max(collisions.chain(crossings).fold(0.0, f64::max));
        iteration.is_brief = fastest < BRIEF * residual.shift_rate();
        iteration.control = Control::near();
        // A long step damps the rounding in a chamber's totals no more than a steady state does.
        for (member, kept) in iteration.members.iter_mut().zip(&ledger.own) {
            member.invariants = kept.foreseen(problem);
        }
        iteration.shared =
            ledger.shared.as_ref().filter(|_| ledger.own.len() > 1).map(|it| it.foreseen(problem));
        Self { iteration }
    }

    /// The size of `levels`. Collective.
    pub fn size(&self, residual: &Residual, levels: &Combination) -> f64 {
        let (world, problem) = (residual.discretisation.world, &residual.discretisation.problem);
        let of = |(own, measure): (usize, &Measure)| {
            let grid = &residual.discretisation.equations[own].problem.grid;
            let mut sum = Buffer::zeros(grid.size());
            let squares = (0..levels[0].1[own].len()).step_by(grid.size()).map(|start| {
                sum.fill(0.0);
                for &(weight, level) in levels {
                    update(&mut sum, [&level[own][start..]], move |sum, [f]| sum + weight * f);
                }
                let [nodes] = sums([&sum], |[value]| [value * value]);
                [measure.square(Conserved::of(grid, &sum)) + measure.node_weight * nodes]
            });
            ExactSums::of(world, squares)[0]
        };
        let measures = self.iteration.members.iter().map(|member| &member.measure);
        (measures.enumerate().map(of).sum::<f64>() / problem.mesh.cell_count() as f64).sqrt()
    }

    /// Tells the iteration the totals of the root of `residual`. Collective.
    fn aim(&mut self, residual: &Residual, macroscopic: &MacroscopicState) {
        let Some(Shift { rate, source }) = residual.shift else { return };
        let mut whole = vec![Conserved::default(); macroscopic.cells.len()];
        for ((member, part), source) in
            self.iteration.members.iter_mut().zip(macroscopic.each()).zip(source)
        {
            let Problem { grid, sources, .. } = &*member.problem;
            let cells = source.chunks_exact(grid.size()).zip(&part.centres).zip(&mut whole);
            let values = cells.map(|((source, &centre), whole)| {
                let born = sources
                    .iter()
                    .map(|it| Conserved::of_gas(it.gas(centre, residual.time), grid.freedoms()));
                let value =
                    born.fold(Conserved::of(grid, source), |sum, born| sum + born) * rate.recip();
                *whole += value;
                value
            });
            member.invariants.aim(part, values);
        }
        self.iteration.shared.iter_mut().for_each(|it| it.aim(macroscopic, whole.iter().copied()));
    }

    /// Moves `state` to the root of `residual`, in a step from `start`. `wanted` gives the error that is aimed at, and that
    /// which will do if the iteration stalls. Gives `None` if it reaches neither. Collective.
    pub fn solve(
        &mut self,
        residual: &mut Residual,
        (state, start): (&mut State, &[Buffer]),
        watch: &mut Stopwatch,
        wanted: impl Fn(Sizes) -> [f64; 2],
    ) -> Option<Sizes> {
        self.iteration.control.begin_stage();
        self.aim(residual, &state.macroscopic);
        self.iteration.adopt(residual, state);
        let (mut least, mut idle, mut fallback) = (f64::INFINITY, 0, None);
        for _ in 0..MOST_ITERATIONS {
            let standing = self.iteration.iterate(residual, state, watch);
            if residual.discretisation.advance_boundaries(&mut state.macroscopic, None) {
                residual.update_faces(&state.f, watch);
            }
            let change = self.size(residual, &[(1.0, &state.f), (-1.0, start)]);
            if !change.is_finite() || self.iteration.control.is_wild() {
                return None;
            }
            let Some(Standing { left, step, departure, noise }) = standing else { continue };
            let sizes = Sizes { change, departure, noise };
            let [aim, enough] = wanted(sizes);
            if left <= aim {
                return Some(sizes);
            }
            (least, idle) = if step < 0.8 * least { (step, 0) } else { (least, idle + 1) };
            // A limiter that flickers leaves steps that do not shrink, and lead nowhere.
            let is_flicker = idle >= MOST_IDLE && left.is_finite() && 3.0 * step <= enough;
            fallback = (left <= enough || is_flicker).then_some(sizes);
            if idle >= MOST_IDLE {
                break;
            }
        }
        fallback
    }
}
