//! Maxwell's wall: it emits a share of the molecules diffusely, and mirrors the rest.

use super::condition::Condition;
use super::face::{Face, Scratch};
use crate::simd::loops::update;
use crate::space::Profile;
use crate::velocity::Gas;

pub struct Wall {
    pub temperature: Profile,
    pub velocity: [Profile; 3],
    pub accommodation: Profile,
}

impl Wall {
    fn emitted(&self, point: [f64; 2]) -> Gas {
        let velocity = self.velocity.each_ref().map(|u| u(point));
        Gas { density: 1.0, velocity, temperature: (self.temperature)(point) }
    }
}

impl Condition for Wall {
    fn enter(&self, face: &Face, scratch: &mut Scratch, f: &mut [f64]) {
        let diffuse = (self.accommodation)(face.centre);
        if diffuse < 1.0 {
            face.reflect(scratch, f);
        }
        let Scratch { maxwellian, values } = scratch;
        maxwellian.sample(face.grid, self.emitted(face.centre));
        maxwellian.fill(face.grid, values);
        // The density that sends back, on this grid, just the mass that arrives.
        let arriving =
            face.mass_fluxes(f)[0] - face.offset.map_or(0.0, |offset| face.mass_fluxes(offset)[1]);
        let density = arriving / face.mass_fluxes(values)[1];
        match face.offset {
            Some(offset) => update(values, [offset], move |m, [offset]| density * m + offset),
            None => update(values, [], move |m, []| density * m),
        }
        face.set_entering(f, values, move |image, emitted| {
            diffuse * emitted + (1.0 - diffuse) * image
        });
    }

    fn gas(&self, point: [f64; 2]) -> Option<Gas> {
        Some(self.emitted(point))
    }

    fn renewal(&self, point: [f64; 2]) -> f64 {
        (self.accommodation)(point)
    }

    fn is_wall(&self) -> bool {
        true
    }
}
