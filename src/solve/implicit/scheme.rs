//! The implicit method as a scheme, which tries each step until it converges and is accurate.

use std::borrow::Cow;

use super::attempt::{Levels, STAGE, Span};
use super::pace::Pace;
use crate::discrete::{Arrays, Copies, MacroscopicState, Semidiscretisation, State};
use crate::equation::Regime;
use crate::parallel::{Stopwatch, World};
use crate::solve::bdf2::Bdf2;
use crate::solve::clock::{Clock, Ramp};
use crate::solve::method::Solver;
use crate::solve::scheme::Scheme;
use crate::solve::steady::{on_faces, trace_rays};
use crate::transport::{Faces, Outflow};
use crate::velocity::Integrals;

/// One step is tried at most so often.
const MOST_ATTEMPTS: usize = 30;

/// The first step is no shorter than this share of the time in which a molecule crosses a cell. A vacuum that fills looks the
/// same on all shorter scales.
const FIRST: f64 = 1e-5;

/// Rays carry the molecules of a steady source once they have had the time to cross the domain so often.
const FILLED: f64 = 10.0;

pub struct Implicit {
    discretisation: Semidiscretisation<Faces>,
    state: State,
    levels: Levels,
    solver: Solver,
    pace: Pace,
    copies: Copies,
    damping_step: Option<f64>,
    /// The time from which rays are to be traced, until they are.
    rays_from: f64,
}

impl Implicit {
    /// Collective.
    pub fn new(world: World, solver: &Solver, state: State) -> Self {
        let (problem, stepping) = (&solver.problem, &solver.stepping);
        let crossing =
            problem.mesh.longest() / Regime::of(&problem.pooled(), 0.0).gas.temperature.sqrt();
        Self {
            discretisation: on_faces(world, solver, &state.macroscopic),
            levels: Levels::new(&state),
            solver: solver.clone(),
            pace: Pace::new(problem, stepping),
            copies: Copies::new(world),
            damping_step: stepping.damping_step(problem),
            rays_from: if stepping.formulas.is_empty() { FILLED * crossing } else { f64::INFINITY },
            state,
        }
    }

    /// Says whether they begin at `time`. Collective.
    fn begin_rays(&mut self, time: f64) -> bool {
        time >= self.rays_from && {
            self.rays_from = f64::INFINITY;
            trace_rays(&mut self.discretisation, &self.state.macroscopic)
        }
    }

    /// One step from `start` towards `target`, of about the `wanted` length. Gives its end, and the length that the next should
    /// have. After a failure the state is as it was. Collective.
    fn advance(
        &mut self,
        [start, target]: [f64; 2],
        mut wanted: f64,
        watch: &mut Stopwatch,
    ) -> Result<[f64; 2], String> {
        let first = FIRST * self.solver.crossing_rate.recip().min(target);
        let Self { discretisation, state, levels, pace, solver: Solver { stepping, .. }, .. } =
            self;
        if stepping.switches_at(start) {
            pace.has_rate = 0.0;
        }
        levels.remember(state);
        let least = self.damping_step.filter(|&dt| stepping.is_slow(start, dt)).unwrap_or(0.0);
        let (shortest, mut cause) =
            (if start > 0.0 { Pace::shortest(start) } else { first }, String::new());
        for _ in 0..MOST_ATTEMPTS {
            let (length, left) = (pace.capped(wanted.max(least)).max(shortest), target - start);
            // Two equal steps are better than a long one and a sliver.
            let count = (left / length * (1.0 - 1e-9)).ceil();
            let end = if count <= 1.0 { target } else { start + length.min(left / count.min(2.0)) };
            let [end, last] = stepping.reach(start, end, STAGE);
            let span = Span { start, dt: end - start, last, has_rate: pace.has_rate > 0.0 };
            let is_shortest = span.dt <= 2.0 * shortest;
            let inner = |sizes| pace.inner(stepping, sizes);
            let Some(trial) = levels.attempt(discretisation, state, span, watch, inner) else {
                levels.undo(discretisation, state);
                pace.retreat(span.dt);
                cause = format!("not even one of {:.1e} converges to a physical gas", span.dt);
                if is_shortest {
                    break;
                }
                continue;
            };
            let (sizes, ratio) =
                (trial.sizes, trial.error / pace.allowed(stepping.tolerance, trial.sizes));
            let fitting = if stepping.is_given { wanted } else { pace.fitting(span.dt, ratio) };
            cause = format!("the solution changes too fast for one of {:.1e}", span.dt);
            if ratio > 1.0 && !stepping.is_given && !is_shortest && span.dt > 1.001 * least {
                levels.undo(discretisation, state);
                wanted = fitting;
                continue;
            }
            let mut next = *pace;
            if next.advance(start, span.dt, sizes) {
                levels.undo(discretisation, state);
                break;
            }
            *pace = next;
            levels.take(discretisation, state, (span, trial), watch);
            // A step that was cut short of an output says little against the longer one.
            let is_cut = span.dt < 0.5 * wanted && end == target && fitting > span.dt;
            return Ok([end, if is_cut { wanted.max(fitting) } else { fitting }]);
        }
        self.settle(start);
        Err(cause)
    }

