//! Whether a case is one gas or a mixture.

use super::apertures::with_apertures;
use super::given::Given;
use super::mixture::read_mixture;
use super::problem::{Reading, SpeciesCase, read_member};
use super::schedule::Step;
use crate::equation::MixtureEffects;
use crate::keys::{Checked, Reader};
use crate::physics::{Species, is_plasma};

pub fn read_problem(reader: &mut Reader, given: Given) -> Checked<Reading> {
    let reading = read_species(reader, given)?;
    let solver = reading.solver.with(with_apertures(&reading.solver.problem));
    let solver = solver.suited(reader, given.time.step != Step::Automatic);
    Ok(Reading { solver, ..reading })
}

fn read_species(reader: &mut Reader, given: Given) -> Checked<Reading> {
    let species = Species::read(reader)?;
    if species.len() > usize::from(!is_plasma(reader)) {
        return read_mixture(reader, &species, given);
    }
    let SpeciesCase { problem, choices, mesh_file, has_open_grid, initial_files, .. } =
        read_member(reader, species.first(), given, Some(MixtureEffects::NONE))?;
    Ok(Reading { solver: choices.solver(problem), mesh_file, initial_files, has_open_grid })
}
