//! A subsonic inlet or outlet: the gas outside has a given static pressure, and moves with the gas inside.

use std::sync::Arc;

use serde::Deserialize;

use super::condition::{Boundary, Condition, RegistryEntry};
use super::meter::{Demand, Meter};
use super::opening::{Ambient, Aperture};
use super::side::Side;
use super::surface::{Scratch, Surface};
use crate::keys::{Amount, Checked, Formula, Key, Reader, is_by_species, names};
use crate::mesh::Face;
use crate::velocity::{Conserved, Primitive, VelocityGrid};

/// A larger error of the velocity set, in the gas outside, says little of that inside.
const MOST_BIAS: f64 = 0.01;

#[derive(Deserialize)]
pub struct Keys {
    pressure: Key<Formula>,
    density: Key<Formula>,
    number_density: Key<Formula>,
    fractions: Key<Formula>,
    temperature: Key<Formula>,
}

pub const ENTRY: RegistryEntry = RegistryEntry {
    name: "pressure",
    keys: names::<Keys>,
    read: |reader, side| Opening::read(reader, side, Law { outside, is_static: true }),
};

fn outside(surface: &Surface, ambient: Ambient, size: f64, gases: [Primitive; 2]) -> Primitive {
    ambient.follow(surface, gases, size, ambient.sound_speed())
}

/// The gas of these `moments`, less what the velocity set adds to a Maxwellian of the given `temperature` at rest. On a
/// coarse set that error would pass for a jump of pressure, and outweigh the one that drives a creeping flow.
fn as_given(
    grid: &VelocityGrid,
    temperature: f64,
    moments: Conserved,
    scratch: &mut Scratch,
) -> Primitive {
    let Scratch { maxwellian, values: [sampled, _], .. } = scratch;
    maxwellian.sample(grid, Primitive { density: 1.0, velocity: [0.0; 3], temperature });
    maxwellian.fill(grid, sampled);
    let [gas, seen] = [moments, Conserved::of(grid, sampled)].map(|sums| sums.gas(grid.freedoms()));
    let [denser, warmer] = [seen.density, seen.temperature / temperature]
        .map(|ratio| if ratio > 0.0 { ratio.clamp(1.0 - MOST_BIAS, 1.0 + MOST_BIAS) } else { 1.0 });
    Primitive { density: gas.density / denser, temperature: gas.temperature / warmer, ..gas }
}

#[derive(Clone, Copy)]
pub struct Law {
    /// The gas that an opening of a size sends in, from that which the case gives and that on its face.
    pub outside: fn(&Surface, Ambient, f64, [Primitive; 2]) -> Primitive,
    pub is_static: bool,
}

#[derive(Clone)]
pub struct Opening {
    amount: Amount,
    temperature: Formula,
    law: Law,
    /// Known once the whole case is read. Until then the gas outside is at rest.
    aperture: Option<Aperture>,
    meter: Option<Meter>,
}

impl Opening {
    pub fn new(amount: Amount, temperature: Formula, law: Law, meter: Option<Meter>) -> Self {
        Self { amount, temperature, law, aperture: None, meter }
    }

    pub fn read<'a>(reader: &mut Reader<'a>, side: &Side<'a, '_>, law: Law) -> Checked<Boundary> {
        let keys: Keys = reader.keys(&side.table);
        let counts = [&keys.pressure, &keys.number_density].map(|key| reader.entry_of_all(key));
        // Without fractions, each species has the whole amount, times its share of what leaves.
        let sole = reader
            .species_list
            .as_ref()
            .filter(|list| list.named.len() > 1 && reader.entry_of_all(&keys.fractions).is_none())
            .filter(|_| counts.iter().flatten().any(|entry| !is_by_species(entry)))
            .map(|list| list.own);
        let amounts = [&keys.density, &keys.pressure, &keys.number_density];
        let amount = Amount::read(reader, amounts, 1, &keys.fractions, sole, &side.sampler)?;
        let temperature = reader.temperature(&keys.temperature, Some(1.0), &side.sampler)?;
        side.sends_in(&[], &temperature);
        Ok(Arc::new(Self::new(amount, temperature, law, sole.map(|_| Meter::new(Demand::Outlet)))))
    }

    fn at_rest(&self, face: &Face, time: f64, scale: Option<f64>) -> Primitive {
        let temperature = self.temperature.at_time(face.centre, time);
        let scale = scale.or(self.meter.as_ref().map(|meter| meter.scale)).unwrap_or(1.0);
        Primitive {
            density: scale * self.amount.density(face.centre, time, temperature),
            velocity: [0.0; 3],
            temperature,
        }
    }
}

impl Condition for Opening {
    fn enter(&self, surface: &Surface, scratch: &mut Scratch, f: &mut [f64]) {
        let given = self.at_rest(surface.face, surface.time, None);
        let moments = Conserved::of(surface.grid, f);
        let inside = as_given(surface.grid, given.temperature, moments, scratch);
        let gas = self.aperture.as_ref().map(|Aperture { size, ambient }| {
            let company = self.meter.as_ref().and_then(|meter| meter.company.as_ref());
            (self.law.outside)(
                surface,
                ambient(surface.face, surface.time, company),
                *size,
                [given, inside],
            )
        });
        match gas.unwrap_or(given) {
            gas if surface.grip < 1.0 && inside.temperature > 0.0 => {
                surface.ease(gas, (moments, inside.density * inside.temperature), scratch, f)
            }
            gas => surface.emit(gas, scratch, f),
        }
    }

    fn gas(&self, face: &Face, time: f64) -> Option<Primitive> {
        Some(self.at_rest(face, time, None))
    }

    fn scaled_gas(&self, face: &Face, time: f64, scale: f64) -> Option<Primitive> {
        Some(self.at_rest(face, time, Some(scale)))
    }

    fn meter(&self) -> Option<&Meter> {
        self.meter.as_ref()
    }

    fn with_meter(&self, meter: Meter) -> Option<Boundary> {
        Some(Arc::new(Self { meter: Some(meter), ..self.clone() }))
    }

    fn unknowns(&self) -> Vec<f64> {
        self.meter.iter().map(|meter| meter.scale).collect()
    }

    fn pooled(&self) -> Option<Boundary> {
        let meter = self.meter.as_ref().map(Meter::pooled);
        Some(Arc::new(Self { amount: self.amount.pooled(), meter, ..self.clone() }))
    }

    fn holds_pressure(&self) -> bool {
        true
    }

    fn is_static(&self) -> bool {
        self.law.is_static
    }

    fn with_aperture(&self, aperture: &Aperture) -> Option<Boundary> {
        Some(Arc::new(Self { aperture: Some(aperture.clone()), ..self.clone() }))
    }

    fn may_drive(&self, _: usize) -> bool {
        false
    }
}