    /// Makes all that is derived from the state that of `time`. Collective.
    fn settle(&mut self, time: f64) {
        let State { macroscopic, f } = &mut self.state;
        let each = self.solver.problem.each().zip(macroscopic.each_mut()).zip(&*f);
        for ((own, part), f) in each {
            for (report, f) in part.reports.iter_mut().zip(f.chunks_exact(own.grid.size())) {
                report.integrals = Integrals::of(&own.grid, f);
            }
        }
        macroscopic.gather(&self.solver.problem);
        self.discretisation.update_faces(f, time, &mut Stopwatch::start());
    }
}

impl Scheme for Implicit {
    fn step(&mut self, bdf2: Bdf2, watch: &mut Stopwatch) {
        let mut clock = Clock { time: bdf2.start, ..Clock::new(bdf2.length(), 0.0) };
        clock.set_dt(clock.dt);
        while clock.time < bdf2.end() && self.march(&mut clock, bdf2.end(), None, watch).is_ok() {}
    }

    fn march(
        &mut self,
        clock: &mut Clock,
        target: f64,
        _: Option<Ramp>,
        watch: &mut Stopwatch,
    ) -> Result<(), String> {
        let mut after = *clock;
        if self.solver.stepping.is_given {
            after.tick(target);
        }
        let mut time = clock.time;
        loop {
            let goal = if self.solver.stepping.is_given { after.time } else { target };
            let outcome = self.advance([time, goal], clock.dt, watch);
            let Ok([end, next]) = outcome else {
                // The substeps that have been taken stay.
                if time > clock.time {
                    (clock.step, clock.time) = (clock.step + 1, time);
                    clock.set_dt(clock.dt);
                }
                return outcome.map(drop);
            };
            time = end;
            if self.begin_rays(time) {
                self.pace.has_rate = 0.0;
                self.discretisation.update_faces(&self.state.f, time, watch);
            }
            if !self.solver.stepping.is_given {
                (clock.step, clock.time, clock.dt) = (clock.step + 1, end, next);
                return Ok(());
            } else if end == goal {
                *clock = after;
                return Ok(());
            }
        }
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
        arrays.add_level("distribution", &self.solver.problem, &mut self.state.f);
        arrays.begin_private();
        arrays.add_level("rate", &self.solver.problem, &mut self.levels.rate);
        arrays.add_global("pace", bytemuck::cast_slice(&[self.pace]), &mut self.copies);
        arrays
    }

    fn discard_private(&mut self) {
        (self.pace.has_rate, self.copies) = (0.0, Copies::new(self.discretisation.world));
    }

    fn refresh(&mut self, time: f64) {
        self.copies.recover(bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.pace)));
        self.discretisation.adopt(&mut self.state.macroscopic);
        self.begin_rays(time);
        self.discretisation.update_faces(&self.state.f, time, &mut Stopwatch::start());
    }
}
