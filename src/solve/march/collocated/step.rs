//! The step of one cell, with `T = -v.grad(M + h) - a.d(M + h)/dv`:
//!
//! `U' = U + dt <m T>`,
//! `h' = h + dt (I - Pi) T + (dt/knudsen) [Q(M + h) - Q(M) + beta P (h' - h)]`.
//!
//! M and h are reconstructed as their sum. A boundary then sees the molecules that it is about,
//! the limiters see a positive f, and a jump in the Knudsen number needs no seam.

use super::tables::Tables;
use crate::equation::{Cell, Equation, Rates, Report, Scratch};
use crate::parallel::Phase;
use crate::simd::loops::update;
use crate::solve::march::fits::Fits;
use crate::solve::march::forcing::{Electric, advance_cell};
use crate::solve::march::penalty::Worker;
use crate::solve::weights::Weights;
use crate::transport::Part;
use crate::velocity::{Conserved, Maxwellian};

/// The memory of one thread.
#[derive(Clone)]
pub struct Bench {
    pub worker: Worker,
    /// For a cell's [`Tables`].
    pub tables: [Maxwellian; 2],
}

/// What all the cells of a step read.
pub struct Step<'a> {
    pub equation: &'a Equation,
    pub weights: Weights,
    /// h, unless it is the only level, and is advanced in place.
    pub current: Option<&'a [f64]>,
    /// `M + h`, where the explicit terms are taken.
    pub explicit: &'a [f64],
}

impl Step<'_> {
    fn site<'a>(&self, level: &'a [f64], index: usize) -> &'a [f64] {
        let size = self.equation.problem.grid.size();
        &level[index * size..][..size]
    }

    /// Turns `next` into h after transport, not yet projected.
    pub fn transport(
        &self,
        (part, index): (&dyn Part, usize),
        scratch: &mut Scratch,
        next: &mut [f64],
    ) -> Rates {
        let (plane, dt) = (self.equation.problem.grid.plane_size(), self.weights.dt);
        Rates::new(part.rate(index, &mut scratch.rate[..plane], &mut |start, rate| {
            let next = &mut next[start..][..rate.len()];
            match self.current {
                Some(h) => self.weights.advance(&self.site(h, index)[start..], rate, next),
                None => update(next, [rate], move |h, [rate]| h + dt * rate),
            }
        }))
    }

    /// The forces and the macro equation, and then the rest of the micro equation.
    pub fn finish(
        &self,
        place @ (_, index): (&dyn Part, usize),
        Bench { worker, tables }: &mut Bench,
        (cell, rates, electric): (&mut Cell, Rates, Electric),
        (fits, next): (&mut Fits, &mut [f64]),
    ) -> Report {
        let (&Self { equation, weights, .. }, problem) = (self, &self.equation.problem);
        let (grid, explicit) = (&problem.grid, self.site(self.explicit, index));
        // The paper projects the transport terms alone, and leaves h the moments that it has.
        let mut gained = rates.transport * weights.dt;
        let before = (problem.is_accelerated() && !problem.conserve)
            .then(|| Conserved::of(grid, next) - gained);
        let macroscopic = (&mut *cell, rates, electric);
        advance_cell(
            (equation, weights),
            (index, explicit),
            macroscopic,
            &mut worker.scratch,
            next,
        );
        if problem.is_accelerated() {
            gained = Conserved::of(grid, next) - before.unwrap_or_default();
        }
        worker.target.set(grid, cell.moments.value, problem.conserve);

        let tables = Tables::new(grid, fits, weights.is_multistep(), tables);
        let abruptness = tables.abruptness(&worker.target);
        let basis = if weights.is_multistep() { &worker.target } else { tables.current };
        if abruptness < 1.0 {
            basis.add_moments(grid, gained * (abruptness - 1.0), next);
        }
        if abruptness > 0.0 {
            tables.combine(grid, weights.memory, (next, [explicit; 2]), move |h, m, _| {
                h + abruptness * m
            });
            worker.target.add_to(grid, -abruptness, next);
        }
        worker.scratch.watch.lap(Phase::Transport);

        let (knudsen, mut collision_rate) = (equation.knudsen[index], 0.0);
        if worker.relaxer.is_some() {
            let out = &mut worker.scratch.deviation[..];
            match self.current.filter(|_| !weights.is_multistep()) {
                Some(current) => out.copy_from_slice(self.site(current, index)),
                None => {
                    tables.combine(grid, weights.ratio, (out, [explicit; 2]), |_, m, [f, _]| f - m)
                }
            }
            if let Some(current) = self.current.filter(|_| worker.is_restrained(weights)) {
                worker.scratch.rate.copy_from_slice(self.site(current, index));
                worker.restrain((equation, weights), place, explicit);
            }
        }
        let Worker { scratch: Scratch { operator, deviation, watch, .. }, relaxer, target, .. } =
            worker;
        if let Some((relaxer, operator)) = relaxer.as_mut().zip(operator.as_mut()) {
            let state =
                (if weights.is_multistep() { &*target } else { tables.current }, &deviation[..]);
            collision_rate =
                relaxer.relax((grid, operator), state, weights.dt / knudsen, None, next) / knudsen;
        }
        watch.lap(Phase::Collision);

        // Where the grid has no Maxwellian with the moments U, `conserve` leaves the rest to h.
        target.add_to(grid, 1.0, next);
        let integrals = equation.finish((target, cell.moments.value), next);
        target.add_to(grid, -1.0, next);
        fits.advance(target);
        watch.lap(Phase::Reduction);
        Report { integrals, collision_rate }
    }
}
