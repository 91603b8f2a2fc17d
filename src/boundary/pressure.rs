//! A subsonic inlet or outlet: the gas outside has a given pressure, and moves with the gas inside.

use std::sync::Arc;

use serde::Deserialize;

use super::condition::{Boundary, Condition, Form};
use super::surface::{Scratch, Surface};
use crate::keys::{Amount, Formula, Key, names};
use crate::mesh::{Face, dot};
use crate::velocity::{Conserved, Gas};

#[derive(Deserialize)]
struct Keys {
    pressure: Key<Formula>,
    density: Key<Formula>,
    number_density: Key<Formula>,
    fractions: Key<Formula>,
    temperature: Key<Formula>,
}

pub const FORM: Form = Form {
    name: "pressure",
    keys: names::<Keys>,
    read: |reader, side| {
        let keys: Keys = reader.keys(&side.table);
        let amount = Amount::read(
            reader,
            [&keys.density, &keys.pressure, &keys.number_density],
            1,
            (&keys.fractions, None),
            &side.sampler,
        )?;
        let temperature = reader.temperature(&keys.temperature, Some(1.0), &side.sampler)?;
        side.sends_in(&[], &temperature);
        Ok(Arc::new(Pressure { amount, temperature }))
    },
};

#[derive(Clone)]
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
        let (outside, freedoms) =
            (self.at_rest(surface.face, surface.time), surface.grid.freedoms());
        let (inside, normal) =
            (Conserved::of(surface.grid, f).gas(freedoms).velocity, surface.face.normal);
        // An inlet chokes. No signal from inside can make it faster than sound, and following the
        // gas beyond that would push it ever faster.
        let excess = (-dot(inside, normal) - outside.sound_speed(freedoms)).max(0.0);
        let velocity = std::array::from_fn(|axis| inside[axis] + excess * normal[axis]);
        surface.emit(Gas { velocity, ..outside }, scratch, f);
    }

    fn gas(&self, face: &Face, time: f64) -> Option<Gas> {
        Some(self.at_rest(face, time))
    }

    fn pooled(&self) -> Option<Boundary> {
        Some(Arc::new(Self { amount: self.amount.pooled(), ..self.clone() }))
    }

    fn may_drive(&self, _: usize) -> bool {
        false
    }
}
