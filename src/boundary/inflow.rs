//! A given Maxwellian outside the boundary.

use super::condition::Condition;
use super::face::{Face, Scratch};
use crate::space::Profile;
use crate::velocity::Gas;

pub struct Inflow {
    pub density: Profile,
    pub velocity: [Profile; 3],
    pub temperature: Profile,
}

impl Inflow {
    fn outside(&self, point: [f64; 2]) -> Gas {
        Gas {
            density: (self.density)(point),
            velocity: self.velocity.each_ref().map(|u| u(point)),
            temperature: (self.temperature)(point),
        }
    }
}

impl Condition for Inflow {
    fn enter(&self, face: &Face, scratch: &mut Scratch, f: &mut [f64]) {
        scratch.maxwellian.sample(face.grid, self.outside(face.centre));
        face.emit(scratch, f);
    }

    fn gas(&self, point: [f64; 2]) -> Option<Gas> {
        Some(self.outside(point))
    }
}
