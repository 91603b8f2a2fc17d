//! `collision.charge_exchange`: an ion and an atom of its gas trade their velocities.

use serde::Deserialize;

use crate::keys::{Checked, Formula, Key, Reader, Rule, Scope, Setting};
use crate::text::rounded;

/// The masses of the two may differ by that of an electron.
const UNLIKE: f64 = 1e-3;

#[derive(Deserialize)]
pub struct ChargeExchangeKeys {
    ion: Key<String>,
    neutral: Key<String>,
    cross_section: Key<Formula>,
}

#[derive(Clone)]
pub struct ChargeExchange {
    /// The numbers of the ion and of the neutral.
    pub pair: [usize; 2],
    cross_section: Formula,
}

impl ChargeExchange {
    pub fn read(reader: &mut Reader, key: &Key<Self>) -> Checked<Option<Self>> {
        let Some(entry) = reader.entry_of_all(key) else { return Ok(None) };
        let keys: ChargeExchangeKeys = reader.keys(&entry.table()?);
        let list = reader.species_list.clone().filter(|list| list.named.len() > 1);
        let list = list.ok_or_else(|| entry.fault("needs an ion and a neutral in [[species]]"))?;
        let find = |key: &Key<String>, example: &str| {
            let name = reader.require(key, example)?;
            list.find(name.text()?).map_err(|cause| name.fault(cause))
        };
        let pair = [find(&keys.ion, "\"Ar+\"")?, find(&keys.neutral, "\"Ar\"")?];
        let [ion, neutral] = pair.map(|number| &list.named[number]);
        if pair[0] == pair[1] || (ion.mass / neutral.mass - 1.0).abs() > UNLIKE {
            return Err(entry.fault(format!(
                "is resonant, and needs two species of one mass, which {} and {} are not",
                ion.name, neutral.name
            )));
        }
        let given = reader.require(&keys.cross_section, "5e-19")?;
        let cross_section = given.formula(Scope::SPEED)?;
        if cross_section.as_constant().is_some() {
            given.real(Rule::NOT_NEGATIVE)?;
        }
        let settings = [
            ("ion", ion.name.as_str().into()),
            ("neutral", neutral.name.as_str().into()),
            ("cross_section", cross_section.clone().into()),
        ];
        reader.set(key, Setting::Table(settings.map(|(name, it)| (name.into(), it)).into()));
        Ok(Some(Self { pair, cross_section }))
    }

    fn cross_section(&self, speed: f64) -> f64 {
        self.cross_section.in_phase_space([0.0; 3], [speed, 0.0, 0.0])
    }

    /// The cross-section times the relative `speed`.
    pub fn rate(&self, speed: f64) -> f64 {
        (self.cross_section(speed) * speed).max(0.0)
    }

    /// What is wrong with the cross-section at some speed up to the `fastest`.
    pub fn complaint(&self, fastest: f64) -> Option<String> {
        (0..100).map(|k| fastest * 0.9_f64.powi(k)).find_map(|speed| {
            let complaint = Rule::NOT_NEGATIVE.complaint(self.cross_section(speed))?;
            Some(format!("{complaint} at a speed of {}", rounded(speed)))
        })
    }
}
