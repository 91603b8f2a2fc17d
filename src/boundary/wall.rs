//! A wall: its scattering, and the mass that it exchanges. By Maxwell's kernel, a share of the molecules is re-emitted
//! diffusely, and the rest is reflected specularly.

use std::sync::Arc;

use serde::Deserialize;

use super::condition::{Boundary, Condition, RegistryEntry};
use super::exchange::{Exchange, Uptake};
use super::side::Side;
use super::surface::{Scratch, Surface};
use crate::keys::{Checked, Formula, Key, Reader, Rule, at_all, names};
use crate::mesh::{AXES, Face, axis_of, dot};
use crate::simd::loops::update;
use crate::text::{nearest, rounded};
use crate::velocity::{Conserved, Primitive};

const ADIABATIC: &str = "adiabatic";

/// The angle by which a direction that is typed to three digits may miss an oblique wall.
const TYPED: f64 = 2e-3;

const TANGENTIAL: Rule =
    Rule { wanted: "from 0 to 2", holds: |share| (0.0..=2.0).contains(&share) };

#[derive(Deserialize)]
struct Keys {
    temperature: Key<Formula>,
    velocity: Key<[Formula; 3]>,
    accommodation: Key<Formula>,
    normal_accommodation: Key<Formula>,
    tangential_accommodation: Key<Formula>,
    sticking: Key<Formula>,
    outgassing: Key<Formula>,
    vapour_pressure: Key<Formula>,
}

pub const ENTRY: RegistryEntry = RegistryEntry { name: "wall", keys: names::<Keys>, read };

fn read<'a>(reader: &mut Reader<'a>, side: &Side<'a, '_>) -> Checked<Boundary> {
    let (keys, sampler): (Keys, _) = (reader.keys(&side.table), &side.sampler);
    let word = reader.entry(&keys.temperature).filter(|entry| {
        entry.text().is_ok_and(|text| text.len() > 4 && nearest(text.trim(), [ADIABATIC]).is_some())
    });
    let temperature = match word {
        Some(word) => {
            reader.set(&keys.temperature, word.choice(&[(ADIABATIC, ())])?.0);
            None
        }
        None => Some(reader.temperature(&keys.temperature, Some(1.0), sampler)?),
    };
    let velocity = reader.vector(&keys.velocity, side.dims, sampler)?;
    let scattering = read_scattering(reader, &keys, side)?;
    let exchange =
        Exchange::read(reader, [&keys.sticking, &keys.outgassing, &keys.vapour_pressure], side)?;
    let warmed = [
        &keys.normal_accommodation,
        &keys.tangential_accommodation,
        &keys.outgassing,
        &keys.vapour_pressure,
    ];
    if let Some(entry) =
        warmed.into_iter().find_map(|key| reader.entry(key)).filter(|_| temperature.is_none())
    {
        return Err(
            entry.fault("needs the temperature of the wall, which an adiabatic one does not have")
        );
    }
    if let Some(cause) = normal_motion(side, &velocity) {
        return Err(reader.fault_at(&keys.velocity, cause));
    }
    temperature.iter().for_each(|temperature| side.sends_in(&velocity, temperature));
    Ok(Arc::new(Wall { temperature, velocity, scattering, exchange }))
}

fn read_scattering(reader: &mut Reader, keys: &Keys, side: &Side) -> Checked<Scattering> {
    let shares = [
        (&keys.normal_accommodation, Rule::FRACTION),
        (&keys.tangential_accommodation, TANGENTIAL),
    ];
    let Some(given) = shares.iter().find_map(|(key, _)| reader.entry(key)) else {
        return reader
            .profile(&keys.accommodation, Rule::FRACTION, Some(1.0), &side.sampler)
            .map(Scattering::Maxwell);
    };
    if reader.entry(&keys.accommodation).is_some() {
        return Err(given.fault("cannot stand beside `accommodation`: a wall has Maxwell's kernel, or that of Cercignani and Lampis"));
    }
    let [normal, tangential] =
        shares.map(|(key, rule)| reader.profile(key, rule, Some(1.0), &side.sampler));
    Ok(Scattering::CercignaniLampis([normal?, tangential?]))
}

