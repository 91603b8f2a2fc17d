//! One step of TR-BDF2 (Bank and others 1985), with the error estimate of Hosea and Shampine (1996).
//!
//! Its two implicit stages solve `Y = b + d dt R(Y)` with one matrix. It starts from the rate K that the last stage of the
//! step before implies: `R(y)` itself would be the iteration's error over the collision time. Where there is none, the
//! step is the two-stage SDIRK one, which has the same matrix and is as accurate and as stable.

use std::f64::consts::SQRT_2;

use rayon::prelude::*;

use crate::discrete::{Cell, MacroscopicState, Residual, Semidiscretisation, Shift, State};
use crate::equation::Problem;
use crate::parallel::{ExactSums, Phase, Rows, Stopwatch};
use crate::physics::BySpecies;
use crate::simd::Buffer;
use crate::simd::loops::update;
use crate::solve::steady::{Combination, Ledger, Sizes, Stages};
use crate::transport::Faces;
use crate::velocity::Conserved;

const D: f64 = 1.0 - 0.5 * SQRT_2;
const W: f64 = 0.25 * SQRT_2;

/// The share of a step at which its first stage is, with a rate.
pub const STAGE: f64 = 2.0 * D;

/// A first guess is extrapolated only while no density or heat moves by more than this factor.
const TRUSTED: f64 = 1.5;

/// A step fails if it leaves a negative mass or heat of this share of the whole.
const OVERDRAWN: f64 = 1e-3;

/// The levels of a step, besides the solution.
pub struct Levels {
    /// K.
    pub rate: Vec<Buffer>,
    /// At the start: f, and the cells of each species.
    start: Vec<Buffer>,
    cells: Vec<Vec<Cell>>,
    unknowns: Vec<f64>,
    /// `b / (d dt)`.
    source: Vec<Buffer>,
}

#[derive(Clone, Copy)]
pub struct Span {
    pub start: f64,
    pub dt: f64,
    /// The time of the formulas at its end.
    pub last: f64,
    pub has_rate: bool,
}

/// A step that has converged, and is yet to be taken or undone.
pub struct Trial {
    pub sizes: Sizes,
    pub error: f64,
    ledger: Ledger,
}

/// `out = kept out + levels`.
fn combine(out: &mut [Buffer], kept: f64, levels: &Combination) {
    const PIECE: usize = 4096;
    for (own, out) in out.iter_mut().enumerate() {
        out.par_chunks_mut(PIECE).enumerate().for_each(|(piece, out)| {
            update(out, [], move |out, []| if kept == 0.0 { 0.0 } else { kept * out });
            for &(weight, level) in levels {
                update(out, [&level[own][piece * PIECE..]], move |out, [f]| out + weight * f);
            }
        });
    }
}

/// Adds `change` to f and its moments, if that is safe everywhere. Collective.
fn extrapolate(
    discretisation: &Semidiscretisation<Faces>,
    state: &mut State,
    change: &Combination,
) {
    let (problem, mut is_safe) = (&discretisation.problem, true);
    let reached = |((own, species), part): ((usize, &Problem), &MacroscopicState)| {
        let size = species.grid.size();
        let of = |(index, cell): (usize, &Cell)| {
            change.iter().fold(cell.moments.value, |sum, &(weight, level)| {
                sum + Conserved::of(&species.grid, &level[own][index * size..][..size]) * weight
            })
        };
        part.cells.par_iter().enumerate().map(of).collect::<Vec<_>>()
    };
    let each = problem.each().enumerate().zip(state.macroscopic.each());
    let moments: Vec<_> = each.map(reached).collect();
    for (part, moments) in state.macroscopic.each().iter().zip(&moments) {
        for (old, new) in part.cells.iter().map(|cell| cell.moments.value).zip(moments) {
            let pairs = [[old.density(), new.density()], [old.heat(), new.heat()]];
            is_safe &= pairs.iter().all(|[old, new]| TRUSTED * old.min(*new) >= old.max(*new));
        }
    }
    if discretisation.world.max(f64::from(!is_safe)) == 0.0 {
        combine(&mut state.f, 1.0, change);
        for (part, moments) in state.macroscopic.each_mut().iter_mut().zip(moments) {
            part.cells.iter_mut().zip(moments).for_each(|(cell, it)| cell.moments.value = it);
        }
        state.macroscopic.gather(problem);
    }
}

/// Collective.
fn is_overdrawn(discretisation: &Semidiscretisation<Faces>, state: &State) -> bool {
    let shares = state.macroscopic.each().iter().map(|part| {
        let terms = part.cells.iter().zip(&part.sizes).map(|(cell, size)| {
            let [mass, heat] = [cell.moments.value.density(), cell.moments.value.heat()];
            [-mass, mass, -heat, cell.moments.value.energy()].map(|term| size * term.max(0.0))
        });
        let [lack, mass, cold, energy] = ExactSums::of(discretisation.world, terms);
        lack > OVERDRAWN * mass || cold > OVERDRAWN * energy
    });
    shares.fold(false, |any, own| any | own)
}

impl Levels {
    pub fn new(state: &State) -> Self {
        let (rate, start, source) = (state.zeros(), state.zeros(), state.zeros());
        Self { rate, start, source, cells: Vec::new(), unknowns: Vec::new() }
    }

