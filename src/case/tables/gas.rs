//! `[[initial]]` and `[field]`, and the densities and velocities that sides share with them.

use std::sync::Arc;

use super::Reader;
use crate::case::entry::{Entry, Rule, Table};
use crate::case::fault::Checked;
use crate::case::formula::{Formula, Scope};
use crate::case::resolved::Setting;
use crate::case::sampling::Sampler;
use crate::scheme::Population;
use crate::space::{Electrostatics, Ends, FieldSolver, Profile};

const MAX_POPULATIONS: usize = 64;

/// A formula that touches zero may dip below it by round-off; `clamped` takes that away.
pub const DENSITY: Rule = Rule { wanted: "zero or more", holds: |density| density >= -1e-12 };

impl<'a> Reader<'a> {
    pub(super) fn initial(&mut self, dims: usize, sampler: &Sampler) -> Checked<Vec<Population>> {
        let missing = "the table [[initial]] is missing: add it with a density and a temperature";
        let list = self.root.get("initial").ok_or_else(|| self.root.fault(missing))?;
        let entries =
            list.items().unwrap_or_else(|| vec![Entry { path: "initial.0".into(), ..list }]);
        if !(1..=MAX_POPULATIONS).contains(&entries.len()) {
            let cause = format!("a case needs from 1 to {MAX_POPULATIONS} [[initial]] tables");
            return Err(self.root.fault_at("initial", cause));
        }
        entries.iter().map(|entry| self.population(&entry.table()?, dims, sampler)).collect()
    }

    fn population(
        &mut self,
        table: &Table<'a>,
        dims: usize,
        sampler: &Sampler,
    ) -> Checked<Population> {
        if let Some(entry) = table.get("distribution") {
            let moments = ["density", "pressure", "velocity", "temperature"];
            if let Some(other) = moments.iter().find_map(|name| table.get(name)) {
                return Err(other.fault(
                    "cannot stand beside `distribution`: an [[initial]] table has one or the other",
                ));
            }
            let formula = entry.formula(Scope { space: sampler.mesh.dims, velocity: dims })?;
            if formula.as_constant().is_some() {
                entry.real(Rule::NOT_NEGATIVE)?;
            }
            self.record.push(entry.path, formula.clone());
            let profile = move |point, velocity| formula.evaluate(point, velocity);
            return Ok(Population::Distribution(Arc::new(profile)));
        }
        let amount = Amount::read(table, sampler)?;
        let velocity = bulk_velocity(table, dims, sampler)?;
        let temperature = table.require("temperature", "1")?;
        temperature.check_commas()?;
        let temperature = match temperature.items() {
            None => vec![sampler.read(&temperature, Rule::POSITIVE)?; dims],
            Some(_) => {
                let axes = self.per_velocity_axis(&temperature, dims)?;
                axes.iter()
                    .map(|axis| sampler.read(axis, Rule::POSITIVE))
                    .collect::<Checked<_>>()?
            }
        };
        self.record.push(table.key(amount.key), amount.formula.clone());
        self.record.push(table.key("velocity"), Setting::list(&velocity[..dims]));
        self.record.push(table.key("temperature"), Setting::per_axis(&temperature));
        Ok(Population::Maxwellian {
            density: amount.density(temperature.clone()),
            velocity: velocity.each_ref().map(Formula::profile),
            temperature: std::array::from_fn(|axis| temperature[axis.min(dims - 1)].profile()),
        })
    }

    /// `potentials` are those of the sides, unless they are periodic.
    pub(super) fn field(
        &mut self,
        sampler: &Sampler,
        potentials: Option<[Option<f64>; 2]>,
    ) -> Checked<Option<Electrostatics>> {
        let Some(entry) = self.root.get("field") else { return Ok(None) };
        let table = entry.table()?;
        let solvers = [("ampere", FieldSolver::Ampere), ("poisson", FieldSolver::Poisson)];
        let solver = self.choice(&table, "solver", &solvers)?;
        let background = profile_or_one(&table, "background", DENSITY, sampler)?;
        self.record.push(table.key("background"), background.clone());
        let ends = match potentials {
            Some(potentials) => {
                self.note_unused(
                    &table,
                    &["solver", "background"],
                    "a domain that is not periodic",
                );
                Ends::Sides(potentials)
            }
            None => {
                let mut choices = [("keep", true), ("remove", false)];
                choices.rotate_right(usize::from(solver == FieldSolver::Poisson));
                Ends::Periodic { keeps_current: self.choice(&table, "mean_current", &choices)? }
            }
        };
        Ok(Some(Electrostatics { solver, background: clamped(background), ends }))
    }
}

/// How much gas there is: a `density`, or a `pressure` in its place.
pub struct Amount {
    pub key: &'static str,
    pub formula: Formula,
}

impl Amount {
    pub fn read(table: &Table, sampler: &Sampler) -> Checked<Self> {
        let key = match (table.get("density"), table.get("pressure")) {
            (Some(_), Some(pressure)) => {
                return Err(pressure.fault(
                    "cannot stand beside `density`: with the temperature, one gives the other",
                ));
            }
            (None, Some(_)) => "pressure",
            _ => "density",
        };
        Ok(Self { key, formula: sampler.read(&table.require(key, "1")?, DENSITY)? })
    }

    /// At these temperatures of the axes.
    pub fn density(&self, temperatures: Vec<Formula>) -> Profile {
        let amount = clamped(self.formula.clone());
        if self.key == "density" {
            return amount;
        }
        Arc::new(move |point| {
            amount(point) * temperatures.len() as f64
                / temperatures.iter().map(|axis| axis.at(point)).sum::<f64>()
        })
    }
}

pub fn profile_or_one(
    table: &Table,
    name: &str,
    rule: Rule,
    sampler: &Sampler,
) -> Checked<Formula> {
    table.get(name).map_or(Ok(Formula::constant(1.0)), |entry| sampler.read(&entry, rule))
}

/// The `velocity` of a table. Components that are left out are zero.
pub fn bulk_velocity(table: &Table, dims: usize, sampler: &Sampler) -> Checked<[Formula; 3]> {
    let mut velocity = [0.0; 3].map(Formula::constant);
    let Some(entry) = table.get("velocity") else { return Ok(velocity) };
    entry.check_commas()?;
    let components = entry.items().unwrap_or_else(|| vec![entry.clone()]);
    if components.len() > 3 {
        return Err(entry.wrong_type("a list of at most 3 components"));
    }
    for (axis, component) in components.iter().enumerate() {
        let formula = sampler.read(component, Rule::FINITE)?;
        if axis < dims {
            velocity[axis] = formula;
        } else if formula.as_constant() != Some(0.0) {
            return Err(component.node.origin.fault(format!(
                "{} has a {} component, but velocity.dims = {dims}: make it 0, or set dims = {}",
                entry.path,
                ["x", "y", "z"][axis],
                axis + 1
            )));
        }
    }
    Ok(velocity)
}

/// A density without the negative round-off that `DENSITY` forgives. A NaN stays one.
pub fn clamped(density: Formula) -> Profile {
    Arc::new(move |point| density.at(point).clamp(0.0, f64::INFINITY))
}
