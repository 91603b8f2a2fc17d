//! What every boundary condition provides.

use std::sync::Arc;

use super::side::Side;
use super::surface::{Scratch, Surface};
use crate::keys::{Checked, Reader};
use crate::mesh::{Face, dot};
use crate::velocity::{Conserved, Gas};

pub type Boundary = Arc<dyn Condition>;

/// A condition as the case file has it.
pub struct Form {
    pub name: &'static str,
    pub keys: fn() -> &'static [&'static str],
    pub read: for<'a> fn(&mut Reader<'a>, &Side<'a, '_>) -> Checked<Boundary>,
}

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
    fn enter(&self, surface: &Surface, scratch: &mut Scratch, f: &mut [f64]);

    fn beyond(&self) -> Beyond {
        Beyond::Prescribed
    }

    /// The gas that it sends in, as far as that is known before the run. The velocity grid has to
    /// hold it. A wall gives unit density.
    fn gas(&self, _face: &Face, _time: f64) -> Option<Gas> {
        None
    }

    /// The share of the molecules that reach `face` and are not sent back as they came.
    fn renewal(&self, _face: &Face) -> f64 {
        f64::from(self.beyond() != Beyond::Mirrored)
    }

    /// The velocity of a solid surface, which no mass crosses and whose loads are reported.
    fn wall_velocity(&self, _face: &Face, _time: f64) -> Option<[f64; 3]> {
        None
    }

    fn is_wall(&self) -> bool {
        false
    }
}

impl dyn Condition {
    /// Whether mass may cross it.
    pub fn is_open(&self) -> bool {
        !self.is_wall() && self.beyond() != Beyond::Mirrored
    }

    /// What leaves the gas, with the energy taken in the frame of a wall.
    pub fn load(&self, face: &Face, time: f64, mut outflow: Conserved) -> Conserved {
        let velocity = self.wall_velocity(face, time).unwrap_or_default();
        outflow.0[Conserved::ENERGY] -= dot(outflow.momentum(), velocity);
        outflow
    }
}
