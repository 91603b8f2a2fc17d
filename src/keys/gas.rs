//! The keys that say how much gas there is.

use super::declared::Key;
use super::document::{Node, Value};
use super::entry::{Entry, Rule};
use super::fault::Checked;
use super::formula::Formula;
use super::path::quoted;
use super::quantities::{FLOWS, split};
use super::reader::Reader;
use super::resolved::Setting;
use super::sampling::Sampler;
use super::species::{SpeciesList, is_by_species};
use super::spellings::Dimension;
use crate::mesh::Point;
use crate::text::rounded;

/// How far the sum of the fractions may be from one: room for three thirds in six digits.
const SLACK: f64 = 2e-6;

/// A formula that touches zero may dip below it by round-off, which its users take away.
pub const DENSITY: Rule = Rule { wanted: "zero or more", holds: |density| density >= -1e-12 };

/// The values of a vector of formulas.
pub fn at_all(formulas: &[Formula; 3], point: Point, time: f64) -> [f64; 3] {
    formulas.each_ref().map(|formula| formula.at_time(point, time))
}

/// The table of a key that says how much there is of each species. One that it leaves out has none.
fn by_species(
    reader: &mut Reader,
    key: &Key<Formula>,
    entry: &Entry,
    species_list: &SpeciesList,
    sampler: &Sampler,
) -> Checked<Vec<Formula>> {
    let mut parts = vec![Formula::constant(0.0); species_list.named.len()];
    for (number, part) in species_list.parts(entry)? {
        parts[number] = sampler.read(&part, DENSITY)?;
    }
    let settings = species_list
        .named
        .iter()
        .zip(&parts)
        .map(|(species, part)| (species.name.clone(), part.clone().into()));
    reader.set(key, Setting::Table(settings.collect()));
    Ok(parts)
}

/// A `density`, a `pressure` or a `number_density`.
#[derive(Clone)]
pub enum Amount {
    Density(Formula),
    Pressure(Formula),
    /// That of the species `own`, in an amount of all. Each has a fraction, with the weight in which the amount counts it.
    Share {
        total: Box<Self>,
        fractions: Vec<(Formula, f64)>,
        own: usize,
    },
}

impl Amount {
    /// From the keys in that order. The one at `usual` is asked for if none is set, but in SI the pressure.
    /// In a mixture, it is all of the species `sole`, or else shared out by `fractions`.
    pub fn read(
        reader: &mut Reader,
        keys: [&Key<Formula>; 3],
        usual: usize,
        fractions: &Key<Formula>,
        sole: Option<usize>,
        sampler: &Sampler,
    ) -> Checked<Self> {
        let mut given = (0..3).filter_map(|k| Some((k, reader.entry_of_all(keys[k])?)));
        let (first, second) = (given.next(), given.next());
        if let (Some((k, _)), Some((_, entry))) = (&first, second) {
            let name = ["density", "pressure"][*k];
            return Err(entry.fault(format!(
                "cannot stand beside `{name}`: with the temperature, one gives the other"
            )));
        }
        let k = first.map_or(if reader.units.is_si() { 1 } else { usual }, |(k, _)| k);
        let apart =
            reader.entry_of_all(keys[k]).filter(is_by_species).zip(reader.species_list.clone());
        let formula = match &apart {
            Some((entry, species_list)) => {
                by_species(reader, keys[k], entry, species_list, sampler)?
                    .swap_remove(species_list.own)
            }
            None => reader.profile(keys[k], DENSITY, None, sampler)?,
        };
        let is_apart = apart.is_some();
        Self::of_kind(reader, k, formula).shared(reader, k, fractions, sole, is_apart, sampler)
    }

    /// A mass, a pressure times a volume or a count of molecules, by `k`.
    fn of_kind(reader: &Reader, k: usize, formula: Formula) -> Self {
        match k {
            0 => Self::Density(formula),
            1 => Self::Pressure(formula),
            _ => Self::Density(formula.scaled(reader.units.mass())),
        }
    }

    fn parse_flow(
        entry: Entry,
        kinds: [Dimension; 3],
        sampler: &Sampler,
    ) -> Checked<(Formula, usize)> {
        let (bare, k) = match entry.text().ok().and_then(split) {
            Some((formula, _, unit)) => (
                Node { value: Value::Text(formula.into()), origin: entry.node.origin.clone() },
                kinds.iter().position(|&kind| kind == unit.dimension).unwrap_or(0),
            ),
            None => (entry.node.clone(), 0),
        };
        Ok((sampler.read(&Entry { node: &bare, ..entry }, Rule::NOT_NEGATIVE)?, k))
    }

