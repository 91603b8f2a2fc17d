//! `units` and `[[species]]`: which gases a case has.

use std::f64::consts::PI;

use serde::Deserialize;

use super::gases::{ELECTRON_MASS, GASES, Molecule, REFERENCE_TEMPERATURE};
use crate::keys::{BOLTZMANN, Checked, Entry, Key, Reader, Rule, Units};
use crate::text::{nearest, printable, rounded, shortened};
use crate::velocity::Primitive;

pub const UNITS: &str = "units";

pub const MOST_SPECIES: usize = 8;

/// Bird's value for nitrogen and oxygen near room temperature.
const ROTATIONAL_COLLISIONS: f64 = 5.0;

/// For a molecule that is not in the table, that of oxygen, which is the lowest there.
const VIBRATION: f64 = 2256.0;

const OMEGA: Rule = Rule { wanted: "from 0.5 to 1", holds: |omega| (0.5..=1.0).contains(&omega) };
const ALPHA: Rule = Rule { wanted: "from 1 to 3", holds: |alpha| (1.0..=3.0).contains(&alpha) };
const COLLISIONS: Rule = Rule { wanted: "1 or more", holds: |number| number >= 1.0 };
const MASS: Rule = Rule {
    wanted: "that of one molecule in kg, from 1e-31 to 1e-20",
    holds: |mass| (1e-31..=1e-20).contains(&mass),
};
const RELATIVE: Rule = Rule {
    wanted: "a multiple of that of the reference gas, from 1e-7 to 1e7, in a \
            case without units = \"si\"",
    holds: |ratio| (1e-7..=1e7).contains(&ratio),
};
const DIAMETER: Rule =
    Rule { wanted: "in metres, from 1e-12 to 1e-6", holds: |size| (1e-12..=1e-6).contains(&size) };
const VISCOSITY: Rule =
    Rule { wanted: "in Pa s, from 1e-10 to 0.01", holds: |size| (1e-10..=1e-2).contains(&size) };

#[derive(Deserialize)]
#[serde(rename = "species")]
pub struct SpeciesKeys {
    name: Key<String>,
    mass: Key<f64>,
    diameter: Key<f64>,
    viscosity: Key<f64>,
    omega: Key<f64>,
    alpha: Key<f64>,
    reference_temperature: Key<f64>,
    rotational_dof: Key<usize>,
    rotational_collisions: Key<f64>,
    charge: Key<f64>,
    fixed: Key<bool>,
}

#[derive(Clone, Debug)]
pub struct Species {
    pub name: String,
    /// The name as the case has it.
    pub spelling: String,
    /// With its mass.
    pub units: Units,
    /// In elementary charges.
    pub charge: f64,
    /// Whether it keeps its initial state.
    pub is_fixed: bool,
    /// Without units: its diameter over that of the reference gas.
    pub size: f64,
    /// Whether its omega counts. Without units, a species of a mixture may leave that to the model.
    pub has_omega: bool,
    pub omega: f64,
    pub rotational_dof: usize,
    pub rotational_collisions: f64,
    /// In SI: the viscosity at a temperature, and the quantum of vibration, in the solver's units.
    pub viscosity: Option<[f64; 2]>,
    pub vibration: f64,
    /// The built-in gas of its name, whose values it may override.
    molecule: Option<Molecule>,
    /// The exponent of its scattering law, if the case gives one.
    alpha: Option<f64>,
    /// Whether the case gives its viscosity, and so means a real gas.
    gives_viscosity: bool,
}

/// An electron, or the ion of a built-in gas, as its name says in SI.
#[derive(Clone, Copy)]
struct Particle {
    charge: f64,
    gas: Option<Molecule>,
}

impl Particle {
    fn named(word: &str) -> Option<Self> {
        if ["e", "e-", "electron"].iter().any(|name| name.eq_ignore_ascii_case(word)) {
            return Some(Self { charge: -1.0, gas: None });
        }
        let stem = word.trim_end_matches('+');
        let gas = Molecule { rotational_dof: 0, ..built_in(stem)? };
        (stem != word).then_some(Self { charge: (word.len() - stem.len()) as f64, gas: Some(gas) })
    }
}

fn built_in(word: &str) -> Option<Molecule> {
    let is = |name: &str| name.eq_ignore_ascii_case(word);
    GASES.into_iter().find(|gas| is(gas.name) || is(gas.full_name))
}

/// Whether a case that has species reads them as a mixture, though it may have but one.
pub fn is_plasma(reader: &Reader) -> bool {
    let model = reader.root.table("collision").ok().and_then(|table| table.get("model"));
    let is_landau = |name: &str| name.trim().eq_ignore_ascii_case("landau");
    reader.root.get("field").is_some() || model.is_some_and(|it| it.text().is_ok_and(is_landau))
}

