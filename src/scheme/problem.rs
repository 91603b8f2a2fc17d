//! Everything that decides the solution, apart from the steps in time.

use std::sync::Arc;

use crate::collision::{Collider, Model};
use crate::space::{Boundary, FieldSolver, Mesh, Profile, Reconstruction};
use crate::velocity::VelocityGrid;

#[derive(Clone)]
pub struct Problem {
    pub mesh: Mesh,
    pub grid: VelocityGrid,
    pub model: Model,
    /// Infinite where there are no collisions.
    pub knudsen: Profile,
    /// Whether f itself is made to carry the conserved moments.
    pub conserve: bool,
    /// The initial distribution is the sum of these.
    pub initial: Vec<Population>,
    pub method: Method,
    pub time_order: usize,
    pub reconstruction: Reconstruction,
    /// By axis, then lower and upper end. The y axis of a 1D mesh is periodic.
    pub boundaries: [[Boundary; 2]; 2],
    pub field: Option<Electrostatics>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    MicroMacro,
    Penalized,
    Direct,
}

/// A function of position and velocity.
pub type PhaseProfile = Arc<dyn Fn([f64; 2], [f64; 3]) -> f64 + Send + Sync>;

#[derive(Clone)]
pub enum Population {
    /// With one temperature an axis.
    Maxwellian {
        density: Profile,
        velocity: [Profile; 3],
        temperature: [Profile; 3],
    },
    Distribution(PhaseProfile),
}

#[derive(Clone)]
pub struct Electrostatics {
    pub solver: FieldSolver,
    pub background: Profile,
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::MicroMacro => "micro-macro",
            Self::Penalized => "penalized",
            Self::Direct => "direct",
        }
    }
}

impl Problem {
    pub fn is_periodic(&self, axis: usize) -> bool {
        matches!(self.boundaries[axis][0], Boundary::Periodic)
    }

    /// Whether the scheme is the two-step one, which keeps the level before the last.
    pub fn is_multistep(&self) -> bool {
        self.time_order == 2 && self.method != Method::Direct
    }

    /// Whether collisions diffuse in velocity.
    pub fn is_diffusive(&self) -> bool {
        matches!(self.model, Model::Landau { .. })
    }

    pub fn field_solver(&self) -> Option<FieldSolver> {
        self.field.as_ref().map(|field| field.solver)
    }

    /// The axis and end of each wall.
    pub fn walls(&self) -> Vec<(usize, usize)> {
        let sides = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter();
        sides
            .filter(|&(axis, end)| matches!(self.boundaries[axis][end], Boundary::Wall { .. }))
            .collect()
    }

    /// Whether a boundary or the field can change the totals.
    pub fn is_open(&self) -> bool {
        self.field.is_some() || !(self.is_periodic(0) && self.is_periodic(1))
    }

    pub fn collider(&self) -> Option<Collider> {
        Collider::new(self.model, &self.grid, if self.is_multistep() { 2 } else { 1 })
    }
}
