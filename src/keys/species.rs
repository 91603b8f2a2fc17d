//! The species of a mixture, while the case is read for one of them.
//!
//! A mixture's case is read once for each species. Where a key has a table by species in place of
//! its value, the reader sees only this one's.

use super::document::{Member, Value};
use super::entry::{Entry, Table};
use super::fault::Checked;
use crate::text::{nearest, shortened};

/// The keys that cannot differ between the species.
const SHARED: [&str; 16] = [
    "neutral_model",
    "coulomb_logarithm",
    "dims",
    "storage",
    "model",
    "knudsen",
    "conserve",
    "precision",
    "scattering",
    "type",
    "potential",
    "absorbs",
    "partner",
    "species",
    "file",
    "distribution",
];

/// The keys whose value is a table of keys.
const NESTED: [&str; 2] = ["electrons", "charge_exchange"];

#[derive(Clone)]
pub struct NamedSpecies {
    pub name: String,
    /// The name as the case spells it.
    pub spelling: String,
    pub mass: f64,
    pub charge: f64,
    pub is_fixed: bool,
}

#[derive(Clone)]
pub struct SpeciesList {
    pub named: Vec<NamedSpecies>,
    /// The one that is being read.
    pub own: usize,
}

impl SpeciesList {
    fn number(&self, name: &str) -> Option<usize> {
        let is = |other: &str| other.eq_ignore_ascii_case(name.trim());
        self.named.iter().position(|species| is(&species.name) || is(&species.spelling))
    }

    /// The number of the species `name`, or what is wrong with that name.
    pub fn find(&self, name: &str) -> Result<usize, String> {
        self.number(name).ok_or_else(|| {
            let names: Vec<_> = self.named.iter().map(|species| &*species.name).collect();
            let hint = nearest(name, names.iter().copied())
                .map_or(String::new(), |near| format!("; did you mean `{near}`?"));
            format!(
                "names `{}`, an unknown species: the case has {}{hint}",
                shortened(name),
                names.join(", ")
            )
        })
    }

    /// The entries of a table by species, each with the number of its species.
    pub fn parts<'a>(&self, entry: &Entry<'a>) -> Checked<Vec<(usize, Entry<'a>)>> {
        let mut parts = Vec::<(usize, Entry)>::new();
        for Member { name, node, .. } in entry.node.members() {
            let number = self.find(name).map_err(|cause| entry.fault(cause))?;
            if parts.iter().any(|(other, _)| *other == number) {
                return Err(entry.fault(format!("names {} twice", self.named[number].name)));
            }
            parts.push((
                number,
                Entry { path: format!("{}.{}", entry.path, super::quoted(name)), node },
            ));
        }
        Ok(parts)
    }

    /// The value for the species that is being read.
    pub(super) fn select<'a>(&self, entry: Entry<'a>) -> Option<Entry<'a>> {
        if !is_by_species(&entry) {
            return Some(entry);
        }
        let parts = self.parts(&entry).unwrap_or_default();
        parts.into_iter().find(|(number, _)| *number == self.own).map(|(_, part)| part)
    }

    /// Whether a velocity or an acceleration that is given by species has a component along y or z.
    pub fn may_move_apart(&self, root: &Table) -> bool {
        let lists = ["initial", "source"].into_iter().filter_map(|name| root.get(name));
        let states = lists.map(|list| list.items().unwrap_or_else(|| vec![list]));
        let sides = root.table("boundary").into_iter().flat_map(|sides| {
            let names = sides.members().iter().map(|member| member.name.to_lowercase());
            names.filter_map(|name| sides.get(&name)).collect::<Vec<_>>()
        });
        let tables = states.flatten().chain(sides).chain(root.get("force"));
        tables
            .filter_map(|entry| entry.table().ok())
            .flat_map(|table| ["velocity", "acceleration"].map(|key| table.get(key)))
            .filter_map(|vector| self.parts(&vector.filter(is_by_species)?).ok())
            .flatten()
            .any(|(_, vector)| vector.items().is_some_and(|components| components.len() > 1))
    }

    /// Refuses a table by species that has a wrong name, or that stands at a key which they share.
    pub fn check(&self, root: &Table) -> Checked<()> {
        let entries = |table: &Table<'_>| -> Vec<String> {
            table.members().iter().map(|member| member.name.to_lowercase()).collect()
        };
        let sides = root.table("boundary")?;
        let sides = entries(&sides).into_iter().filter_map(|name| sides.get(&name));
        let mut states = root.get("initial").and_then(|list| list.items()).unwrap_or_default();
        states.extend(
            root.get("source")
                .into_iter()
                .flat_map(|list| list.items().unwrap_or_else(|| vec![list])),
        );
        let sections = ["velocity", "collision", "force", "scheme", "field", "domain"]
            .into_iter()
            .filter_map(|name| root.get(name));
        for table in sections.chain(states).chain(sides).filter_map(|entry| entry.table().ok()) {
            let is_shared = ["scheme", "field", "domain"].contains(&&*table.path);
            for name in entries(&table).into_iter().filter(|name| !NESTED.contains(&&**name)) {
                let Some(entry) = table.get(&name).filter(is_by_species) else { continue };
                if is_shared || SHARED.contains(&&*name) {
                    return Err(entry.fault("is one for all the species, and cannot be a table"));
                }
                self.parts(&entry)?;
            }
        }
        Ok(())
    }
}

pub fn is_by_species(entry: &Entry) -> bool {
    matches!(entry.node.value, Value::Table(_))
}