/// The viscosity of variable hard spheres (Bird 1994), in the first approximation of Chapman and Enskog.
pub fn vhs_viscosity(mass: f64, diameter: f64, omega: f64, kelvin: f64) -> f64 {
    (PI * mass * BOLTZMANN * kelvin).sqrt() * collisions_per_relaxation(omega)
        / (4.0 * PI * diameter * diameter)
}

/// The collision frequency of variable hard spheres, over the rate at which their stress decays.
pub fn collisions_per_relaxation(omega: f64) -> f64 {
    30.0 / ((5.0 - 2.0 * omega) * (7.0 - 2.0 * omega))
}

impl Species {
    /// The built-in gas, if it has the table's viscosity. A saved case spells that out, so the values decide.
    pub fn table_fit(&self) -> Option<Molecule> {
        let own = self.viscosity_at(REFERENCE_TEMPERATURE * self.units.gas_constant())?;
        self.molecule.filter(|gas| {
            gas.omega == self.omega
                && (own / gas.viscosity(REFERENCE_TEMPERATURE) - 1.0).abs() < 1e-9
        })
    }

    /// The built-in gas, if it scatters as that does. Hard spheres and ions do not, whatever their name.
    pub fn table_scattering(&self) -> Option<Molecule> {
        let is_real = self.units.is_si() && self.omega > 0.5 && self.charge == 0.0;
        self.molecule.filter(|gas| is_real && self.alpha.is_none_or(|alpha| alpha == gas.alpha))
    }

    /// The exponent of its scattering law as a variable soft sphere, if that is known.
    pub fn alpha(&self) -> Option<f64> {
        self.alpha.or(self.table_scattering().map(|gas| gas.alpha))
    }

    /// Whether it is a real gas of the user's own, of which the case does not say how it scatters.
    pub fn lacks_alpha(&self) -> bool {
        self.gives_viscosity && self.omega > 0.5 && self.charge == 0.0 && self.alpha().is_none()
    }

    /// In SI.
    pub fn viscosity_at(&self, temperature: f64) -> Option<f64> {
        self.viscosity
            .map(|[viscosity, reference]| viscosity * (temperature / reference).powf(self.omega))
    }

    /// Bird's, in SI.
    pub fn mean_free_path(&self, gas: Primitive) -> Option<f64> {
        let viscosity = self.viscosity_at(gas.temperature)?;
        let frequency =
            collisions_per_relaxation(self.omega) * gas.density * gas.temperature / viscosity;
        Some(if frequency > 0.0 {
            (8.0 * gas.temperature / PI).sqrt() / frequency
        } else {
            f64::INFINITY
        })
    }

    /// Also gives the reader its units.
    pub fn read(reader: &mut Reader) -> Checked<Vec<Self>> {
        let systems = [("dimensionless", false), ("si", true)];
        let units = reader.root.get(UNITS);
        let is_si = units
            .as_ref()
            .map_or(Ok(false), |entry| entry.choice(&systems).map(|(_, is_si)| is_si))?;
        if is_si {
            reader.record.push(UNITS, "si");
        }
        let Some(list) = reader.root.get("species") else {
            let cause = "an SI case needs its gas: add [[species]] with, say, `name = \"Ar\"`; \
                         `kinetic-hpc gases` lists them";
            return if is_si { Err(reader.root.fault_at(UNITS, cause)) } else { Ok(Vec::new()) };
        };
        let entries =
            list.items().unwrap_or_else(|| vec![Entry { path: "species.0".into(), ..list }]);
        if !(1..=MOST_SPECIES).contains(&entries.len()) {
            return Err(reader.root.fault_at(
                "species",
                format!(
                    "a case takes from 1 to {MOST_SPECIES} [[species]], and this one has {}",
                    entries.len()
                ),
            ));
        }
        let (is_mixed, mut all) = (entries.len() > 1 || is_plasma(reader), Vec::<Self>::new());
        for entry in &entries {
            let (keys, table): (SpeciesKeys, _) = (reader.keys(&entry.table()?), entry.table()?);
            if entries.len() > 1 {
                reader.require(&keys.name, "\"Ar\"")?;
            }
            let mut species = Self::read_one(reader, &keys, is_si, is_mixed)?;
            let name = &species.name;
            if all.iter().any(|other| other.name.eq_ignore_ascii_case(name)) {
                return Err(table.fault_at(
                    "name",
                    format!(
                        "the species {name} is repeated: give each once, or give this one \
                        another name"
                    ),
                ));
            } else if is_mixed
                && (name.is_empty()
                    || name.contains(['/', ':', ',', '"', '<', '>', '&'])
                    || ["type", "mf", "rotational"].contains(&&**name))
            {
                return Err(table.fault_at(
                    "name",
                    format!(
                        "\"{name}\" cannot be part of the names in the output: use letters \
                        and digits, as in \"He3\""
                    ),
                ));
            }
            if is_si && entries.len() > 1 {
                species.alpha = reader.optional_real(&keys.alpha, ALPHA)?;
            } else {
                reader.note_unused(&keys.alpha, "a case that is no mixture in SI");
            }
            all.push(species);
        }
        if all.iter().all(|species| species.is_fixed) {
            let cause = "every species is fixed, so there is nothing to solve: remove one `fixed`";
            return Err(reader.root.fault_at("species", cause));
        }
        Ok(all)
    }