/// Where the wall moves along its normal, if it does. A flat face on a curved wall is a chord, so
/// the motion along the wall has a part across it, which changes sign in or near the face.
fn normal_motion(side: &Side, velocity: &[Formula; 3]) -> Option<String> {
    let mesh = side.sampler.mesh;
    side.sampler.samples(velocity).find_map(|(place, time)| {
        let (cell, index) = mesh.boundary_cell(side.boundary, place);
        let face = mesh.face(cell, index);
        let motion = at_all(velocity, face.centre, time);
        let across = dot(motion, face.normal);
        let corners = if mesh.as_box().is_some() { Vec::new() } else { mesh.outline(cell, index) };
        let spread = corners
            .iter()
            .map(|&corner| (dot(at_all(velocity, corner, time), face.normal) - across).abs());
        let slack = if axis_of(face.normal).is_some() { 1e-6 } else { TYPED };
        (across.abs() > slack * dot(motion, motion).sqrt() + 2.0 * spread.fold(0.0, f64::max)).then(
            || {
                let (component, value) = axis_of(face.normal)
                    .map_or(("normal", across), |axis| (AXES[axis], motion[axis]));
                format!(
                    "{} moves along its normal: the {component} component of its velocity must be \
                     0, but is {} at {}",
                    side.table.path,
                    rounded(value),
                    side.sampler.describe(face.centre, time)
                )
            },
        )
    })
}

/// With its accommodation coefficients.
#[derive(Clone)]
enum Scattering {
    Maxwell(Formula),
    CercignaniLampis([Formula; 2]),
}

#[derive(Clone)]
pub struct Wall {
    /// `None` where it takes no heat.
    temperature: Option<Formula>,
    velocity: [Formula; 3],
    scattering: Scattering,
    exchange: Option<Exchange>,
}

impl Wall {
    /// At rest.
    pub fn diffuse(temperature: Formula, exchange: Exchange) -> Self {
        let (velocity, scattering) =
            ([0.0; 3].map(Formula::constant), Scattering::Maxwell(Formula::constant(1.0)));
        Self { temperature: Some(temperature), velocity, scattering, exchange: Some(exchange) }
    }

    /// Re-emits the share `diffuse` of the molecules, and reflects the rest.
    fn accommodate(&self, surface: &Surface, diffuse: f64, scratch: &mut Scratch, f: &mut [f64]) {
        let Surface { face, time, .. } = *surface;
        if diffuse < 1.0 {
            surface.reflect(scratch, f);
        }
        match self.gas(face, time) {
            Some(gas) => Self::emit(surface, gas, scratch, f),
            None => Self::insulate(surface, self.sliding(face, time), scratch, f),
        }
        surface.mix_entering(f, 1.0 - diffuse, diffuse, &scratch.values[0]);
    }

    fn sliding(&self, face: &Face, time: f64) -> [f64; 3] {
        let velocity = at_all(&self.velocity, face.centre, time);
        [0, 1, 2].map(|axis| velocity[axis] - dot(velocity, face.normal) * face.normal[axis])
    }

    /// Leaves in the first of `scratch.values` the molecules that return the mass of `f`.
    fn emit(surface: &Surface, gas: Primitive, scratch: &mut Scratch, f: &[f64]) {
        let Scratch { maxwellian, values: [emitted, shape], .. } = scratch;
        maxwellian.sample(surface.grid, gas);
        maxwellian.fill(surface.grid, shape);
        // The sums are those of this grid: the continuous formula would leak.
        let offset = surface.offset.map_or(0.0, |offset| surface.mass_fluxes(offset)[1]);
        let density = (surface.mass_fluxes(f)[0] - offset) / surface.mass_fluxes(shape)[1];
        let share = f64::from(surface.offset.is_some());
        update(emitted, [shape, surface.offset.unwrap_or(shape)], move |_, [m, offset]| {
            density * m + share * offset
        });
    }

