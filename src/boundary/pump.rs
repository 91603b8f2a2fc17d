//! A pump's port: a diffuse wall that keeps as many molecules as give it its speed in free flow.

use std::sync::Arc;

use serde::Deserialize;

use super::condition::{Boundary, RegistryEntry};
use super::exchange::{Exchange, Uptake, arrival_speed};
use super::side::Side;
use super::wall::Wall;
use crate::keys::{Checked, Formula, Key, Reader, Rule, names};
use crate::text::{at_most, rounded};

/// A speed that is typed to four digits may pass the limit by this.
const TYPED: f64 = 1e-3;

#[derive(Deserialize)]
struct Keys {
    speed: Key<Formula>,
    temperature: Key<Formula>,
}

pub const ENTRY: RegistryEntry = RegistryEntry { name: "pump", keys: names::<Keys>, read };

fn read<'a>(reader: &mut Reader<'a>, side: &Side<'a, '_>) -> Checked<Boundary> {
    let (keys, sampler): (Keys, _) = (reader.keys(&side.table), &side.sampler);
    let speed = reader.profile(&keys.speed, Rule::NOT_NEGATIVE, None, sampler)?;
    let temperature = reader.temperature(&keys.temperature, Some(1.0), sampler)?;
    let area = side.area();
    for (place, time) in sampler.samples([&speed, &temperature]) {
        let point = sampler.point(place);
        let (speed, limit) =
            (speed.at_time(point, time), area * arrival_speed(temperature.at_time(point, time)));
        if speed > (1.0 + TYPED) * limit {
            let (scale, unit) = if reader.units.is_si() { (1e3, " l/s") } else { (1.0, "") };
            let depth = if sampler.mesh.dims() < 3 && !sampler.mesh.is_axisymmetric() {
                " for a unit depth"
            } else {
                ""
            };
            return Err(reader.require(&keys.speed, "1")?.fault(format!(
                "is {}{unit}, but if all the molecules that reach its area of {}{} stayed, that would be only {}{unit}{depth}",
                rounded(scale * speed),
                rounded(area),
                reader.units.suffix("area"),
                at_most(scale * limit)
            )));
        }
    }
    side.sends_in(&[], &temperature);
    let uptake = Uptake::Speed(speed.scaled(area.recip()));
    Ok(Arc::new(Wall::diffuse(
        temperature,
        Exchange { uptake, outgassing: None, vapour_pressure: None },
    )))
}
