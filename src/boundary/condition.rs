//! What every boundary condition provides.

use super::face::{Face, Scratch};
use crate::velocity::Gas;

/// What a stencil finds beyond a boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Beyond {
    /// The gas inside, continued through the values that [`Condition::enter`] gives the face.
    Prescribed,
    /// The nearest cell again.
    Constant,
    /// The mirror image of the gas inside.
    Mirrored,
}

pub trait Condition: Send + Sync {
    /// `f` is the gas on the face, as seen from inside. Replaces the molecules that enter.
    fn enter(&self, face: &Face, scratch: &mut Scratch, f: &mut [f64]);

    fn beyond(&self) -> Beyond {
        Beyond::Prescribed
    }

    /// The gas that it sends in at `point`, as far as that is known before the run. The velocity
    /// grid has to hold it. A wall gives unit density, and its own velocity.
    fn gas(&self, _point: [f64; 2]) -> Option<Gas> {
        None
    }

    /// The share of the molecules that reach `point` and are not sent back as they came.
    fn renewal(&self, _point: [f64; 2]) -> f64 {
        f64::from(self.beyond() != Beyond::Mirrored)
    }

    /// Whether it is a solid surface, which no mass crosses and whose loads are reported.
    fn is_wall(&self) -> bool {
        false
    }
}