    /// The same, at the temperature at which they also return its energy.
    fn insulate(surface: &Surface, velocity: [f64; 3], scratch: &mut Scratch, f: &[f64]) {
        let (grid, [arriving, _]) = (surface.grid, surface.carried(f, velocity));
        scratch.maxwellian.set(grid, Conserved::of(grid, f), true);
        let mut gas = Primitive { density: 1.0, velocity, temperature: scratch.maxwellian.width() };
        // The energy of a molecule goes as the temperature, but for the error of the grid.
        Self::emit(surface, gas, scratch, f);
        let ratio = arriving[4] / surface.carried(&scratch.values[0], velocity)[1][4];
        gas.temperature *= if ratio > 0.0 { ratio.clamp(0.1, 10.0) } else { 1.0 };
        gas.temperature = gas.temperature.max(0.25 * grid.spacing(0).powi(2));
        Self::emit(surface, gas, scratch, f);
        let [emitted, shape] = &mut scratch.values;
        let [_, leaving] = surface.carried(emitted, velocity);
        let missing = [arriving[0] - leaving[0], 0.0, 0.0, 0.0, arriving[4] - leaving[4]];
        surface.supplement(&scratch.maxwellian, shape, velocity, missing, emitted);
    }
}

impl Condition for Wall {
    fn enter(&self, surface: &Surface, scratch: &mut Scratch, f: &mut [f64]) {
        let Surface { face, time, .. } = *surface;
        let at = |share: &Formula| share.at_time(face.centre, time);
        match &self.scattering {
            Scattering::Maxwell(diffuse) => self.accommodate(surface, at(diffuse), scratch, f),
            Scattering::CercignaniLampis(shares) => {
                let wall = self.gas(face, time).expect("it is not adiabatic");
                surface.scatter(wall, shares.each_ref().map(at), scratch, f)
            }
        }
        if let Some(exchange) = &self.exchange {
            exchange.apply(surface, self.gas(face, time), scratch, f);
        }
    }

    fn is_permeable(&self) -> bool {
        self.exchange.is_some()
    }

    fn sticking(&self, face: &Face, time: f64) -> f64 {
        self.exchange
            .as_ref()
            .map_or(0.0, |exchange| exchange.sticking(self.gas(face, time), face, time))
    }

    fn emission(&self, face: &Face, time: f64) -> f64 {
        let emission =
            |exchange: &Exchange| Some(exchange.emission(self.gas(face, time)?, face, time));
        self.exchange.as_ref().and_then(emission).unwrap_or(0.0)
    }

    fn absorbing(&self) -> Option<Boundary> {
        let exchange = self
            .exchange
            .clone()
            .filter(|own| own.outgassing.is_some() || own.vapour_pressure.is_some())?;
        let exchange = Some(Exchange { uptake: Uptake::Share(Formula::constant(1.0)), ..exchange });
        Some(Arc::new(Self { exchange, ..self.clone() }))
    }

    fn has_lobes(&self) -> bool {
        matches!(self.scattering, Scattering::CercignaniLampis(_))
    }

    fn gas(&self, face: &Face, time: f64) -> Option<Primitive> {
        let temperature = self.temperature.as_ref()?.at_time(face.centre, time);
        Some(Primitive { density: 1.0, velocity: self.sliding(face, time), temperature })
    }

    fn reemitted_share(&self, face: &Face) -> f64 {
        let (Scattering::Maxwell(share) | Scattering::CercignaniLampis([_, share])) =
            &self.scattering;
        let (share, sticking) = (share.at(face.centre).min(1.0), self.sticking(face, 0.0).min(1.0));
        share + sticking * (1.0 - share)
    }

    fn wall_velocity(&self, face: &Face, time: f64) -> Option<[f64; 3]> {
        Some(self.sliding(face, time))
    }

    fn is_wall(&self) -> bool {
        true
    }

    fn may_drive(&self, axis: usize) -> bool {
        self.velocity[axis].as_constant() != Some(0.0)
    }
}
