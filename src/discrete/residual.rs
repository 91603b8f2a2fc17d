//! The residual `R(f, t) = -v.grad f - a.df/dv + [Q(f) - Q(M)]/knudsen - (sigma f - s)`.
//!
//! It is a pure function of the state and the time: no term sees a step, or an earlier evaluation. An
//! explicit method and the steady method have no last term. A method may also take the [terms](super::terms)
//! one by one, to fuse them with its own work while a cell is in cache.
//!
//! The moments of a force's term are those of its quadrature. Every method takes the exact ones of the
//! macroscopic update in their place.

use super::macroscopic::Rates;
use super::semidiscretisation::{Pass, Semidiscretisation};
use super::state::State;
use super::terms::{Forcing, Scratch};
use super::workspace::Workspace;
use crate::parallel::{Columns, Phase, Stopwatch};
use crate::physics::{BySpecies, Each};
use crate::simd::Buffer;
use crate::simd::loops::update;
use crate::transport::Faces;
use crate::velocity::Conserved;

/// The term `sigma f - s` of an implicit step. Backward Euler has `sigma = 1/dt` and `s = f_old/dt`.
#[derive(Clone, Copy)]
pub struct Shift<'a> {
    pub rate: f64,
    /// For each species, cell after cell.
    pub source: &'a [Buffer],
}

/// What the residual of a cell depends on, besides f.
#[derive(Clone, Copy)]
pub struct Instant<'a> {
    pub time: f64,
    pub field: f64,
    /// Those of the macroscopic state, for each species.
    pub moments: &'a [Conserved],
    pub shift: Option<Shift<'a>>,
}

/// The whole residual of a problem on a mesh of faces, whose root a nonlinear solver seeks.
pub struct Residual<'a> {
    pub discretisation: &'a mut Semidiscretisation<Faces>,
    pub time: f64,
    pub shift: Option<Shift<'a>>,
}

impl Residual<'_> {
    /// Sigma.
    pub fn shift_rate(&self) -> f64 {
        self.shift.map_or(0.0, |shift| shift.rate)
    }

    /// Must follow each change of f, and of the time. Collective.
    pub fn update_faces(&mut self, f: &[Buffer], watch: &mut Stopwatch) {
        self.discretisation.update_faces(f, self.time, watch);
    }

    /// Hands `take` the [residual](Pass::residual) of each cell, with its index and its row of `columns`.
    pub fn evaluate<C: Columns>(
        &mut self,
        State { macroscopic, f }: &State,
        watch: &mut Stopwatch,
        columns: C,
        take: impl Fn(usize, &mut Workspace, C::Row) + Sync,
    ) {
        let (time, shift, mut columns) = (self.time, self.shift, Some(columns));
        let species: BySpecies<_> = macroscopic.each().iter().map(|own| &own.cells[..]).collect();
        self.discretisation.revisit(f, watch, &mut |pass| {
            pass.for_each(columns.take().expect("there is one pass"), |index, workspace, row| {
                let moments: BySpecies<_> =
                    species.iter().map(|own| own[index].moments.value).collect();
                pass.residual(
                    index,
                    Instant { time, field: 0.0, moments: &moments, shift },
                    workspace,
                );
                take(index, workspace, row);
            });
        });
    }
}

impl Pass<'_> {
    /// Leaves the residual of each species in the cell `index` in its scratch: that of f as its `rate`,
    /// and that of its moments as its `tendency` and `collided`.
    pub fn residual(&self, index: usize, at: Instant, workspace: &mut Workspace) {
        self.exchange_charge(index, at.moments, workspace);
        for (own, (stream, scratch)) in self.species.iter().zip(&mut workspace.species).enumerate()
        {
            let (equation, f) = (stream.equation, stream.cell(index));
            let mut rate = std::mem::take(&mut scratch.rate);
            let mut tendency =
                equation.transport(stream.part, (index, at.time), scratch, |start, plane| {
                    rate[start..][..plane.len()].copy_from_slice(plane);
                });
            let forcing =
                Forcing { time: at.time, field: at.field, moments: at.moments[own], scale: 1.0 };
            equation.accelerate(index, forcing, f, scratch, &mut rate, &mut tendency);
            if let Some(Shift { rate: sigma, source }) = at.shift {
                let (grid, source) =
                    (&equation.problem.grid, &source[own][index * f.len()..][..f.len()]);
                update(&mut rate, [f, source], move |rate, [f, s]| rate + (s - sigma * f));
                tendency.rates.forces += Conserved::of(grid, source) - at.moments[own] * sigma;
            }
            (scratch.rate, scratch.tendency) = (rate, tendency);
        }
        workspace.watch().lap(Phase::Transport);
        if workspace.species.iter().any(|own| own.operator.is_some()) {
            self.add_collisions(index, workspace);
            workspace.watch().lap(Phase::Collision);
        }
    }

    fn add_collisions(&self, index: usize, workspace: &mut Workspace) {
        let mut moments = Each::<Conserved>::default();
        for (own, (stream, scratch)) in self.species.iter().zip(&mut workspace.species).enumerate()
        {
            let (problem, f) = (&stream.equation.problem, stream.cell(index));
            moments[own] = Conserved::of(&problem.grid, f);
            scratch.equilibrium.set(&problem.grid, moments[own], problem.conserve);
            scratch.equilibrium.deviation(&problem.grid, f, &mut scratch.deviation);
        }
        workspace.collide(self.species[0].equation, index, &moments[..self.species.len()]);
        for (own, stream) in self.species.iter().enumerate() {
            if stream.equation.problem.is_fixed {
                // Whatever holds it takes what it gains.
                let Scratch { tendency, collided, .. } = &mut workspace.species[own];
                tendency.rates = Rates::new([collided.gain * -1.0; 2]);
                continue;
            } else if stream.equation.problem.conserve {
                workspace.conserve(own, &stream.equation.problem.grid);
            }
            let Scratch { operator: Some(operator), rate, collided, .. } =
                &mut workspace.species[own]
            else {
                continue;
            };
            let scale = collided.knudsen.recip();
            update(rate, [&operator.collisions], move |rate, [q]| rate + scale * q);
        }
    }
}
