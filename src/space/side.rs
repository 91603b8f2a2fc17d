//! What a side of the domain does to the gas.

use super::Profile;

/// By axis, then lower and upper end.
pub const SIDE_NAMES: [[&str; 2]; 2] = [["left", "right"], ["bottom", "top"]];

#[derive(Clone)]
pub enum Boundary {
    Periodic,
    /// No gradient across the side: the paper's free flow.
    Outflow,
    Specular,
    /// Maxwell's wall: it emits the share `accommodation` diffusely and mirrors the rest.
    Wall { temperature: Profile, velocity: [Profile; 3], accommodation: Profile },
    /// Molecules that enter come from this Maxwellian.
    Inflow { density: Profile, velocity: [Profile; 3], temperature: Profile },
}
