//! `[collision]`: the keys that all models have. Each model reads its own.

use std::f64::consts::PI;
use std::sync::Arc;

use serde::Deserialize;

use crate::keys::{Checked, Formula, Key, Reader, Rule, Sampler, names};
use crate::physics::collision::{Medium, Model, Precision, REGISTRY, RegistryEntry, Rotating};
use crate::physics::{ChargeExchange, Scattering, Species};
use crate::velocity::Primitive;

#[derive(Deserialize)]
#[serde(rename = "collision")]
pub struct CollisionKeys {
    model: Key<String>,
    knudsen: Key<Formula>,
    conserve: Key<bool>,
    precision: Key<Precision>,
    scattering: Key<Scattering>,
    neutral_model: Key<String>,
    coulomb_logarithm: Key<f64>,
    charge_exchange: Key<ChargeExchange>,
}

pub struct Collisions {
    keys: CollisionKeys,
    pub model: Option<Arc<dyn Model>>,
    /// Under Landau's model, that of a charged species with neutral ones.
    with_neutrals: Option<Arc<dyn Model>>,
    /// Whether that is its model, in a mixture.
    is_charged: bool,
    /// Whether it is that of any species of its mixture.
    has_coulomb: bool,
    /// Whether any species collides.
    pub are_on: bool,
    pub precision: Option<Precision>,
}

/// How strong the collisions of one species are.
pub struct Strength {
    /// That of the reference gas, and its own.
    pub reference: Formula,
    pub knudsen: Formula,
    pub with_neutrals: Option<(Arc<dyn Model>, Formula)>,
    pub charge_exchange: Option<ChargeExchange>,
    pub conserve: bool,
}

const LANDAU: &str = "landau";

/// A model, or `None` for no collisions, with its name.
type Choice = (&'static str, Option<&'static RegistryEntry>);

fn choose(
    reader: &mut Reader,
    key: &Key<String>,
    dims: usize,
    takes_landau: bool,
) -> Checked<Choice> {
    let forms = REGISTRY.iter().filter(|form| takes_landau || form.name != LANDAU);
    let models: Vec<_> =
        forms.map(|form| (form.name, Some(form))).chain([("none", None)]).collect();
    let entry = reader.require(key, if takes_landau { "\"boltzmann\"" } else { "\"bgk\"" })?;
    let (name, form) = entry.choice(&models)?;
    let suits = |form: Option<&RegistryEntry>| form.is_none_or(|form| form.least_dims <= dims);
    if !suits(form) {
        let others: Vec<_> =
            models.iter().filter(|&&(_, form)| suits(form)).map(|&(name, _)| name).collect();
        let others = others.join(", ");
        return Err(entry.fault(format!(
            "\"{name}\" needs velocity.dims = 2 or 3; the models for dims = {dims} are {others}"
        )));
    }
    reader.set(key, name);
    Ok((name, form))
}

/// A checkpoint that lacks the key was written with isotropic pairs.
fn default_scattering(reader: &Reader) -> Scattering {
    if reader.is_saved { Scattering::Isotropic } else { Scattering::Measured }
}

/// That of a mixture's unlike pairs.
pub fn scattering(reader: &mut Reader) -> Checked<Scattering> {
    let (_, keys): (_, CollisionKeys) = reader.section()?;
    Ok(reader.chosen(&keys.scattering, default_scattering(reader))?.1)
}

impl Collisions {
    pub fn read(reader: &mut Reader, medium @ Medium { dims, species }: Medium) -> Checked<Self> {
        let (table, keys): (_, CollisionKeys) = reader.section()?;
        let (name, mut form) = choose(reader, &keys.model, dims, true)?;
        let (user, list) = (format!("the model \"{name}\""), reader.species_list.clone());
        let list = list.filter(|_| name == LANDAU);
        if list.as_ref().is_some_and(|list| list.named.iter().all(|it| it.charge == 0.0)) {
            let cause = "landau is for charged particles: give a species a `charge`, or choose boltzmann, shakhov, es-bgk or bgk";
            return Err(reader.fault_at(&keys.model, cause));
        }
        let mut neutral = None;
        match list.as_ref().is_some_and(|list| list.named.iter().any(|it| it.charge == 0.0)) {
            true => neutral = choose(reader, &keys.neutral_model, dims, false)?.1,
            false => reader.note_unused(
                &keys.neutral_model,
                "a case without both landau and a neutral species",
            ),
        }
        if list.is_none() || !reader.units.is_si() {
            reader.note_unused(&keys.coulomb_logarithm, "a case without landau in SI");
        }
        let own = [form, neutral].map(|form| form.map_or(&[][..], |form| (form.keys)()));
        reader.note_others(&table, &[names::<CollisionKeys>(), own[0], own[1]].concat(), &user);
        let is_charged = list.as_ref().is_some_and(|list| list.named[list.own].charge != 0.0);
        if is_charged && medium.rotational_dof() > 0 {
            return Err(reader.fault_at(
                &keys.model,
                "under landau a charged species cannot rotate: give it rotational_dof = 0",
            ));
        }
        if form.is_none() {
            reader.note_unused(&keys.knudsen, &user);
        }
        if let Some(entry) = reader.entry(&keys.knudsen).filter(|_| reader.units.is_si()) {
            return Err(entry.fault(
                "has no place in an SI case, where the gas, its pressure and the domain give the \
                 Knudsen number: remove it",
            ));
        }
        if list.is_some() && !is_charged {
            form = neutral.take();
        }
        let model = form.map(|form| (form.read)(reader, &table, medium)).transpose()?;
        let with_neutrals = neutral.map(|form| (form.read)(reader, &table, medium)).transpose()?;
        let model = model.map(|model| match species.filter(|species| species.rotational_dof > 0) {
            Some(species) => Arc::new(Rotating::new(model, species)),
            None => model,
        });
        let precision = reader.optional_choice(&keys.precision)?;
        let is_mixture =
            reader.species_list.as_ref().is_some_and(|species_list| species_list.named.len() > 1);
        if is_mixture && name != "none" && reader.units.is_si() {
            reader.choice(&keys.scattering, default_scattering(reader))?;
        } else if reader.chosen(&keys.scattering, Scattering::Isotropic)?.1 == Scattering::Measured
        {
            reader.note_unused(&keys.scattering, "a case that is no colliding mixture in SI");
        }
        let (has_coulomb, are_on) = (list.is_some(), name != "none");
        Ok(Self { model, with_neutrals, is_charged, has_coulomb, are_on, keys, precision })
    }

