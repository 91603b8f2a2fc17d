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

/// A `density`, a `pressure` or a `number_density`.
#[derive(Clone)]
pub enum Amount {
    Density(Formula),
    Pressure(Formula),
}

impl Amount {
    /// From the keys in that order. The one at `usual` is asked for if none is set, but in SI the pressure.
    pub fn read(
        reader: &mut Reader,
        keys: [&Key<Formula>; 3],
        usual: usize,
        sampler: &Sampler,
    ) -> Checked<Self> {
        let mut given = (0..3).filter_map(|k| Some((k, reader.entry(keys[k])?)));
        let (first, second) = (given.next(), given.next());
        if let (Some((k, _)), Some((_, entry))) = (&first, second) {
            let name = ["density", "pressure"][*k];
            return Err(entry.fault(format!(
                "cannot stand beside `{name}`: with the temperature, one gives the other"
            )));
        }
        let k = first.map_or(if reader.units.is_si() { 1 } else { usual }, |(k, _)| k);
        let formula = reader.profile(keys[k], (DENSITY, None), sampler)?;
        Ok(match k {
            0 => Self::Density(formula),
            1 => Self::Pressure(formula),
            _ => Self::Density(formula.scaled(reader.units.mass())),
        })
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
