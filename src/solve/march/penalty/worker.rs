//! The memory of one thread in a scheme with a penalty.

use super::extrapolation::Extrapolation;
use super::relax::Relaxer;
use crate::equation::{Equation, Scratch};
use crate::solve::method::Solver;
use crate::solve::weights::Weights;
use crate::transport::Part;
use crate::velocity::{Conserved, Maxwellian};

#[derive(Clone)]
pub struct Worker {
    pub scratch: Scratch,
    /// Where the scratch has an operator.
    pub relaxer: Option<Relaxer>,
    pub extrapolation: Option<Extrapolation>,
    /// The equilibrium that a step relaxes to.
    pub target: Maxwellian,
}

impl Worker {
    pub fn new(solver: &Solver) -> Self {
        let (problem, operator) = (&solver.problem, solver.operator());
        let (relaxer, extrapolation) = (problem.model.as_ref().zip(operator.as_ref()))
            .map(|(model, operator)| {
                Relaxer::new(model.penalty(), &problem.grid, operator, solver.is_multistep())
            })
            .unzip();
        let (scratch, target) = (Scratch::new(problem, operator), Maxwellian::new(&problem.grid));
        Self { scratch, relaxer, extrapolation: extrapolation.flatten(), target }
    }

    /// Whether a step takes its collisions at less than the extrapolated h.
    pub fn is_restrained(&self, weights: Weights) -> bool {
        weights.is_multistep() && self.extrapolation.is_some()
    }

    /// Turns the extrapolated h, in the scratch's deviation, into that of [`Extrapolation`]. The
    /// scratch's rate holds the current h, and `explicit` is the cell's f in the sweep.
    pub fn restrain(
        &mut self,
        (equation, weights): (&Equation, Weights),
        (part, index): (&dyn Part, usize),
        explicit: &[f64],
    ) {
        let (problem, grid) = (&equation.problem, &equation.problem.grid);
        let Scratch { operator, equilibrium, deviation, rate: spare, .. } = &mut self.scratch;
        let (Some(operator), Some(extrapolation)) = (operator, &mut self.extrapolation) else {
            return;
        };
        let step = (weights.dt / equation.knudsen[index], weights.restraint());
        extrapolation.hold_back(grid, &self.target, step, deviation, spare);
        std::mem::swap(deviation, spare);
        let mut split = |f: &[f64], h: &mut [f64]| {
            equilibrium.set(grid, Conserved::of(grid, f), problem.conserve);
            equilibrium.deviation(grid, f, h);
        };
        split(explicit, spare);
        part.neighbours(index, &mut |nearness, f| {
            let (neighbour, crossing) =
                (&mut operator.collisions, nearness.map(|part| weights.length() * part));
            split(f, neighbour);
            extrapolation.add_neighbour(grid, crossing, [spare, neighbour], deviation);
        });
    }
}
