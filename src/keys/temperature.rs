//! Reading a temperature, which in SI is in kelvin.

use super::declared::Key;
use super::document::{Node, Value};
use super::entry::{Entry, Rule};
use super::fault::Checked;
use super::formula::Formula;
use super::reader::Reader;
use super::resolved::Setting;
use super::sampling::Sampler;
use super::units::DOUBTFUL_KELVIN as DOUBTFUL;
use crate::text::rounded;

impl Reader<'_> {
    /// In the solver's units. Without units, `default` stands for a key that is left out.
    pub fn temperature(
        &mut self,
        key: &Key<Formula>,
        default: Option<f64>,
        sampler: &Sampler,
    ) -> Checked<Formula> {
        if !self.units.is_si() {
            return Ok(self
                .profile(key, Rule::POSITIVE, default, sampler)?
                .scaled(self.units.gas_constant()));
        }
        let (formula, setting) = self.degrees(&self.require(key, "293.15")?, sampler)?;
        self.set(key, setting);
        Ok(formula)
    }

    /// The same for one entry, with how to record it.
    pub fn degrees(&mut self, entry: &Entry, sampler: &Sampler) -> Checked<(Formula, Setting)> {
        if !self.units.is_si() {
            return sampler.read(entry, Rule::POSITIVE).map(|formula| {
                (formula.clone().scaled(self.units.gas_constant()), formula.into())
            });
        }
        let kelvin = entry.text().ok().and_then(|text| text.trim_end().strip_suffix('K'));
        let bare = kelvin.map(|text| Node {
            value: Value::Text(text.into()),
            origin: entry.node.origin.clone(),
        });
        let bare = Entry { path: entry.path.clone(), node: bare.as_ref().unwrap_or(entry.node) };
        let formula = sampler.read(&bare, Rule::FINITE)?;
        let values = sampler
            .samples([&formula])
            .map(|(place, time)| formula.at_time(sampler.point(place), time));
        let hottest = formula.as_constant().unwrap_or_else(|| values.fold(f64::MIN, f64::max));
        if kelvin.is_none() && hottest < DOUBTFUL[1] {
            let (shown, meant) =
                (rounded(hottest), format!("\"{} K\"", formula.text().trim_end_matches(".0")));
            let doubt = match hottest {
                0.1..=3.0 => "a dimensionless one: give it in kelvin, such as 293.15".into(),
                _ => format!("Celsius: in kelvin that is {}", rounded(hottest + 273.15)),
            };
            let escape = if hottest > 0.0 {
                format!(". If {shown} K is meant, write {meant}")
            } else {
                String::new()
            };
            let fault =
                entry.fault(format!("is {shown}, which in an SI case looks like {doubt}{escape}"));
            match hottest < DOUBTFUL[0] {
                true => return Err(fault),
                false => self.notes.push(fault),
            }
        }
        let setting = match kelvin.is_some() && hottest < DOUBTFUL[1] {
            true => Setting::WithUnit(formula, "K"),
            false => formula.into(),
        };
        Ok((sampler.read(&bare, Rule::POSITIVE)?.scaled(self.units.gas_constant()), setting))
    }
}
