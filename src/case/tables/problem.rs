//! The tables that say what is solved and how, in the order in which they depend on each other.

use std::path::{Path, PathBuf};

use super::boundary::Sides;
use super::collision::Collisions;
use super::domain::{MeshFile, read_mesh};
use super::initial::read_initial;
use super::schedule::{Step, Time};
use super::velocity::Velocities;
use crate::equation::Problem;
use crate::keys::{Checked, Places, Reader, Sampler};
use crate::physics::collision::{Medium, Precision};
use crate::physics::{Electrostatics, Species, force};
use crate::solve::{Choices, Circumstances, Solver, first_guess};

pub struct Reading {
    pub solver: Solver,
    pub mesh_file: Option<MeshFile>,
    /// Whether the velocity grid was chosen for the case, in whole or in part.
    pub has_open_grid: bool,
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
    let species = Species::read(reader)?;
    let (mut mesh, mesh_file) = read_mesh(reader, folder, known)?;
    let velocities = Velocities::read(reader, &mesh, species.as_ref())?;
    let medium = Medium { dims: velocities.dims(), species: species.as_ref() };
    let has_field = reader.root.get("field").is_some();
    if has_field && species.is_some() {
        return Err(reader.root.fault_at(
            "field",
            "the electric field is for electrons, in a case without units or [[species]]",
        ));
    } else if has_field && mesh.dims() > 1 {
        let cure = if mesh_file.is_some() { "domain.mesh" } else { "domain.y" };
        return Err(reader.root.fault_at(
            "field",
            format!("the electric field needs a 1D domain: remove [field], or {cure}"),
        ));
    }
    let sides = Sides::find(reader, &mut mesh)?;
    let timed = Sampler { mesh: &mesh, places: Places::Centres, until: Some(time.end) };
    let ((boundaries, potentials), sides) = sides.read(reader, timed, medium.dims, has_field)?;

    let table = reader.root.table("force")?;
    let acting =
        force::FORMS.iter().filter(|form| (form.keys)().iter().any(|key| table.get(key).is_some()));
    let forces = acting
        .map(|form| (form.read)(reader, &table, medium.dims, &timed))
        .collect::<Checked<Vec<_>>>()?;
    let fixed = Sampler { until: None, ..timed };
    let field = has_field.then(|| Electrostatics::read(reader, &fixed, potentials)).transpose()?;

    let collisions = Collisions::read(reader, medium)?;
    let circumstances = Circumstances {
        mesh: &mesh,
        boundaries: &boundaries,
        has_field,
        has_forces: !forces.is_empty(),
        has_collisions: collisions.model.is_some(),
        rotates: medium.rotational_dof() > 0,
        names_step: time.step != Step::Automatic,
    };
    let choices = Choices::read(reader, &circumstances)?;
    let sampler = Sampler { places: choices.places(), ..fixed };
    let (knudsen, conserve) = collisions.read_strength(reader, medium, &sampler)?;
    let is_guessed = Choices::is_steady(reader)? && reader.root.get("initial").is_none();
    let (initial, initial_files) = if is_guessed {
        Default::default()
    } else {
        read_initial(reader, medium, &sampler, folder)?
    };

    // The rounding of single precision would keep the solution from settling that far.
    let is_exacting =
        !Choices::is_steady(reader)? && time.steady.is_some_and(|tolerance| tolerance < 1e-5);
    let precision = collisions.precision.or(is_exacting.then_some(Precision::Double));
    let (model, spatial, filter) = (collisions.model, choices.spatial, choices.filter);
    let mut problem = Problem {
        mesh: mesh.clone(),
        grid: velocities.stand_in(),
        storage: velocities.storage,
        precision,
        units: reader.units,
        species: species.clone(),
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
    if is_guessed {
        problem.initial.push(first_guess(&problem).map_err(|cause| reader.root.fault(cause))?);
    }
    let (has_open_grid, horizon) =
        (velocities.is_open(), if Choices::is_steady(reader)? { 0.0 } else { time.end });
    problem.grid = velocities.settle(reader, &problem, horizon, !initial_files.is_empty())?;
    if !has_open_grid || initial_files.is_empty() {
        sides.iter().try_for_each(|side| side.check_grid_holds(&problem.grid, problem.units))?;
    }
    Ok(Reading { solver: choices.solver(problem), mesh_file, initial_files, has_open_grid })
}
