//! A subsonic inlet or outlet: the gas outside has a given pressure, and moves with the gas inside.

use super::condition::Condition;
use super::face::{Face, Scratch};
use crate::space::Profile;
use crate::velocity::{Conserved, Gas};

pub struct Pressure {
    pub pressure: Profile,
    pub temperature: Profile,
}

impl Pressure {
    fn at_rest(&self, point: [f64; 2]) -> Gas {
        let temperature = (self.temperature)(point);
        Gas { density: (self.pressure)(point) / temperature, velocity: [0.0; 3], temperature }
    }
}

impl Condition for Pressure {
    fn enter(&self, face: &Face, scratch: &mut Scratch, f: &mut [f64]) {
        let (mut outside, dims) = (self.at_rest(face.centre), face.grid.dims());
        outside.velocity = Conserved::of(face.grid, f).gas(dims).velocity;
        // An inlet chokes. No signal from inside can make it faster than sound, and following the
        // gas beyond that would push it ever faster.
        let inward: f64 = outside.velocity.iter().zip(face.normal).map(|(u, n)| -u * n).sum();
        let excess = (inward - outside.sound_speed(dims)).max(0.0);
        outside.velocity = std::array::from_fn(|k| outside.velocity[k] + excess * face.normal[k]);
        scratch.maxwellian.sample(face.grid, outside);
        face.emit(scratch, f);
    }

    fn gas(&self, point: [f64; 2]) -> Option<Gas> {
        Some(self.at_rest(point))
    }
}
