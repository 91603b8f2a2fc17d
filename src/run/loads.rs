//! What leaves the gas through each boundary, and how far off that may be.

use crate::equation::Problem;
use crate::velocity::Conserved;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Mass,
    Force,
    Heat,
    Torque,
}

impl Kind {
    pub const ALL: [Self; 4] = [Self::Mass, Self::Force, Self::Heat, Self::Torque];

    /// Of the flow of the conserved moment `k`.
    pub fn of_moment(k: usize) -> Self {
        match k {
            0 => Self::Mass,
            Conserved::ENERGY => Self::Heat,
            _ => Self::Force,
        }
    }

    pub fn name(self) -> &'static str {
        ["mass flow", "force", "heat flow", "torque"][self as usize]
    }
}

/// The parts of an error, which add up to it.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Sources {
    pub mesh: f64,
    pub velocities: f64,
    pub iteration: f64,
}

impl Sources {
    pub fn named(self) -> [(&'static str, f64); 3] {
        [("mesh", self.mesh), ("velocities", self.velocities), ("iteration", self.iteration)]
    }

    pub fn total(self) -> f64 {
        self.mesh + self.velocities + self.iteration
    }

    pub fn times(self, factor: f64) -> Self {
        bytemuck::cast(self.named().map(|(_, part)| factor * part))
    }

    pub fn dominant(self) -> &'static str {
        self.named().into_iter().rev().max_by(|a, b| a.1.total_cmp(&b.1)).map_or("", |part| part.0)
    }
}

/// One column of the history.
#[derive(Clone, Debug)]
pub struct Load {
    pub boundary: String,
    pub quantity: String,
    pub kind: Kind,
    pub is_on_wall: bool,
    /// `None` for the whole gas.
    pub species: Option<usize>,
    /// Through the whole boundary. Its error is counted likewise.
    pub flow: f64,
    pub error: Option<Sources>,
    /// What multiplies the flow in its column. The walls of a box have means too.
    pub unit: f64,
}

impl Load {
    /// Whether it is judged by an accuracy. The torque on a far field or a mirror is what is left of large ones that cancel.
    pub fn counts(&self) -> bool {
        (self.kind != Kind::Torque || self.is_on_wall)
            && (self.species.is_none() || self.kind == Kind::Mass)
    }

    pub fn new(problem: &Problem, boundary: usize, quantity: String, kind: Kind) -> Self {
        let is_on_wall = problem.boundaries[boundary].as_ref().is_some_and(|side| side.is_wall());
        let boundary = problem.mesh.boundary_names()[boundary].into();
        Self {
            boundary,
            quantity,
            kind,
            is_on_wall,
            species: None,
            flow: 0.0,
            error: None,
            unit: 1.0,
        }
    }
}
