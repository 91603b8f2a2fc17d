//! A large vessel of gas at rest, whose pressure and temperature are the total ones.
//!
//! Free molecules reach the opening from far away, as a Maxwellian at rest. A dense gas has expanded
//! isentropically to the speed that it has in the opening. In between, the Maxwellian has the share
//! `g = delta / (delta + 2.3)` of that speed, with delta the rarefaction parameter of the opening.

use super::condition::RegistryEntry;
use super::opening::Ambient;
use super::pressure::{Keys, Law, Opening};
use super::surface::Surface;
use crate::keys::names;
use crate::mesh::dot;
use crate::velocity::Primitive;

/// A gas that outruns its source by `(1 - g) u` loses `2.13 (1 - g) u / sqrt(2 T)` of its pressure, as in
/// weak evaporation. This makes that the loss of creeping flow on its way to the opening, `K mu u / L`,
/// where K is `16 / pi` for a slit and `3 pi / 2` for a hole.
const ENTRANCE: f64 = 2.3;

pub const ENTRY: RegistryEntry = RegistryEntry {
    name: "reservoir",
    keys: names::<Keys>,
    read: |reader, side| Opening::read(reader, side, LAW),
};

pub const LAW: Law = Law { outside, is_static: false };

fn outside(surface: &Surface, ambient: Ambient, size: f64, gases: [Primitive; 2]) -> Primitive {
    let enthalpy = 0.5 * (ambient.freedoms + 2.0) * ambient.temperature;
    let sonic = (2.0 * enthalpy / (ambient.freedoms + 1.0)).sqrt();
    let gas = ambient.follow(surface, gases, size, sonic);
    let share = 1.0 - ENTRANCE / (ambient.rarefaction(size) + ENTRANCE);
    let velocity = gas.velocity.map(|part| share * part);
    let cooling = 1.0 - 0.5 * dot(velocity, surface.face.normal).min(0.0).powi(2) / enthalpy;
    Primitive {
        density: gas.density * cooling.powf(0.5 * ambient.freedoms),
        velocity,
        temperature: gas.temperature * cooling,
    }
}
