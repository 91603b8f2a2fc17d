//! The tables that say what is solved and how, in the order in which they depend on each other.

use super::boundary::Sides;
use super::collision::Collisions;
use super::domain::read_mesh;
use super::given::Given;
use super::initial::{InitialFile, read_initial};
use super::mesh_file::MeshFile;
use super::schedule::Step;
use super::symmetry::check_symmetry;
use super::velocity::{Outlook, Velocities};
use crate::boundary::Beyond;
use crate::equation::{MixtureEffects, Problem};
use crate::keys::{Checked, Formula, Places, Reader, Sampler};
use crate::physics::collision::{Medium, Precision};
use crate::physics::{Electrostatics, Species, force};
use crate::solve::{Choices, Circumstances, Solver, first_guess, guessed_chamber};
use crate::velocity::Primitive;

pub struct Reading {
    pub solver: Solver,
    pub mesh_file: Option<MeshFile>,
    /// Whether the velocity grid was chosen for the case, in whole or in part.
    pub has_open_grid: bool,
    /// Those that are yet to be read.
    pub initial_files: Vec<InitialFile>,
}

/// The case, for one species.
pub struct SpeciesCase {
    pub problem: Problem,
    pub choices: Choices,
    /// That of the reference gas, of which the problem's is a multiple.
    pub knudsen: Formula,
    pub mesh_file: Option<MeshFile>,
    pub has_open_grid: bool,
    pub initial_files: Vec<InitialFile>,
}

/// Until its `company` is known, the problem gets no velocity grid of its own.
pub fn read_member(
    reader: &mut Reader,
    species: Option<&Species>,
    given @ Given { time, folder, stored, least_points, .. }: Given,
    has_ions: bool,
    effects: Option<MixtureEffects>,
) -> Checked<SpeciesCase> {
    let (mut mesh, mesh_file) = read_mesh(reader, given)?;
    let velocities = Velocities::read(reader, &mesh, species)?;
    let medium =
        Medium { dims: velocities.dims(), species: species.filter(|species| species.has_omega) };
    let has_field = reader.root.get("field").is_some();
    let charge = species.map_or(-1.0, |species| species.charge) * reader.units.charge()
        / reader.units.mass();
    if has_field && mesh.dims() > 1 {
        let cure = if mesh_file.is_some() { "domain.mesh" } else { "domain.y" };
        return Err(reader.root.fault_at(
            "field",
            format!("the electric field needs a 1D domain: remove [field], or {cure}"),
        ));
    }
    let sides = Sides::find(reader, &mut mesh)?;
    let timed = Sampler { mesh: &mesh, places: Places::Centres, until: Some(time.end) };
    let ((boundaries, potentials), sides) =
        sides.read(reader, timed, medium.dims, has_field, charge != 0.0)?;
    let floats = boundaries.iter().zip(&potentials).any(|(side, potential)| {
        potential.is_none() && side.as_ref().is_some_and(|side| side.beyond() != Beyond::Mirrored)
    });

    let table = reader.root.table("force")?;
    let acting = force::REGISTRY
        .iter()
        .filter(|form| (form.keys)().iter().any(|key| table.get(key).is_some()));
    let forces = acting
        .map(|form| (form.read)(reader, &table, medium.dims, &timed))
        .collect::<Checked<Vec<_>>>()?;
    let fixed = Sampler { until: None, ..timed };
    let field = has_field
        .then(|| Electrostatics::read(reader, &fixed, potentials, has_ions, floats))
        .transpose()?;

    let collisions = Collisions::read(reader, medium)?;
    let circumstances = Circumstances {
        mesh: &mesh,
        boundaries: &boundaries,
        has_field,
        has_forces: !forces.is_empty(),
        has_collisions: collisions.model.is_some(),
        rotates: medium.rotational_dof() > 0,
        is_mixture: reader.species_list.is_some(),
        names_step: time.step != Step::Automatic,
    };
    let choices = Choices::read(reader, &circumstances)?;
    let sampler = Sampler { places: choices.places(), ..fixed };
    let (knudsen, conserve) = collisions.read_strength(reader, medium, &sampler)?;
    let is_guessed = Choices::is_steady(reader)? && reader.root.get("initial").is_none();
    let (mut initial, mut initial_files) = if is_guessed {
        Default::default()
    } else {
        read_initial(reader, medium, &sampler, folder)?
    };
    let own = reader.species_list.as_ref().map_or(0, |species_list| species_list.own);
    if !stored.is_empty() {
        initial.extend(
            stored.iter().filter(|(species, _)| *species == own).map(|(_, part)| part.clone()),
        );
        initial_files.clear();
    }

    // The rounding of single precision would keep the solution from settling that far.
    let is_exacting =
        !Choices::is_steady(reader)? && time.steady.is_some_and(|tolerance| tolerance < 1e-5);
    let precision = collisions.precision.or(is_exacting.then_some(Precision::Double));
    let (model, spatial, filter) = (collisions.model, choices.spatial, choices.filter);
    // Without units, the Knudsen number is that of a gas of the mass and the diameter 1.
    let rarity = model.as_ref().zip(species).filter(|_| !reader.units.is_si()).map_or(
        1.0,
        |(model, species)| {
            let rate = |mass: f64| {
                model.stress_rate(
                    Primitive { density: mass, temperature: mass.recip(), ..Primitive::default() },
                    medium.dims,
                )
            };
            rate(reader.units.mass()) * reader.units.mass().sqrt()
                / (rate(1.0) * species.size.powi(2))
        },
    );
    let mut problem = Problem {
        mesh: mesh.clone(),
        grid: velocities.stand_in(),
        adapts: velocities.adapts,
        storage: velocities.storage,
        precision,
        units: reader.units,
        species: species.cloned(),
        charge,
        is_member: reader.species_list.is_some(),
        effects: effects.unwrap_or(MixtureEffects::NONE),
        mixture: None,
        model,
        knudsen: knudsen.clone().scaled(rarity),
        conserve,
        initial,
        spatial,
        filter,
        boundaries,
        forces,
        field,
    };
    let horizon = if Choices::is_steady(reader)? { 0.0 } else { time.end };
    check_symmetry(reader, &problem, horizon)?;
    problem
        .estimate_meters(reader.species_list.as_ref().map_or(1, |list| list.named.len()), horizon);
    if is_guessed {
        problem.initial.push(first_guess(&problem).map_err(|cause| reader.root.fault(cause))?);
        reader.notes.extend(guessed_chamber(&problem).map(|cause| reader.root.fault(cause)));
    }
    let has_open_grid = velocities.is_open();
    if effects.is_some() {
        let (awaits_files, least) =
            (!initial_files.is_empty(), least_points.get(own).map_or(&[][..], |least| least));
        let outlook = Outlook { end: horizon, awaits_files, least, needs_box: choices.needs_box };
        problem.grid = velocities.settle(reader, &problem, outlook)?;
    }
    if effects.is_some() && (!has_open_grid || initial_files.is_empty()) {
        sides.iter().try_for_each(|side| side.check_grid_holds(&problem.grid, problem.units))?;
    }
    Ok(SpeciesCase { problem, choices, knudsen, mesh_file, initial_files, has_open_grid })
}