    /// The Knudsen number of the reference gas under a `model` of spheres, and that of this `species`.
    fn knudsen(
        &self,
        reader: &mut Reader,
        (model, species): (&dyn Model, Option<&Species>),
        dims: usize,
        sampler: &Sampler,
    ) -> Checked<[Formula; 2]> {
        let rate = |density: f64, temperature: f64| {
            model.stress_rate(Primitive { density, temperature, ..Primitive::default() }, dims)
        };
        if let Some([viscosity, temperature]) = species.and_then(|species| species.viscosity) {
            // The one that gives the model this viscosity.
            return Ok([viscosity * rate(1.0, temperature) / temperature; 2].map(Formula::constant));
        } else if let Some(species) = species.filter(|_| reader.units.is_si()) {
            return Err(reader.fault_at(
                &self.keys.model,
                format!(
                    "collisions need the size of {}: give it a `diameter` in \
                    [[species]], or set collision.model = \"none\"",
                    species.name
                ),
            ));
        }
        let (reference, mass) = (
            self.reference(reader, species.is_some_and(|it| it.has_omega), sampler)?,
            reader.units.mass(),
        );
        // Without units, the Knudsen number is that of a gas of the mass and the diameter 1.
        let rarity = species.map_or(1.0, |species| {
            rate(mass, mass.recip()) * mass.sqrt() / (rate(1.0, 1.0) * species.size.powi(2))
        });
        Ok([reference.clone(), reference.scaled(rarity)])
    }

    /// `collision.knudsen`.
    fn reference(
        &self,
        reader: &mut Reader,
        may_be_si: bool,
        sampler: &Sampler,
    ) -> Checked<Formula> {
        reader.require(&self.keys.knudsen, "0.01").map_err(|mut fault| {
            if may_be_si {
                fault.cause += "; or if the numbers are in SI, `units = \"si\"` at the top";
            }
            fault
        })?;
        let mut unrecorded = reader.clone();
        let is_repeat = reader.record.has("collision.knudsen");
        if is_repeat { &mut unrecorded } else { reader }.profile(
            &self.keys.knudsen,
            Rule::POSITIVE,
            None,
            sampler,
        )
    }

    /// The same two for Coulomb's law, with this `logarithm`.
    fn coulomb(
        &self,
        reader: &mut Reader,
        charge: f64,
        logarithm: f64,
        sampler: &Sampler,
    ) -> Checked<[Formula; 2]> {
        let (mass, charge) = (reader.units.mass(), charge * reader.units.charge());
        let reference = match reader.units.is_si() {
            true => Formula::constant(8.0 * PI / logarithm),
            false => self.reference(reader, false, sampler)?,
        };
        Ok([reference.clone(), reference.scaled(mass * (mass / (charge * charge)).powi(2))])
    }

    pub fn read_strength(
        &self,
        reader: &mut Reader,
        (medium, species): (Medium, Option<&Species>),
        logarithm: f64,
        sampler: &Sampler,
    ) -> Checked<Strength> {
        let logarithm = match self.has_coulomb && reader.units.is_si() {
            true => reader.real(&self.keys.coulomb_logarithm, Rule::POSITIVE, logarithm)?,
            false => logarithm,
        };
        let [reference, knudsen] = match (&self.model, species) {
            (Some(_), Some(species)) if self.is_charged => {
                self.coulomb(reader, species.charge, logarithm, sampler)?
            }
            (Some(model), _) => self.knudsen(reader, (&**model, species), medium.dims, sampler)?,
            (None, _) => [f64::INFINITY; 2].map(Formula::constant),
        };
        // In SI, a charged particle that is given no size has none.
        let has_size = !reader.units.is_si() || species.is_some_and(|it| it.viscosity.is_some());
        let mut with_neutrals = None;
        if let Some(model) = self.with_neutrals.clone().filter(|_| has_size) {
            let [_, knudsen] = self.knudsen(reader, (&*model, species), medium.dims, sampler)?;
            with_neutrals = Some((model, knudsen));
        }
        let conserve = reader.flag(&self.keys.conserve, true)?;
        if !conserve && medium.rotational_dof() > 0 {
            return Err(reader.fault_at(
                &self.keys.conserve,
                "a gas that rotates needs collision.conserve = true",
            ));
        }
        let charge_exchange = ChargeExchange::read(reader, &self.keys.charge_exchange)?;
        Ok(Strength { reference, knudsen, with_neutrals, charge_exchange, conserve })
    }
}
