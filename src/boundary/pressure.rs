//! A subsonic inlet or outlet: the gas outside has a given pressure, and moves with the gas inside.

use std::sync::Arc;

use serde::Deserialize;

use super::condition::{Condition, Form};
use super::surface::{Scratch, Surface};
use crate::keys::{Amount, DENSITY, Formula, Key, Rule, names};
use crate::mesh::{Face, dot};
use crate::velocity::{Conserved, Gas};

#[derive(Deserialize)]
struct Keys {
    pressure: Key<Formula>,
    temperature: Key<Formula>,
}

pub const FORM: Form = Form {
    name: "pressure",
    keys: names::<Keys>,
    read: |reader, side| {
        let keys: Keys = reader.keys(&side.table);
        let amount =
            Amount::Pressure(reader.profile(&keys.pressure, (DENSITY, None), &side.sampler)?);
        let temperature =
            reader.profile(&keys.temperature, (Rule::POSITIVE, Some(1.0)), &side.sampler)?;
        side.check_grid_holds(&[], &temperature)?;
        Ok(Arc::new(Pressure { amount, temperature }))
    },
};

struct Pressure {
    amount: Amount,
    temperature: Formula,
}

impl Pressure {
    fn at_rest(&self, face: &Face, time: f64) -> Gas {
        let temperature = self.temperature.at_time(face.centre, time);
        Gas {
            density: self.amount.density(face.centre, time, temperature),
            velocity: [0.0; 3],
            temperature,
        }
    }
}

impl Condition for Pressure {
    fn enter(&self, surface: &Surface, scratch: &mut Scratch, f: &mut [f64]) {
        let (outside, dims) = (self.at_rest(surface.face, surface.time), surface.grid.dims());
        let (inside, normal) =
            (Conserved::of(surface.grid, f).gas(dims).velocity, surface.face.normal);
        // An inlet chokes. No signal from inside can make it faster than sound, and following the
        // gas beyond that would push it ever faster.
        let excess = (-dot(inside, normal) - outside.sound_speed(dims)).max(0.0);
        let velocity = std::array::from_fn(|axis| inside[axis] + excess * normal[axis]);
        surface.emit(Gas { velocity, ..outside }, scratch, f);
    }

    fn gas(&self, face: &Face, time: f64) -> Option<Gas> {
        Some(self.at_rest(face, time))
    }
}
