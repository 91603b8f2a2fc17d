//! The nonlinear solver on the shifted residual, for the stages of one implicit step.

use super::control::Control;
use super::iteration::{Iteration, Standing};
use super::measure::Measure;
use crate::discrete::{Residual, State};
use crate::parallel::{ExactSums, Stopwatch};
use crate::simd::Buffer;
use crate::simd::loops::{sums, update};
use crate::velocity::Conserved;

/// A stage takes at most so many iterations, and so many without a gain.
const MOST_ITERATIONS: usize = 60;
const MOST_IDLE: usize = 10;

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
    pub fn new(residual: &Residual, state: &State) -> Self {
        let mut iteration = Iteration::new(residual, &state.macroscopic);
        iteration.control = Control::near();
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
