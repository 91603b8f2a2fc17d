//! A problem with the method that solves it.

use std::sync::Arc;

use serde::Deserialize;

use crate::equation::Problem;
use crate::physics::collision::Operator;
use crate::transport::Spatial;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Method {
    MicroMacro,
    Penalized,
    Direct,
}

#[derive(Clone)]
pub struct Solver {
    pub problem: Arc<Problem>,
    pub(super) method: Method,
    /// In time.
    pub(super) order: usize,
    /// The CFL number of a unit step.
    pub crossing_rate: f64,
}

impl Solver {
    pub(super) fn new(problem: Problem, method: Method, time_order: usize) -> Self {
        let order = if method == Method::Direct { 4 } else { time_order };
        Self { crossing_rate: problem.crossing_rate(), problem: Arc::new(problem), method, order }
    }

    /// The same method for another problem.
    pub fn with(&self, problem: Problem) -> Self {
        Self::new(problem, self.method, self.order)
    }

    pub fn order(&self) -> usize {
        self.order
    }

    /// Whether the scheme is the two-step one, which keeps the level before the last.
    pub(super) fn is_multistep(&self) -> bool {
        self.order == 2
    }

    /// Under the penalty of the two-step scheme, waves grow at nodes that have no collisions.
    pub(super) fn operator(&self) -> Option<Operator> {
        self.problem.operator(self.is_multistep())
    }

    /// Whether the first step depends on the collision rates of the initial state.
    pub fn needs_rates(&self) -> bool {
        self.order > 1 || self.problem.is_homogeneous()
    }

    /// The bytes that a cell takes, without the ledger.
    pub fn cell_memory(&self) -> f64 {
        let (grid, extra_level) = (&self.problem.grid, f64::from(self.is_multistep()));
        let site = 8.0 * grid.size() as f64;
        match self.method {
            // Two levels, f at the centres while it is written, and each cell's Maxwellian.
            Method::MicroMacro => {
                (3.0 + extra_level) * site
                    + 8.0 * grid.points().iter().sum::<usize>() as f64
                    + 700.0
            }
            Method::Penalized => (2.0 + extra_level) * site,
            Method::Direct => 4.0 * site,
        }
    }

    /// What else to try after a breakdown, to follow other advice.
    pub fn sturdier(&self) -> &'static str {
        match (self.method, self.order, self.problem.spatial) {
            (_, 1, Spatial::Weno5 | Spatial::Linear) => ", or time_order = 2",
            (Method::Penalized, ..) => "",
            _ => ", or method = \"penalized\"",
        }
    }
}
