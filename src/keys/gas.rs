//! The keys that say how much gas there is.

use super::declared::Key;
use super::entry::Rule;
use super::fault::Checked;
use super::formula::Formula;
use super::reader::Reader;
use super::sampling::Sampler;
use crate::mesh::Point;

/// A formula that touches zero may dip below it by round-off, which its users take away.
pub const DENSITY: Rule = Rule { wanted: "zero or more", holds: |density| density >= -1e-12 };

/// The values of a vector of formulas.
pub fn at_all(formulas: &[Formula; 3], point: Point, time: f64) -> [f64; 3] {
    formulas.each_ref().map(|formula| formula.at_time(point, time))
}

/// A `density`, or a `pressure` in its place.
#[derive(Clone)]
pub enum Amount {
    Density(Formula),
    Pressure(Formula),
}

impl Amount {
    pub fn read(
        reader: &mut Reader,
        [density, pressure]: [&Key<Formula>; 2],
        sampler: &Sampler,
    ) -> Checked<Self> {
        match (reader.entry(density), reader.entry(pressure)) {
            (Some(_), Some(pressure)) => Err(pressure
                .fault("cannot stand beside `density`: with the temperature, one gives the other")),
            (None, Some(_)) => {
                reader.profile(pressure, (DENSITY, None), sampler).map(Self::Pressure)
            }
            _ => reader.profile(density, (DENSITY, None), sampler).map(Self::Density),
        }
    }

    /// Never negative. A NaN stays one.
    pub fn density(&self, point: Point, time: f64, temperature: f64) -> f64 {
        let density = match self {
            Self::Density(density) => density.at_time(point, time),
            Self::Pressure(pressure) => pressure.at_time(point, time) / temperature,
        };
        density.clamp(0.0, f64::INFINITY)
    }
}
