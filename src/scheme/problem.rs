//! Everything that decides the solution, apart from the steps in time.

use std::sync::Arc;

use crate::collision::Model;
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
    Maxwellian { density: Profile, velocity: [Profile; 3], temperature: [Profile; 3] },
    Distribution(PhaseProfile),
}

#[derive(Clone)]
pub struct Electrostatics {
    pub solver: FieldSolver,
    pub background: Profile,
}