    /// Keeps the state that a step starts from.
    pub fn remember(&mut self, State { macroscopic, f }: &State) {
        combine(&mut self.start, 0.0, &[(1.0, f)]);
        self.cells = macroscopic.each().iter().map(|part| part.cells.clone()).collect();
        self.unknowns.clone_from(&macroscopic.unknowns.values);
    }

    /// Goes back to it. Collective.
    pub fn undo(&self, discretisation: &mut Semidiscretisation<Faces>, state: &mut State) {
        let State { macroscopic, f } = state;
        combine(f, 0.0, &[(1.0, &self.start)]);
        for (part, cells) in macroscopic.each_mut().iter_mut().zip(&self.cells) {
            part.cells.copy_from_slice(cells);
        }
        macroscopic.gather(&discretisation.problem);
        macroscopic.unknowns.values.clone_from(&self.unknowns);
        discretisation.adopt(macroscopic);
    }

    /// Moves `state` from where it was remembered to the end of the `span`. `wanted` is that of [`Stages::solve`].
    /// Collective.
    pub fn attempt(
        &mut self,
        discretisation: &mut Semidiscretisation<Faces>,
        state: &mut State,
        Span { start: time, dt, last, has_rate }: Span,
        watch: &mut Stopwatch,
        wanted: impl Fn(Sizes) -> [f64; 2],
    ) -> Option<Trial> {
        let Self { rate, start, source, .. } = self;
        let (problem, sigma) = (discretisation.problem.clone(), (D * dt).recip());
        // The place of the first stage, the weights of the start and of that stage, and what it counts for in `b`.
        let (share, weights) = if has_rate { (STAGE, [W, W]) } else { (D, [0.0, 1.0 - D]) };
        let (middle, lever, known) = (time + share * dt, weights[1] / D, f64::from(has_rate));
        let mut ledger =
            Ledger::new(discretisation.world, &problem, &state.macroscopic, &[middle, last]);
        if has_rate {
            ledger.count(&problem, &state.macroscopic, time, weights[0] * dt);
        }
        let shift = Some(Shift { rate: sigma, source });
        let mut stages =
            Stages::new(&Residual { discretisation, time: last, shift }, state, &ledger);

        combine(source, 0.0, &[(sigma, start), (known, rate)]);
        if has_rate {
            extrapolate(discretisation, state, &[(share * dt, rate)]);
        }
        let shift = Some(Shift { rate: sigma, source });
        let residual = &mut Residual { discretisation, time: middle, shift };
        stages.solve(residual, (state, start), watch, &wanted)?;
        ledger.count(&problem, &state.macroscopic, middle, weights[1] * dt);

        combine(source, 0.0, &[(sigma * (1.0 - lever), start), (sigma * lever, &state.f)]);
        // The first stage has moved f by `moved (source - sigma start)`.
        let moved = (sigma * lever).recip();
        if has_rate {
            let (far, bent) = (moved * (share.powi(-2) - 1.0), dt * (1.0 - share.recip()));
            extrapolate(
                discretisation,
                state,
                &[(far, source), (-far * sigma, start), (bent, rate)],
            );
        }
        let shift = Some(Shift { rate: sigma, source });
        let residual = &mut Residual { discretisation, time: last, shift };
        let sizes = stages.solve(residual, (state, start), watch, &wanted)?;
        ledger.count(&problem, &state.macroscopic, last, D * dt);

        // Of the start's rate, of the first stage's move, and of the last stage's.
        let [a, b, c] = if has_rate {
            [-4.0 * W * dt / 3.0, 1.0 / (3.0 * D), -2.0 / 3.0]
        } else {
            [0.0, -1.0, 1.0]
        };
        let estimate: &Combination = &[
            (a, rate),
            (b * moved - c / sigma, source),
            (-b * moved * sigma, start),
            (c, &state.f),
        ];
        let error = stages.size(residual, estimate);
        (!is_overdrawn(discretisation, state)).then_some(Trial { sizes, error, ledger })
    }

    /// Ends the step of this `span` with its `trial`. Collective.
    pub fn take(
        &mut self,
        discretisation: &mut Semidiscretisation<Faces>,
        State { macroscopic, f }: &mut State,
        (span, trial): (Span, Trial),
        watch: &mut Stopwatch,
    ) {
        let (world, problem) = (discretisation.world, discretisation.problem.clone());
        combine(&mut self.rate, 0.0, &[((D * span.dt).recip(), f), (-1.0, &self.source)]);
        trial.ledger.close(&problem, macroscopic, &self.cells);
        let rows = f.iter_mut().zip(problem.each());
        let rows = rows.map(|(values, own)| Rows { values, width: own.grid.size() });
        let columns: BySpecies<_> = rows.zip(macroscopic.columns().1).collect();
        discretisation.for_each(columns, watch, |equations, _, workspace, species| {
            let each = species.into_iter().zip(equations).zip(&mut workspace.species);
            for (((f, (cell, report)), equation), scratch) in each {
                scratch.equilibrium.set(&equation.problem.grid, cell.moments.value, true);
                report.integrals = equation.finish(&scratch.equilibrium, cell.moments.value, f);
            }
            workspace.watch().lap(Phase::Reduction);
        });
        for (own, limited) in macroscopic.limit(world, &problem).into_iter().flatten().enumerate() {
            let part = &mut macroscopic.each_mut()[own];
            discretisation.equations[own].follow_limiter(&limited, part, &mut f[own], false);
        }
        macroscopic.gather(&problem);
        discretisation.update_faces(f, span.last, watch);
    }
}