    /// The flow at the start of as many molecules of this species as a feed has of all, if that is more than none. It is
    /// `self`, as [shared](Self::shared) from the entry `whole`, and has this `temperature`.
    pub fn pooled_flow(
        &self,
        reader: &Reader,
        whole: &Entry,
        temperature: f64,
        sampler: &Sampler,
    ) -> Checked<Self> {
        let (Some(list), Self::Share { total, fractions, own }) = (&reader.species_list, self)
        else {
            return Ok(self.clone());
        };
        let (point, mass) = (sampler.point(0), list.named[*own].mass);
        if !is_by_species(whole) {
            let mean: f64 = fractions
                .iter()
                .map(|(fraction, weight)| weight * fraction.at_time(point, 0.0))
                .sum();
            return Ok(match &**total {
                Self::Density(flow) => Self::Density(flow.clone().scaled(fractions[*own].1 / mean)),
                other => other.clone(),
            });
        }
        let (table, mut sum) = (whole.table()?, 0.0);
        for (species, entry) in
            list.named.iter().filter_map(|species| Some((species, table.get(&species.name)?)))
        {
            let (flow, k) = Self::parse_flow(entry, FLOWS, sampler)?;
            sum += flow.at_time(point, 0.0) * [mass / species.mass, temperature.recip(), mass][k];
        }
        Ok(if sum > 0.0 { Self::Density(Formula::constant(sum)) } else { self.pooled() })
    }

    /// A flow of this species, whose [density](Self::density) is then its mass in unit time. `kinds` are what its unit
    /// may measure, in the order of the amounts. Also gives the place of its own among them.
    pub fn read_flow(
        reader: &mut Reader,
        key: &Key<Formula>,
        kinds: [Dimension; 3],
        sampler: &Sampler,
    ) -> Checked<Option<(Self, usize)>> {
        let Some(entry) = reader.entry(key) else { return Ok(None) };
        let (formula, k) = Self::parse_flow(entry, kinds, sampler)?;
        let setting = formula.clone();
        reader.set(
            key,
            if k == 0 { setting.into() } else { Setting::WithUnit(setting, kinds[k].symbol()) },
        );
        Ok(Some((Self::of_kind(reader, k, formula), k)))
    }

    /// This species' part of an amount of the kind `k`, which `is_apart` if it is given by species.
    pub fn shared(
        self,
        reader: &mut Reader,
        k: usize,
        fractions: &Key<Formula>,
        sole: Option<usize>,
        is_apart: bool,
        sampler: &Sampler,
    ) -> Checked<Self> {
        let total = self;
        let (Some(species_list), given) =
            (reader.species_list.clone(), reader.entry_of_all(fractions))
        else {
            return match reader.entry(fractions) {
                Some(entry) => Err(entry.fault("needs several [[species]]")),
                None => Ok(total),
            };
        };
        let mut parts = vec![Formula::constant(0.0); species_list.named.len()];
        match given {
            Some(entry) if sole.is_some() || is_apart => {
                return Err(entry.fault(
                    "cannot stand beside `species` or an amount by species, which say \
            how much there is of each",
                ));
            }
            Some(entry) if is_by_species(&entry) => {
                parts = by_species(reader, fractions, &entry, &species_list, sampler)?;
                for (place, time) in sampler.samples(&parts) {
                    let point = sampler.point(place);
                    let sum: f64 = parts.iter().map(|part| part.at_time(point, time)).sum();
                    if (sum - 1.0).abs() > SLACK {
                        let is_uniform = parts.iter().all(|part| part.as_constant().is_some());
                        let place = if is_uniform {
                            String::new()
                        } else {
                            format!(" at {}", sampler.describe(point, time))
                        };
                        return Err(entry
                            .fault(format!("must sum to 1, but sum to {}{place}", rounded(sum))));
                    }
                }
            }
            Some(entry) => {
                return Err(entry.wrong_type("a table by species, such as { He = 0.3, Ar = 0.7 }"));
            }
            None if sole.is_some() || is_apart || parts.len() == 1 => {
                parts[sole.unwrap_or(species_list.own)] = Formula::constant(1.0)
            }
            None => {
                let example = format!(
                    "{{ {} = 0.5, {} = 0.5 }}",
                    quoted(&species_list.named[0].name),
                    quoted(&species_list.named[1].name)
                );
                reader.require(fractions, &example)?;
            }
        }
        let weights =
            species_list.named.iter().map(|species| if k == 0 { species.mass } else { 1.0 });
        Ok(Self::Share {
            total: Box::new(total),
            fractions: parts.into_iter().zip(weights).collect(),
            own: species_list.own,
        })
    }

    /// Whether it changes from place to place.
    pub fn is_uneven(&self) -> bool {
        let is_uneven = |formula: &Formula| (0..3).any(|axis| formula.depends_on_axis(axis));
        match self {
            Self::Density(formula) | Self::Pressure(formula) => is_uneven(formula),
            Self::Share { total, fractions, .. } => {
                total.is_uneven() || fractions.iter().any(|(fraction, _)| is_uneven(fraction))
            }
        }
    }

    /// As if the other species were of this one's kind.
    pub fn pooled(&self) -> Self {
        if let Self::Share { total, .. } = self { (**total).clone() } else { self.clone() }
    }

    /// Never negative. A NaN stays one.
    pub fn density(&self, point: Point, time: f64, temperature: f64) -> f64 {
        let density = match self {
            Self::Density(density) => density.at_time(point, time),
            Self::Pressure(pressure) => pressure.at_time(point, time) / temperature,
            Self::Share { total, fractions, own } => {
                let part = |(fraction, weight): &(Formula, f64)| {
                    weight * fraction.at_time(point, time).max(0.0)
                };
                total.density(point, time, temperature) * part(&fractions[*own])
                    / fractions.iter().map(part).sum::<f64>()
            }
        };
        density.clamp(0.0, f64::INFINITY)
    }
}
