//! The fields at the probes, as sums over the cells around them.

use crate::case::{Case, Probe};
use crate::equation::{Problem, Regime};
use crate::output::{Field, Local, probed_fields};
use crate::parallel::ExactSums;
use crate::solve::Scheme;

/// Beside a vacuum, a slope may take a density or a temperature below zero. A probe that finds less than
/// this share of its cell's value reports the cell's.
const LEAST: f64 = 0.25;

pub struct Probes {
    probes: Vec<Probe>,
    fields: Vec<Field>,
    /// On which the Knudsen number is taken in SI.
    length: Option<f64>,
    /// The place of the first sum. Each column has two: its value, and that of the probe's own cell.
    first: usize,
}

impl Probes {
    pub fn new(case: &Case, first: usize) -> Self {
        let (problem, probes) = (case.problem(), case.output.probes.clone());
        let length = (problem.units.is_si() && !probes.is_empty()).then(|| Regime::length(problem));
        Self { probes, fields: probed_fields(problem), length, first }
    }

    /// The place after the last sum.
    pub fn end(&self) -> usize {
        self.first + 2 * self.probes.len() * self.fields.len()
    }

    pub fn column_names(&self) -> Vec<String> {
        let names = |probe: &Probe| -> Vec<_> {
            self.fields.iter().map(|(field, _)| format!("{}_{field}", probe.name)).collect()
        };
        self.probes.iter().flat_map(names).collect()
    }

    /// Adds this rank's share.
    pub fn measure(&self, problem: &Problem, scheme: &dyn Scheme, time: f64, sums: &mut ExactSums) {
        let macroscopic = scheme.macroscopic();
        let is_own = |&(cell, _): &(usize, f64)| macroscopic.block.index(cell).is_some();
        if !self.probes.iter().any(|probe| probe.weights.iter().any(is_own)) {
            return;
        }
        let levels: Vec<_> =
            (0..macroscopic.each().len()).map(|species| scheme.distribution(species)).collect();
        let potentials = macroscopic.field.as_ref().map(|field| field.potential(time));
        for (probe, first) in self.probes.iter().zip((self.first..).step_by(2 * self.fields.len()))
        {
            for (place, &(cell, weight)) in probe.weights.iter().enumerate() {
                let Some(index) = macroscopic.block.index(cell) else { continue };
                let potential = potentials.as_ref().map_or(0.0, |potentials| potentials[index]);
                let local = Local::of(problem, macroscopic, index, &levels, potential, self.length);
                for ((_, field), sum) in self.fields.iter().zip((first..).step_by(2)) {
                    let value = field(&local);
                    sums.add(sum, weight * value);
                    sums.add(sum + 1, if place == 0 { value } else { 0.0 });
                }
            }
        }
    }

    pub fn row<'a>(&'a self, sums: &'a ExactSums) -> impl Iterator<Item = f64> + 'a {
        let places = (self.first..self.end()).step_by(2);
        places.zip(self.fields.iter().cycle()).map(|(sum, (name, _))| {
            let [value, own] = [sum, sum + 1].map(|sum| sums.total(sum));
            if is_positive(name) && value < LEAST * own { own } else { value }
        })
    }
}

fn is_positive(field: &str) -> bool {
    let stems = ["density", "number_density", "temperature", "knudsen", "mean_free_path"];
    stems.iter().any(|stem| field.starts_with(stem))
        || ["pressure", "pressure_xx", "pressure_yy", "pressure_zz"].contains(&field)
}
