//! A problem with the method that solves it.

use std::sync::Arc;

use serde::Deserialize;

use super::stepping::Stepping;
use crate::discrete::{MacroscopicState, Semidiscretisation};
use crate::equation::Problem;
use crate::parallel::World;
use crate::physics::collision::{Operator, Precision, Usage};
use crate::transport::{Domain, Spatial};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Method {
    /// With h on the faces.
    MicroMacro,
    /// What `micro-macro` stands for where h is at the centres.
    #[serde(skip)]
    Collocated,
    Penalized,
    Direct,
    Implicit,
    Steady,
    /// What `steady` stands for in a plasma.
    #[serde(skip)]
    PseudoTime,
}

#[derive(Clone)]
pub struct Solver {
    pub problem: Arc<Problem>,
    pub(super) method: Method,
    /// In time.
    pub(super) order: usize,
    /// The CFL number of a unit step.
    pub crossing_rate: f64,
    pub(super) stepping: Stepping,
    /// Those that share the mesh.
    ranks: usize,
}

impl Solver {
    pub(super) fn new(problem: Problem, method: Method, time_order: usize) -> Self {
        let order = match method {
            Method::Direct => 4,
            Method::Steady | Method::PseudoTime => 1,
            _ => time_order,
        };
        Self {
            crossing_rate: problem.crossing_rate(),
            problem: Arc::new(problem),
            method,
            order,
            stepping: Stepping::default(),
            ranks: 1,
        }
    }

    /// The same method for another problem.
    pub fn with(&self, problem: Problem) -> Self {
        let Self { ranks, ref stepping, .. } = *self;
        Self { ranks, stepping: stepping.clone(), ..Self::new(problem, self.method, self.order) }
    }

    pub fn stepping(self, stepping: Stepping) -> Self {
        Self { stepping, ..self }
    }

    /// Whether no Courant number limits its steps in time.
    pub fn is_implicit(&self) -> bool {
        self.method == Method::Implicit
    }

    /// See [`Stepping::damping_step`].
    pub fn damping_step(&self) -> Option<f64> {
        self.is_implicit().then(|| self.stepping.damping_step(&self.problem)).flatten()
    }

    /// The iteration that solves its stages, if it has any.
    pub fn inner(&self) -> Option<Self> {
        self.is_implicit().then(|| Self { method: Method::Steady, order: 1, ..self.clone() })
    }

    pub fn order(&self) -> usize {
        self.order
    }

    /// Whether it iterates towards a steady state. Its steps then count for time.
    pub(super) fn is_steady(&self) -> bool {
        matches!(self.method, Method::Steady | Method::PseudoTime)
    }

    /// That of the collisions by the end of a run.
    pub fn widest_precision(&self) -> Precision {
        let by_the_end = self.is_steady().then_some(Precision::Double);
        self.problem.precision.or(by_the_end).unwrap_or_else(|| self.precision())
    }

    /// Whether the scheme is the two-step one, which keeps the level before the last.
    pub(super) fn is_multistep(&self) -> bool {
        self.order == 2 && !self.is_implicit()
    }

    pub fn on_ranks(&self, ranks: usize) -> Self {
        Self { ranks, ..self.clone() }
    }

    /// The threads that each cell of a rank can have to itself.
    pub fn crew(&self, threads: usize) -> usize {
        (threads / self.problem.mesh.cell_count().div_ceil(self.ranks)).max(1)
    }

    /// That of a method that marches. Collective.
    pub(super) fn semidiscretisation(
        &self,
        world: World,
        macroscopic: &MacroscopicState,
    ) -> Semidiscretisation {
        let needs_neighbours = self.is_multistep() && self.problem.is_diffusive();
        let transport = |own: &Problem, domain: Domain| {
            own.spatial.transport(domain, &own.grid, needs_neighbours)
        };
        Semidiscretisation::new(
            world,
            &self.problem,
            macroscopic,
            self.usage(self.precision()),
            transport,
        )
    }

    pub(super) fn operator(&self) -> Option<Operator> {
        self.problem.operator(self.usage(self.precision()))
    }

    pub(super) fn usage(&self, precision: Precision) -> Usage {
        // Under the penalty of the two-step scheme, waves grow at nodes that have no collisions.
        // Nothing settles f there in a steady state either.
        let damps_everywhere = self.is_multistep() || self.is_steady() || self.is_implicit();
        Usage { damps_everywhere, precision, threads: self.crew(rayon::current_num_threads()) }
    }

    /// Whether the first step depends on the collision rates of the initial state.
    pub fn needs_rates(&self) -> bool {
        !self.is_implicit() && (self.order > 1 || self.problem.is_homogeneous())
    }

    /// What else to try after a breakdown, to follow other advice.
    pub fn sturdier(&self) -> &'static str {
        match (self.method, self.order, self.problem.spatial) {
            (_, 1, Spatial::Weno5 | Spatial::Linear | Spatial::Hybrid) => ", or time_order = 2",
            (Method::Penalized, ..) => "",
            _ => ", or method = \"penalized\"",
        }
    }
}
