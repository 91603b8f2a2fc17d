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
    Steady,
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
        let order = match method {
            Method::Direct => 4,
            Method::Steady => 1,
            _ => time_order,
        };
        Self { crossing_rate: problem.crossing_rate(), problem: Arc::new(problem), method, order }
    }

    /// The same method for another problem.
    pub fn with(&self, problem: Problem) -> Self {
        Self::new(problem, self.method, self.order)
    }

    pub fn order(&self) -> usize {
        self.order
    }

    /// Whether it iterates towards a steady state. Its steps then count for time.
    pub fn is_steady(&self) -> bool {
        self.method == Method::Steady
    }

    /// Whether the scheme is the two-step one, which keeps the level before the last.
    pub(super) fn is_multistep(&self) -> bool {
        self.order == 2
    }

    /// Under the penalty of the two-step scheme, waves grow at nodes that have no collisions.
    /// Nothing settles f there in a steady state either.
    pub(super) fn operator(&self) -> Option<Operator> {
        self.problem.operator(self.is_multistep() || self.is_steady())
    }

    /// Whether the first step depends on the collision rates of the initial state.
    pub fn needs_rates(&self) -> bool {
        self.order > 1 || self.problem.is_homogeneous()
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
