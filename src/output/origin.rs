//! The case that a snapshot or a checkpoint came from.

use hdf5::File;
use hdf5::types::VarLenUnicode;

use crate::keys::Units;

/// As one of its species sees it.
pub struct Origin {
    case: toml::Table,
    /// The number of that species.
    pub species: usize,
    /// What follows its names in a snapshot.
    pub suffix: String,
}

impl Origin {
    pub fn of(file: &File) -> hdf5::Result<Self> {
        let text = match file.link_exists("case") {
            true => String::from_utf8_lossy(&file.dataset("case")?.read_raw()?).into_owned(),
            false => file.attr("case")?.read_scalar::<VarLenUnicode>()?.to_string(),
        };
        Ok(Self {
            case: text.parse().map_err(|_| "its case is damaged")?,
            species: 0,
            suffix: String::new(),
        })
    }

    fn names(&self) -> Vec<&str> {
        let species =
            self.case.get("species").and_then(toml::Value::as_array).into_iter().flatten();
        species.filter_map(|species| species.get("name")?.as_str()).collect()
    }

    /// Of several species, the one of this `name`. A single one serves any that takes the file for itself.
    pub fn choose(self, name: &str, is_sole: bool) -> Result<Self, String> {
        let names = self.names();
        match names.iter().position(|other| other.eq_ignore_ascii_case(name)) {
            _ if names.len() < 2 && is_sole => Ok(self),
            _ if names.len() < 2 => Err(format!(
                "it holds one gas: say which species starts from it with, say, `species = \"{name}\"`"
            )),
            Some(species) => Ok(Self { species, suffix: format!("_{}", names[species]), ..self }),
            None => {
                let wanted = if name.is_empty() { "the case's gas" } else { name };
                Err(format!("it holds {}, and not {wanted}", names.join(", ")))
            }
        }
    }

    pub fn of_species(&self, key: &str) -> Option<&toml::Value> {
        self.case.get("species")?.get(self.species)?.get(key)
    }

    pub fn units(&self) -> Units {
        let is_si = self.case.get("units").and_then(toml::Value::as_str) == Some("si");
        let mass = self.of_species("mass").and_then(toml::Value::as_float);
        mass.map_or(Units::Dimensionless, if is_si { Units::Si } else { Units::Relative })
    }

    pub fn value(&self, table: &str, key: &str) -> Option<&toml::Value> {
        let value = self.case.get(table)?.get(key)?;
        if value.is_table() { value.get(self.of_species("name")?.as_str()?) } else { Some(value) }
    }

    /// That value as one number an axis.
    pub fn numbers(&self, table: &str, key: &str, axes: usize) -> Option<Vec<f64>> {
        let (value, number) = (self.value(table, key)?, |value: &toml::Value| {
            value.as_float().or(value.as_integer().map(|whole| whole as f64))
        });
        value.as_array().map_or_else(
            || Some(vec![number(value)?; axes]),
            |items| items.iter().map(number).collect(),
        )
    }
}
