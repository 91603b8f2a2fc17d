//! The tables that say what is solved and how, in the order in which they depend on each other.

use std::path::{Path, PathBuf};

use super::boundary::Sides;
use super::collision::Collisions;
use super::domain::{MeshFile, read_mesh};
use super::initial::read_initial;
use super::schedule::{Step, Time};
use super::velocity::read_grid;
use crate::equation::Problem;
use crate::keys::{Checked, Places, Reader, Sampler};
use crate::physics::{Electrostatics, force};
use crate::solve::{Choices, Circumstances, Solver};

pub struct Reading {
    pub solver: Solver,
    pub mesh_file: Option<MeshFile>,
    /// The key and the path of each part of the initial state that is in a file.
    pub initial_files: Vec<(String, PathBuf)>,
}

/// Paths count from `folder`. A mesh that is `known` stands for any that the case names.
pub fn read_problem(
    reader: &mut Reader,
    time: Time,
    folder: &Path,
    known: Option<&MeshFile>,
) -> Checked<Reading> {
    let (mut mesh, mesh_file) = read_mesh(reader, folder, known)?;
    let grid = read_grid(reader, &mesh)?;
    let has_field = reader.root.get("field").is_some();
    if has_field && mesh.dims() > 1 {
        let cure = if mesh_file.is_some() { "domain.mesh" } else { "domain.y" };
        return Err(reader.root.fault_at(
            "field",
            format!("the electric field needs a 1D domain: remove [field], or {cure}"),
        ));
    }
    let sides = Sides::find(reader, &mut mesh)?;
    let timed = Sampler { mesh: &mesh, places: Places::Centres, until: Some(time.end) };
    let (boundaries, potentials) = sides.read(reader, timed, &grid, has_field)?;

    let table = reader.root.table("force")?;
    let acting =
        force::FORMS.iter().filter(|form| (form.keys)().iter().any(|key| table.get(key).is_some()));
    let forces = acting
        .map(|form| (form.read)(reader, &table, grid.dims(), &timed))
        .collect::<Checked<Vec<_>>>()?;
    let fixed = Sampler { until: None, ..timed };
    let field = has_field.then(|| Electrostatics::read(reader, &fixed, potentials)).transpose()?;

    let collisions = Collisions::read(reader, grid.dims())?;
    let circumstances = Circumstances {
        mesh: &mesh,
        boundaries: &boundaries,
        has_field,
        has_forces: !forces.is_empty(),
        has_collisions: collisions.model.is_some(),
        names_step: time.step != Step::Automatic,
    };
    let choices = Choices::read(reader, &circumstances)?;
    let sampler = Sampler { places: choices.places(), ..fixed };
    let (knudsen, conserve) = collisions.read_strength(reader, &sampler)?;
    let is_guessed = Choices::is_steady(reader)? && reader.root.get("initial").is_none();
    let (initial, initial_files) = if is_guessed {
        Default::default()
    } else {
        read_initial(reader, grid.dims(), &sampler, folder)?
    };

    let (model, spatial, filter) = (collisions.model, choices.spatial, choices.filter);
    let problem = Problem {
        mesh,
        grid,
        model,
        knudsen,
        conserve,
        initial,
        spatial,
        filter,
        boundaries,
        forces,
        field,
    };
    let mut solver = choices.solver(problem);
    if is_guessed {
        solver = solver.guessing().map_err(|cause| reader.root.fault(cause))?;
    }
    Ok(Reading { solver, mesh_file, initial_files })
}
