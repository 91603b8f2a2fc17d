//! The right-hand side of `df/dt = -v.grad f - a.df/dv + [Q(f) - Q(M)]/knudsen`, cell by cell.
//!
//! A solver takes the whole [`Equation::residual`], or its terms one by one, to fuse them with its
//! own work while a cell is in cache.

use std::sync::Arc;

use rayon::prelude::*;

use super::ledger::{Ledger, Rates};
use super::problem::Problem;
use crate::fft::Derivative;
use crate::mesh::{Point, dot};
use crate::parallel::{PerThread, Phase, Stopwatch};
use crate::physics::MassRate;
use crate::physics::collision::Operator;
use crate::simd::Buffer;
use crate::simd::loops::update;
use crate::transport::{Drift, Part};
use crate::velocity::{Conserved, Integrals, Maxwellian};

/// The equation in one rank's cells.
pub struct Equation {
    pub problem: Arc<Problem>,
    pub knudsen: Vec<f64>,
    centres: Vec<Point>,
    filter_rate: f64,
}

/// What the forces on a cell depend on.
#[derive(Clone, Copy, Default)]
pub struct Instant {
    pub time: f64,
    pub field: f64,
    pub moments: Conserved,
}

/// The memory of one thread.
#[derive(Clone)]
pub struct Scratch {
    pub operator: Option<Operator>,
    /// For each axis along which a force may act.
    derivatives: Vec<(usize, Derivative)>,
    /// Takes the place of the first of those.
    drift: Option<Drift>,
    pub equilibrium: Maxwellian,
    pub deviation: Buffer,
    /// One plane of the grid, or the whole of it.
    pub rate: Buffer,
    pub watch: Stopwatch,
}

impl Scratch {
    pub fn new(problem: &Problem, operator: Option<Operator>) -> Self {
        let grid = &problem.grid;
        let axes = if problem.forces.is_empty() {
            usize::from(problem.field.is_some())
        } else {
            grid.dims()
        };
        Self {
            operator,
            derivatives: (0..axes)
                .filter(|&axis| !grid.is_even(axis))
                .map(|axis| (axis, Derivative::new(grid.shape(), axis, grid.max()[axis])))
                .collect(),
            drift: problem.is_cut_off().then(|| Drift::new(grid)),
            equilibrium: Maxwellian::new(grid),
            deviation: Buffer::zeros(grid.size()),
            rate: Buffer::zeros(grid.size()),
            watch: Stopwatch::start(),
        }
    }
}

impl Equation {
    pub fn new(problem: &Arc<Problem>, ledger: &Ledger) -> Self {
        let (centres, filter_rate) = (ledger.centres.clone(), ledger.filter_rate);
        let knudsen = centres.iter().map(|&centre| problem.knudsen.at(centre)).collect();
        Self { problem: problem.clone(), knudsen, centres, filter_rate }
    }

    /// f at time zero.
    pub fn initial(&self) -> Buffer {
        let grid = &self.problem.grid;
        let (mut f, scratch) = (
            Buffer::zeros(self.centres.len() * grid.size()),
            PerThread::new(Maxwellian::new(grid)),
        );
        let cells = f.par_chunks_mut(grid.size()).zip(&self.centres);
        cells.for_each(|(f, &centre)| self.problem.sample(centre, &mut scratch.get(), f));
        f
    }

    /// Adds to `out` the forces' term for `f`, times `scale`. Gives what they do to the moments.
    pub fn accelerate(
        &self,
        index: usize,
        at: Instant,
        (f, scale): (&[f64], f64),
        scratch: &mut Scratch,
        out: &mut [f64],
    ) -> Conserved {
        if scratch.derivatives.is_empty() {
            return Conserved::default();
        }
        let (problem, density) = (&self.problem, at.moments.density());
        let mut acceleration = problem.acceleration(
            self.centres[index],
            at.time,
            at.moments.gas(problem.grid.freedoms()),
        );
        let work = dot(acceleration, at.moments.momentum());
        acceleration[0] -= at.field;
        for (axis, derivative) in &mut scratch.derivatives {
            let (part, damping) =
                (acceleration[*axis], if *axis == 0 { self.filter_rate } else { 0.0 });
            if part != 0.0 || damping != 0.0 {
                let nodes = problem.grid.node_count();
                for (f, out) in f.chunks_exact(nodes).zip(out.chunks_exact_mut(nodes)) {
                    match scratch.drift.as_mut().filter(|_| *axis == 0) {
                        Some(drift) => drift.add(f, scale * part, out),
                        None => derivative.add(f, -scale * part, scale * damping, out),
                    }
                }
            }
        }
        let [x, y, z] = acceleration.map(|part| part * density);
        Conserved([0.0, x, y, z, work])
    }

    /// Leaves `df/dt` in `scratch.rate`. Gives the rates of the moments, and the frequency of the
    /// fastest relaxation.
    pub fn residual(
        &self,
        (part, index): (&dyn Part, usize),
        at: Instant,
        f: &[f64],
        scratch: &mut Scratch,
    ) -> (Rates, f64) {
        let (grid, conserve) = (&self.problem.grid, self.problem.conserve);
        let mut rate = std::mem::take(&mut scratch.rate);
        let mut rates = Rates::new(part.rate(
            index,
            &mut scratch.deviation[..grid.plane_size()],
            &mut |start, plane| {
                rate[start..][..plane.len()].copy_from_slice(plane);
            },
        ));
        rates.forces = self.accelerate(index, at, (f, 1.0), scratch, &mut rate);
        scratch.rate = rate;
        let Scratch { operator, equilibrium, deviation, rate, watch, .. } = scratch;
        watch.lap(Phase::Transport);
        let Some(operator) = operator else { return (rates, 0.0) };
        equilibrium.set(grid, Conserved::of(grid, f), conserve);
        equilibrium.deviation(grid, f, deviation);
        let (strength, scale) =
            (operator.evaluate(equilibrium, deviation), self.knudsen[index].recip());
        if conserve {
            equilibrium.remove_moments(grid, &mut operator.collisions);
        }
        update(rate, [&operator.collisions], move |rate, [q]| rate + scale * q);
        watch.lap(Phase::Collision);
        (rates, strength * operator.stiffness * scale)
    }

    /// What the field needs to know of the transport in the cell `index`.
    pub fn mass_rate(
        (part, index): (&dyn Part, usize),
        rates: &Rates,
        scratch: &mut Scratch,
    ) -> MassRate {
        let flux = if index == 0 { part.mass_flux(index, &mut scratch.rate) } else { 0.0 };
        MassRate { density: rates.transport.density(), flux }
    }

    /// Gives f the moments of `equilibrium` if the problem asks for that, and integrates it.
    pub fn finish(
        &self,
        (equilibrium, moments): (&Maxwellian, Conserved),
        f: &mut [f64],
    ) -> Integrals {
        let grid = &self.problem.grid;
        if self.problem.conserve {
            equilibrium.impose(grid, moments, f)
        } else {
            Integrals::of(grid, f)
        }
    }
}
