//! Case files: TOML and formulas into checked, typed settings.
//!
//! The text (`source`) becomes a tree that remembers where each value was written (`document`),
//! `--set` edits that tree (`overrides`), its keys are checked (`schema`), and each table is read
//! into settings (`tables`), which are also recorded as they will be run (`resolved`).

mod document;
mod entry;
mod fault;
mod formula;
mod overrides;
mod resolved;
mod sampling;
mod schema;
mod source;
mod syntax;
mod tables;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::scheme::Problem;
use document::Node;
use fault::{Fault, Inputs};
use resolved::Record;

pub use fault::{nearest, printable};
pub use source::Source;

#[derive(Clone)]
pub struct Case {
    pub title: String,
    pub problem: Problem,
    pub time: Time,
    pub output: Output,
    provenance: Arc<Provenance>,
}

/// Where the settings came from.
struct Provenance {
    inputs: Inputs,
    document: Node,
    record: Record,
    notes: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Time {
    pub end: f64,
    pub step: Step,
    pub steady: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Fixed(f64),
    Cfl(f64),
    Automatic,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    pub every: Option<f64>,
    pub distribution: bool,
    /// Zero turns periodic checkpoints off.
    pub checkpoint_minutes: f64,
    pub mpi_io_hints: Vec<(String, String)>,
}

impl Case {
    /// Reads and checks a case, with each of `overrides` a `table.key=VALUE` from `--set`.
    pub fn parse(source: &Source, overrides: &[String]) -> Result<Self> {
        let inputs = Inputs { source: source.clone(), overrides: overrides.to_vec() };
        Self::interpret(&inputs).map_err(|fault| inputs.error(&fault))
    }

    fn interpret(inputs: &Inputs) -> fault::Checked<Self> {
        let mut document = Node::parse_file(&inputs.source.text)?;
        for (index, argument) in inputs.overrides.iter().enumerate() {
            overrides::apply(&mut document, index, argument)?;
        }
        schema::check_keys(&document)?;

        let mut reader = tables::Reader::new(&document);
        let title = reader.title(&inputs.source.name)?;
        let problem = reader.problem()?;
        let time = reader.time()?;
        let output = reader.output(time.end)?;

        let (record, notes) = reader.finish();
        let notes = notes.iter().map(|note| inputs.headline(note)).collect();
        let provenance = Arc::new(Provenance { inputs: inputs.clone(), document, record, notes });
        Ok(Self { title, problem, time, output, provenance })
    }

    /// The case as run, with defaults and overrides, as TOML that reads back to the same case.
    pub fn resolved(&self) -> String {
        self.provenance.record.to_toml()
    }

    /// Every key of the resolved case, such as `collision.model`, with its value as TOML.
    pub fn settings(&self) -> Vec<(String, String)> {
        let leaves = self.provenance.record.leaves();
        leaves.into_iter().map(|(key, setting)| (key, setting.to_string())).collect()
    }

    /// What the case sets but the run will not use, such as the keys of another collision model.
    pub fn notes(&self) -> &[String] {
        &self.provenance.notes
    }

    /// Refuses the case for a fault found later, at the place that sets `key`, such as
    /// `time.dt` or `initial.0.distribution`. A key that is not set points to its table.
    pub fn refuse(&self, key: &str, cause: &str) -> Error {
        let origin = self.provenance.document.closest(key).origin.clone();
        let cause = if cause.contains(key) { cause.into() } else { format!("{key}: {cause}") };
        self.provenance.inputs.error(&Fault { origin, cause })
    }

    /// The time of the first snapshot after the start.
    pub fn first_output(&self) -> f64 {
        self.output.every.map_or(self.time.end, |every| every.min(self.time.end))
    }

    /// This case, with what it leaves unset as in `earlier`, but for the keys that a restart may change.
    pub fn inheriting(&self, earlier: &Self) -> Result<Self> {
        let Provenance { inputs, document, .. } = &*self.provenance;
        let is_set = |key: &str| match key {
            "time.dt" | "time.cfl" => self.time.step != Step::Automatic,
            _ => document.holds(key),
        };
        let unset =
            earlier.settings().into_iter().filter(|(key, _)| !may_change(key) && !is_set(key));
        let overrides = inputs
            .overrides
            .iter()
            .cloned()
            .chain(unset.map(|(key, value)| format!("{key}={value}")));
        Self::parse(&inputs.source, &overrides.collect::<Vec<_>>())
    }

    /// The keys that a restart may not change and that differ from `earlier`, each with both values.
    pub fn differences(&self, earlier: &Self) -> Vec<String> {
        self.provenance.record.differences(&earlier.provenance.record, may_change)
    }
}

fn may_change(key: &str) -> bool {
    matches!(key, "title" | "time.end" | "time.steady") || key.starts_with("output.")
}

/// The names and texts of the cases that are built into the program: all of cases/, sorted.
pub const EXAMPLES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));
