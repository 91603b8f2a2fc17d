//! The mass that a wall takes and gives: sticking, pumping, outgassing and evaporation.

use std::f64::consts::TAU;

use super::side::Side;
use super::surface::{Scratch, Surface};
use crate::keys::{Amount, Checked, FLUXES, Formula, Key, Reader, Rule, is_by_species, quoted};
use crate::mesh::Face;
use crate::velocity::Primitive;

#[derive(Clone)]
pub enum Uptake {
    /// Of the molecules that arrive.
    Share(Formula),
    /// The volume of gas at the wall's temperature that a unit area takes in unit time.
    Speed(Formula),
}

#[derive(Clone)]
pub struct Exchange {
    pub uptake: Uptake,
    pub outgassing: Option<Amount>,
    pub vapour_pressure: Option<Formula>,
}

/// The volume of a gas at rest whose molecules reach a unit area in unit time: a quarter of their mean speed.
pub fn arrival_speed(temperature: f64) -> f64 {
    (temperature / TAU).sqrt()
}

impl Exchange {
    /// From the keys `sticking`, `outgassing` and `vapour_pressure`. `None` if they leave this species alone.
    pub fn read(
        reader: &mut Reader,
        [sticking, outgassing, vapour]: [&Key<Formula>; 3],
        side: &Side,
    ) -> Checked<Option<Self>> {
        if let Some(species_list) = reader.species_list.as_ref().filter(|list| list.named.len() > 1)
        {
            let mut sources =
                [outgassing, vapour].into_iter().filter_map(|key| reader.entry_of_all(key));
            if let Some(entry) = sources.find(|entry| !is_by_species(entry)) {
                let name = quoted(&species_list.named[0].name);
                return Err(entry
                    .fault(format!("must say which species it is of, as in {{ {name} = ... }}")));
            }
        }
        let mut optional = |key, rule| {
            reader
                .entry(key)
                .is_some()
                .then(|| reader.profile(key, rule, None, &side.sampler))
                .transpose()
        };
        let (share, vapour_pressure) =
            (optional(sticking, Rule::FRACTION)?, optional(vapour, Rule::NOT_NEGATIVE)?);
        let share = share.unwrap_or(Formula::constant(f64::from(vapour_pressure.is_some())));
        let outgassing =
            Amount::read_flow(reader, outgassing, FLUXES, &side.sampler)?.map(|(amount, _)| amount);
        let acts = share.as_constant() != Some(0.0) || outgassing.is_some();
        Ok(acts.then_some(Self { uptake: Uptake::Share(share), outgassing, vapour_pressure }))
    }

    /// `wall` is its Maxwellian, which an adiabatic one lacks.
    pub fn sticking(&self, wall: Option<Primitive>, face: &Face, time: f64) -> f64 {
        match &self.uptake {
            Uptake::Share(share) => share.at_time(face.centre, time),
            Uptake::Speed(speed) => wall.map_or(0.0, |wall| {
                speed.at_time(face.centre, time) / arrival_speed(wall.temperature)
            }),
        }
    }

    /// The mass that it outgasses, and the density of the vapour that it would be in balance with.
    fn sources(&self, temperature: f64, face: &Face, time: f64) -> [f64; 2] {
        [
            self.outgassing
                .as_ref()
                .map_or(0.0, |amount| amount.density(face.centre, time, temperature)),
            self.vapour_pressure
                .as_ref()
                .map_or(0.0, |pressure| pressure.at_time(face.centre, time) / temperature),
        ]
    }

    /// The mass that a unit area gives off in unit time, beside what it sends back.
    pub fn emission(&self, wall: Primitive, face: &Face, time: f64) -> f64 {
        let [outgassing, vapour] = self.sources(wall.temperature, face, time);
        outgassing
            + self.sticking(Some(wall), face, time) * vapour * arrival_speed(wall.temperature)
    }

    /// Acts on an `f` that has been scattered. Its speed and its outgassing are exact on the nodes of the grid.
    pub fn apply(
        &self,
        surface @ &Surface { grid, face, time, .. }: &Surface,
        wall: Option<Primitive>,
        scratch: &mut Scratch,
        f: &mut [f64],
    ) {
        let (sticking, Scratch { maxwellian, values: [_, shape], .. }) =
            (self.sticking(wall, face, time), scratch);
        let Some(wall) = wall else { return surface.mix_entering(f, 1.0 - sticking, 0.0, shape) };
        maxwellian.sample(grid, wall);
        maxwellian.fill(grid, shape);
        let ([arriving, emitted], [outgassing, vapour]) =
            (surface.mass_fluxes(shape), self.sources(wall.temperature, face, time));
        let sticking = match self.uptake {
            Uptake::Share(_) => sticking,
            Uptake::Speed(_) => (sticking * arrival_speed(wall.temperature) / arriving).min(1.0),
        };
        surface.mix_entering(f, 1.0 - sticking, outgassing / emitted + sticking * vapour, shape);
    }
}
