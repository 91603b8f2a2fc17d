//! The memory of one thread in a scheme with a penalty.

use super::extrapolation::Extrapolation;
use super::relax::Relaxer;
use crate::equation::Scratch;
use crate::solve::method::Solver;
use crate::velocity::Maxwellian;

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
}