    fn read_one<'a>(
        reader: &mut Reader<'a>,
        keys: &SpeciesKeys,
        is_si: bool,
        is_mixed: bool,
    ) -> Checked<Self> {
        let spelling: String =
            reader.entry(&keys.name).map_or(Ok(""), |name| name.text())?.trim().into();
        let particle = Particle::named(&spelling.replace('₂', "2"))
            .filter(|_| is_si && reader.entry(&keys.mass).is_none());
        let known = particle.map_or_else(|| Self::find(reader, keys), |it| Ok(it.gas))?;
        let name = match known.filter(|_| particle.is_none()) {
            Some(known) => known.name.into(),
            None => reader
                .entry(&keys.name)
                .map_or(Ok("gas"), |name| name.text())
                .map(|name| printable(&shortened(name)))?,
        };
        reader.set(&keys.name, name.as_str());
        // A diameter alone is that of a hard sphere.
        let has_omega = is_si
            || !is_mixed
            || known.is_some()
            || reader.entry(&keys.omega).is_some()
            || reader.entry(&keys.rotational_dof).is_some_and(|entry| entry.count(0, 0).is_err());
        let omega = match (known, reader.entry(&keys.viscosity)) {
            _ if !has_omega => 1.0,
            (None, Some(_)) => reader
                .require(&keys.omega, "0.75")
                .and_then(|_| reader.real(&keys.omega, OMEGA, 0.5))?,
            _ => reader.real(&keys.omega, OMEGA, known.map_or(0.5, |known| known.omega))?,
        };
        let charge = match particle {
            Some(particle) => reader.real(&keys.charge, Rule::FINITE, particle.charge)?,
            None => reader.optional_real(&keys.charge, Rule::FINITE)?.unwrap_or(0.0),
        };
        let collision = reader.root.table("collision")?;
        if !is_plasma(reader) && collision.get("charge_exchange").is_none() {
            reader.note_unused(&keys.charge, "a case without [field]");
        }
        let is_fixed = reader.entry(&keys.fixed).is_some() && reader.flag(&keys.fixed, false)?;
        let (mut viscosity, mut size) = (None, 1.0);
        if is_si {
            let mass = known.map(|known| known.mass).or(particle.map(|_| ELECTRON_MASS));
            viscosity = Self::read_size(reader, keys, (known, mass), omega, charge)?;
        } else if is_mixed {
            size = Self::read_relative(reader, keys, known)?;
        } else {
            Self::ignore_size(reader, keys)?;
        }
        let rotational_dof = match reader.entry(&keys.rotational_dof) {
            Some(entry) if entry.count(0, 3)? == 1 => {
                return Err(entry.fault("must be 0, 2 or 3, but is 1"));
            }
            Some(entry) => entry.count(0, 3)?,
            None => known.map_or(0, |known| known.rotational_dof),
        };
        reader.set(&keys.rotational_dof, rotational_dof);
        let mut rotational_collisions = f64::INFINITY;
        match rotational_dof {
            0 => reader.note_unused(&keys.rotational_collisions, "a gas that does not rotate"),
            _ => {
                rotational_collisions =
                    reader.real(&keys.rotational_collisions, COLLISIONS, ROTATIONAL_COLLISIONS)?
            }
        }
        let kelvin = known.map_or(VIBRATION, |known| known.vibration);
        let vibration = if is_si && rotational_dof > 0 {
            kelvin * reader.units.gas_constant()
        } else {
            f64::INFINITY
        };
        Ok(Self {
            name,
            spelling,
            units: reader.units,
            charge,
            is_fixed,
            size,
            has_omega,
            omega,
            rotational_dof,
            rotational_collisions,
            viscosity,
            vibration,
            molecule: known,
            alpha: None,
            gives_viscosity: reader.entry(&keys.viscosity).is_some(),
        })
    }

    /// Gives the diameter. The reference gas of a dimensionless mixture has the mass and the diameter 1.
    fn read_relative(
        reader: &mut Reader,
        keys: &SpeciesKeys,
        known: Option<Molecule>,
    ) -> Checked<f64> {
        if let Some(known) = known.filter(|_| reader.entry(&keys.mass).is_none()) {
            return Err(reader.fault_at(
                &keys.mass,
                format!(
                    "without units, {} needs a `mass` in units of the reference mass. \
                    For the gas of the table, add units = \"si\" at the top",
                    known.name
                ),
            ));
        }
        reader.units = Units::Relative(reader.real(&keys.mass, RELATIVE, 1.0)?);
        for key in [&keys.viscosity, &keys.reference_temperature] {
            reader.note_unused(key, "a case without units = \"si\"");
        }
        reader.real(&keys.diameter, RELATIVE, 1.0)
    }

    /// The gas of the table. Any other must have a mass, or without units some property of its own.
    fn find(reader: &Reader, keys: &SpeciesKeys) -> Checked<Option<Molecule>> {
        let is_own = reader.entry(&keys.mass).is_some()
            || reader.entry(&keys.charge).is_some()
            || reader.entry(&keys.fixed).is_some() && reader.root.get(UNITS).is_none()
            || reader.entry(&keys.omega).is_some()
            || reader.entry(&keys.rotational_dof).is_some();
        if is_own && reader.entry(&keys.name).is_none() {
            return Ok(None);
        }
        let entry = reader.require(&keys.name, "\"Ar\"")?;
        let word = entry.text()?.trim().replace('₂', "2");
        let known = built_in(&word);
        if known.is_some() || is_own {
            return Ok(known);
        }
        let near = nearest(&word, GASES.iter().flat_map(|gas| [gas.name, gas.full_name]));
        let near = GASES
            .iter()
            .find(|gas| near.is_some_and(|near| near == gas.name || near == gas.full_name));
        let hint = near.map_or(".".into(), |gas| format!("; did you mean `{}`?", gas.name));
        let names = GASES.map(|gas| gas.name).join(", ");
        Err(entry.fault(format!(
            "is \"{}\", an unknown gas{hint} The table has {names}. A gas of your own needs a \
             mass, and a diameter or a viscosity",
            shortened(&word)
        )))
    }

    /// Gives the viscosity and its temperature. A charged particle that does not collide needs none.
    fn read_size(
        reader: &mut Reader,
        keys: &SpeciesKeys,
        (known, mass): (Option<Molecule>, Option<f64>),
        omega: f64,
        charge: f64,
    ) -> Checked<Option<[f64; 2]>> {
        let needed = |reader: &mut Reader, key: &Key<f64>, (rule, example), table: Option<f64>| {
            let default = table.map_or_else(|| reader.require(key, example).map(|_| 0.0), Ok)?;
            reader.real(key, rule, default)
        };
        let mass = needed(reader, &keys.mass, (MASS, "6.63e-26"), mass)?;
        reader.units = Units::Si(mass);
        if charge != 0.0
            && known.is_none()
            && [&keys.diameter, &keys.viscosity].iter().all(|key| reader.entry(key).is_none())
        {
            return Ok(None);
        }
        let kelvin =
            reader.real(&keys.reference_temperature, Rule::POSITIVE, REFERENCE_TEMPERATURE)?;
        let viscosity = match (reader.entry(&keys.diameter), reader.entry(&keys.viscosity)) {
            (Some(_), Some(viscosity)) => {
                return Err(viscosity.fault("cannot stand beside `diameter`: one gives the other"));
            }
            (_, Some(_)) => reader.real(&keys.viscosity, VISCOSITY, 0.0)?,
            _ => {
                // The table's diameter is that at its own temperature.
                let table = known.map(|known| {
                    known.diameter * (REFERENCE_TEMPERATURE / kelvin).powf(0.5 * omega - 0.25)
                });
                vhs_viscosity(
                    mass,
                    needed(reader, &keys.diameter, (DIAMETER, "4.17e-10"), table)?,
                    omega,
                    kelvin,
                )
            }
        };
        Ok(Some([viscosity, kelvin * reader.units.gas_constant()]))
    }

    fn ignore_size(reader: &mut Reader, keys: &SpeciesKeys) -> Checked<()> {
        if let Some(entry) = reader.entry(&keys.mass) {
            let mass = entry.real(Rule::POSITIVE)?;
            if mass != 1.0 {
                return Err(entry.fault(format!(
                    "is {}, but without units the one gas is the reference, of mass 1. For \
                     kilograms, add units = \"si\" at the top",
                    rounded(mass)
                )));
            }
        }
        for key in [&keys.diameter, &keys.viscosity, &keys.reference_temperature] {
            reader.note_unused(key, "a case without units = \"si\"");
        }
        Ok(())
    }
}
