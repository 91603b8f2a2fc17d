//! What a side of the domain does to the gas.

use super::Profile;
use crate::velocity::Gas;

/// By axis, then lower and upper end.
pub const SIDE_NAMES: [[&str; 2]; 2] = [["left", "right"], ["bottom", "top"]];

#[derive(Clone)]
pub enum Boundary {
    Periodic,
    /// No gradient across the side: the paper's free flow.
    Outflow,
    Specular,
    /// Maxwell's wall: it emits the share `accommodation` diffusely and mirrors the rest.
    Wall {
        temperature: Profile,
        velocity: [Profile; 3],
        accommodation: Profile,
    },
    /// Molecules that enter come from this Maxwellian.
    Inflow {
        density: Profile,
        velocity: [Profile; 3],
        temperature: Profile,
    },
}

impl Boundary {
    /// The gas that an inflow lets in at `point`, or that a wall emits at unit density.
    pub fn gas(&self, point: [f64; 2]) -> Option<Gas> {
        let (density, velocity, temperature) = match self {
            Self::Wall { velocity, temperature, .. } => (1.0, velocity, temperature),
            Self::Inflow { density, velocity, temperature } => {
                (density(point), velocity, temperature)
            }
            _ => return None,
        };
        Some(Gas {
            density,
            velocity: velocity.each_ref().map(|u| u(point)),
            temperature: temperature(point),
        })
    }
}
