//! Case files: TOML and formulas into checked, typed settings.

use std::path::Path;

use crate::error::{Error, Result};
use crate::scheme::Problem;

/// A case file's text, decoded.
#[derive(Clone, Debug)]
pub struct Source {
    /// What messages call the file.
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn read(_path: &Path) -> Result<Self> {
        unimplemented!()
    }
}

#[derive(Clone)]
pub struct Case {
    pub title: String,
    pub problem: Problem,
    pub time: Time,
    pub output: Output,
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
    pub checkpoint_minutes: f64,
    pub mpi_io_hints: Vec<(String, String)>,
}

impl Case {
    /// Reads and checks a case, with each of `overrides` a `table.key=VALUE` from `--set`.
    pub fn parse(_source: &Source, _overrides: &[String]) -> Result<Self> {
        unimplemented!()
    }

    /// The case as run, with defaults and overrides, as TOML that reads back to the same case.
    pub fn resolved(&self) -> String {
        unimplemented!()
    }

    /// Refuses the case for a fault found later, at the place that sets `key`, such as
    /// `time.dt` or `initial.0.distribution`.
    pub fn refuse(&self, _key: &str, _cause: &str) -> Error {
        unimplemented!()
    }

    /// The keys that a restart may not change and that differ from `earlier`, each with both values.
    pub fn differences(&self, _earlier: &Self) -> Vec<String> {
        unimplemented!()
    }
}

/// The names and texts of the cases that are built into the program.
pub const EXAMPLES: &[(&str, &str)] = &[];
