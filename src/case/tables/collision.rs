//! `[collision]`: the keys that all models have. Each model reads its own.

use std::sync::Arc;

use serde::Deserialize;

use crate::keys::{Checked, Formula, Key, Reader, Rule, Sampler, names};
use crate::physics::collision::{FORMS, Model};

#[derive(Deserialize)]
#[serde(rename = "collision")]
pub struct CollisionKeys {
    model: Key<String>,
    knudsen: Key<Formula>,
    conserve: Key<bool>,
}

pub struct Collisions {
    keys: CollisionKeys,
    pub model: Option<Arc<dyn Model>>,
}

impl Collisions {
    pub fn read(reader: &mut Reader, dims: usize) -> Checked<Self> {
        let (table, keys): (_, CollisionKeys) = reader.section()?;
        let models: Vec<_> =
            FORMS.iter().map(|form| (form.name, Some(form))).chain([("none", None)]).collect();
        let entry = reader.require(&keys.model, "\"boltzmann\"")?;
        let (name, form) = entry.choice(&models)?;
        let suits = |form: Option<&crate::physics::collision::Form>| {
            form.is_none_or(|form| form.least_dims <= dims)
        };
        if !suits(form) {
            let others: Vec<_> =
                models.iter().filter(|&&(_, form)| suits(form)).map(|&(name, _)| name).collect();
            let others = others.join(", ");
            return Err(entry.fault(format!(
                "\"{name}\" needs velocity.dims = 2 or 3; the models for dims = {dims} are {others}"
            )));
        }
        reader.set(&keys.model, name);
        let user = format!("the model \"{name}\"");
        reader.note_others(
            &table,
            &[names::<CollisionKeys>(), form.map_or(&[], |form| (form.keys)())].concat(),
            &user,
        );
        if form.is_none() {
            reader.note_unused(&keys.knudsen, &user);
        }
        Ok(Self { model: form.map(|form| (form.read)(reader, &table, dims)).transpose()?, keys })
    }

    /// The Knudsen number, and `conserve`.
    pub fn read_strength(
        &self,
        reader: &mut Reader,
        sampler: &Sampler,
    ) -> Checked<(Formula, bool)> {
        let mut knudsen = Formula::constant(f64::INFINITY);
        if self.model.is_some() {
            reader.require(&self.keys.knudsen, "0.01")?;
            knudsen = reader.profile(&self.keys.knudsen, (Rule::POSITIVE, None), sampler)?;
        }
        Ok((knudsen, reader.flag(&self.keys.conserve, true)?))
    }
}
