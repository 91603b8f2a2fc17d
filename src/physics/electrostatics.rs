//! `[field]`: electrons on a fixed background of ions.

use serde::Deserialize;

use crate::keys::{Checked, DENSITY, Formula, Key, Reader, Sampler};
use crate::mesh::Point;

#[derive(Deserialize)]
#[serde(rename = "field")]
pub struct FieldKeys {
    solver: Key<FieldSolver>,
    background: Key<Formula>,
    mean_current: Key<MeanCurrent>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum FieldSolver {
    Ampere,
    /// As `Ampere`, and each step ends by integrating Gauss's law afresh.
    Poisson,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum MeanCurrent {
    Keep,
    Remove,
}

/// What settles the uniform part of the field, which Gauss's law leaves open.
#[derive(Clone, Debug, PartialEq)]
pub enum Ends {
    /// It starts at zero. It stays so unless the mean current is kept, and drives it.
    Periodic { keeps_current: bool },
    /// The potential of each side, or `None` for a mirror. There is no field at a mirror, but two
    /// mirrors share the field of a net charge equally.
    Sides([Option<Formula>; 2]),
}

#[derive(Clone)]
pub struct Electrostatics {
    pub(super) solver: FieldSolver,
    pub(super) background: Formula,
    pub ends: Ends,
}

impl Electrostatics {
    /// `potentials` are those of the two sides of a 1D mesh.
    pub fn read(
        reader: &mut Reader,
        sampler: &Sampler,
        potentials: [Option<Formula>; 2],
    ) -> Checked<Self> {
        let (_, keys): (_, FieldKeys) = reader.section()?;
        let solver = reader.choice(&keys.solver, FieldSolver::Ampere)?;
        let background = reader.profile(&keys.background, (DENSITY, Some(1.0)), sampler)?;
        let ends = if sampler.mesh.is_periodic(0) {
            let default = if solver == FieldSolver::Poisson {
                MeanCurrent::Remove
            } else {
                MeanCurrent::Keep
            };
            Ends::Periodic {
                keeps_current: reader.choice(&keys.mean_current, default)? == MeanCurrent::Keep,
            }
        } else {
            reader.note_unused(&keys.mean_current, "a domain that is not periodic");
            Ends::Sides(potentials)
        };
        Ok(Self { solver, background, ends })
    }

    /// The density of the ions.
    pub fn background(&self, point: Point) -> f64 {
        self.background.at(point).max(0.0)
    }
}
