//! The penalty of one species, with the memory of one thread.

use super::extrapolation::Extrapolation;
use super::relax::Relaxer;
use crate::discrete::{Scratch, Stream};
use crate::equation::Problem;
use crate::physics::collision::{self, Beta};
use crate::solve::bdf2::Bdf2;
use crate::solve::method::Solver;
use crate::velocity::{Conserved, Maxwellian};

#[derive(Clone)]
pub struct Penalty {
    /// Where the species collides.
    pub relaxer: Option<Relaxer>,
    pub extrapolation: Option<Extrapolation>,
    /// The equilibrium that a step relaxes to.
    pub target: Maxwellian,
}

impl Penalty {
    /// For the species `own` of the solver's problem.
    pub fn new(solver: &Solver, own: &Problem) -> Self {
        let kind = own.model.as_ref().map(|model| match solver.problem.colliding_mixture() {
            Some(_) if !own.is_diffusive() => collision::Penalty::Relaxation(Beta::Loss),
            _ => model.penalty(),
        });
        let (relaxer, extrapolation) =
            kind.map(|kind| Relaxer::new(kind, &own.grid, solver.is_multistep())).unzip();
        Self { relaxer, extrapolation: extrapolation.flatten(), target: Maxwellian::new(&own.grid) }
    }

    /// Whether a step takes its collisions at less than the extrapolated h.
    pub fn is_restrained(&self, bdf2: Bdf2) -> bool {
        bdf2.is_multistep() && self.extrapolation.is_some()
    }

    /// Turns the extrapolated h of the cell `index`, in the scratch's deviation, into that of
    /// [`Extrapolation`]. The scratch's rate holds the last level of h.
    pub fn restrain(&mut self, stream: &Stream, index: usize, bdf2: Bdf2, scratch: &mut Scratch) {
        let (problem, grid) = (&stream.equation.problem, &stream.equation.problem.grid);
        let Scratch { operator, equilibrium, deviation, rate: spare, .. } = scratch;
        let (Some(operator), Some(extrapolation)) = (operator, &mut self.extrapolation) else {
            return;
        };
        let step = bdf2.dt / stream.equation.knudsen[index];
        extrapolation.hold_back(grid, &self.target, step, bdf2.restraint(), deviation, spare);
        std::mem::swap(deviation, spare);
        let mut split = |f: &[f64], h: &mut [f64]| {
            equilibrium.set(grid, Conserved::of(grid, f), problem.conserve);
            equilibrium.deviation(grid, f, h);
        };
        split(stream.cell(index), spare);
        stream.part.neighbours(index, &mut |nearness, f| {
            let (neighbour, crossing) =
                (&mut operator.collisions, nearness.map(|part| bdf2.length() * part));
            split(f, neighbour);
            extrapolation.add_neighbour(grid, crossing, [spare, neighbour], deviation);
        });
    }
}
