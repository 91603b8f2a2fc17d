//! Everything that decides the solution, apart from the steps in time.

use std::sync::Arc;

use crate::collision::{Collider, Model};
use crate::space::{Boundaries, Boundary, Electrostatics, Mesh, Profile, Reconstruction};
use crate::velocity::{Gas, VelocityGrid};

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
    /// Whether to damp the filaments that the velocity grid of a plasma cannot hold.
    pub filter: bool,
    pub boundaries: Boundaries,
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
        self.boundaries[axis].is_none()
    }

    /// Whether the scheme is the two-step one, which keeps the level before the last.
    pub fn is_multistep(&self) -> bool {
        self.time_order == 2 && self.method != Method::Direct
    }

    /// Whether collisions diffuse in velocity.
    pub fn is_diffusive(&self) -> bool {
        matches!(self.model, Model::Landau { .. })
    }

    /// The axis, end and condition of each side that is not periodic.
    pub fn sides(&self) -> impl Iterator<Item = (usize, usize, &Boundary)> {
        let axes = self.boundaries.iter().enumerate();
        axes.flat_map(|(axis, sides)| {
            sides.iter().flatten().enumerate().map(move |(end, side)| (axis, end, side))
        })
    }

    pub fn side(&self, axis: usize, end: usize) -> &Boundary {
        &self.boundaries[axis].as_ref().expect("the side is not periodic")[end]
    }

    /// The middles of the faces of a side.
    pub fn side_points(&self, axis: usize, end: usize) -> impl Iterator<Item = [f64; 2]> {
        (0..self.mesh.cells[1 - axis]).map(move |line| self.mesh.boundary_point(axis, end, line))
    }

    /// Whether a boundary or the field can change the totals.
    pub fn is_open(&self) -> bool {
        self.field.is_some() || !(self.is_periodic(0) && self.is_periodic(1))
    }

    /// The rate at which stress decays in `gas` at `point`.
    pub fn stress_rate(&self, gas: Gas, point: [f64; 2]) -> f64 {
        self.model.stress_rate(gas, self.grid.dims()) / (self.knudsen)(point)
    }

    pub fn collider(&self) -> Option<Collider> {
        Collider::new(self.model, &self.grid, if self.is_multistep() { 2 } else { 1 })
    }
}
