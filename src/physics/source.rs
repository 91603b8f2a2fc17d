//! `[[source]]`: molecules that are born in the volume.

use serde::Deserialize;

use crate::keys::{Checked, Entry, Formula, Key, Reader, Rule, Sampler, Setting, at_all};
use crate::mesh::Point;
use crate::velocity::Primitive;

const MOST_SOURCES: usize = 64;

#[derive(Deserialize)]
#[serde(rename = "source")]
pub struct SourceKeys {
    species: Key<Vec<String>>,
    rate: Key<Formula>,
    velocity: Key<[Formula; 3]>,
    temperature: Key<Formula>,
}

#[derive(Clone)]
pub struct Source {
    /// Of mass.
    rate: Formula,
    velocity: [Formula; 3],
    temperature: Formula,
}

impl Source {
    /// Those of the species that is being read, on a grid of `dims` dimensions.
    pub fn read_all(reader: &mut Reader, dims: usize, sampler: &Sampler) -> Checked<Vec<Self>> {
        let Some(list) = reader.root.get("source") else { return Ok(Vec::new()) };
        let entries =
            list.items().unwrap_or_else(|| vec![Entry { path: "source.0".into(), ..list }]);
        if entries.len() > MOST_SOURCES {
            let cause = format!("a case takes at most {MOST_SOURCES} [[source]] tables");
            return Err(reader.root.fault_at("source", cause));
        }
        let mut sources = Vec::new();
        for entry in entries {
            let keys: SourceKeys = reader.keys(&entry.table()?);
            let is_left_out =
                reader.entry_of_all(&keys.rate).is_some() && reader.entry(&keys.rate).is_none();
            if Self::names_own(reader, &keys)? && !is_left_out {
                let rate = reader.profile(&keys.rate, Rule::NOT_NEGATIVE, None, sampler)?;
                sources.push(Self {
                    rate: rate.scaled(reader.units.mass()),
                    velocity: reader.vector(&keys.velocity, dims, sampler)?,
                    temperature: reader.temperature(&keys.temperature, None, sampler)?,
                });
            }
        }
        Ok(sources)
    }

    fn names_own(reader: &mut Reader, keys: &SourceKeys) -> Checked<bool> {
        let Some(entry) = reader.entry_of_all(&keys.species) else { return Ok(true) };
        let list =
            reader.species_list.clone().ok_or_else(|| entry.fault("needs several [[species]]"))?;
        let find = |name: &Entry| list.find(name.text()?).map_err(|cause| name.fault(cause));
        let names = entry.items().unwrap_or_else(|| vec![entry.clone()]);
        let numbers = names.iter().map(find).collect::<Checked<Vec<_>>>()?;
        if numbers.is_empty() {
            return Err(entry.fault("names no species: leave it out to mean all of them"));
        }
        let names = Vec::from_iter(numbers.iter().map(|&number| &*list.named[number].name));
        reader.set(&keys.species, Setting::list(&names));
        Ok(numbers.contains(&list.own))
    }

    /// The gas that is born in unit time.
    pub fn gas(&self, point: Point, time: f64) -> Primitive {
        Primitive {
            density: self.rate.at_time(point, time).max(0.0),
            velocity: at_all(&self.velocity, point, time),
            temperature: self.temperature.at_time(point, time),
        }
    }

    /// Whether its gas may move along `axis`.
    pub fn may_drive(&self, axis: usize) -> bool {
        self.velocity[axis].as_constant() != Some(0.0)
    }
}
