//! Whether a case is one gas or a mixture.

use std::path::Path;

use super::domain::MeshFile;
use super::mixture::read_mixture;
use super::problem::{Given, Member, Reading, read_member};
use super::schedule::Time;
use crate::equation::Company;
use crate::keys::{Checked, Reader};
use crate::physics::Species;

/// Paths count from `folder`. A mesh that is `known` stands for any that the case names.
pub fn read_problem(
    reader: &mut Reader,
    time: Time,
    folder: &Path,
    known: Option<&MeshFile>,
) -> Checked<Reading> {
    let species = Species::read(reader)?;
    let given =
        Given { time, folder, known, has_ions: species.iter().any(|species| species.charge > 0.0) };
    if species.len() > usize::from(reader.root.get("field").is_none()) {
        return read_mixture(reader, &species, given);
    }
    let Member { problem, choices, mesh_file, has_open_grid, initial_files, .. } =
        read_member(reader, species.first(), given, Some(Company::NONE))?;
    Ok(Reading { solver: choices.solver(problem), mesh_file, initial_files, has_open_grid })
}
