//! The tables that say what is solved and how, in the order in which they depend on each other.

use super::boundary::Sides;
use super::collision::{Collisions, Strength};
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
use crate::physics::{Electrostatics, Source, Species, force, is_plasma};
use crate::solve::{Choices, Circumstances, Solver, first_guess, guessed_chamber};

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
    let floating = [0, 1].map(|end| {
        let side = boundaries.get(end).and_then(Option::as_ref);
        potentials[end].is_none() && side.is_some_and(|side| side.beyond() != Beyond::Mirrored)
    });

    let table = reader.root.table("force")?;
    let acting = force::REGISTRY
        .iter()
        .filter(|form| (form.keys)().iter().any(|key| table.get(key).is_some()));
    let forces = acting
        .map(|form| (form.read)(reader, &table, medium.dims, &timed))
        .collect::<Checked<Vec<_>>>()?;
    let is_fixed = species.is_some_and(|species| species.is_fixed);
    let (forces, sources) = match (forces, Source::read_all(reader, medium.dims, &timed)?) {
        _ if is_fixed => Default::default(),
        both => both,
    };
    let fixed = Sampler { until: None, ..timed };
    let field = has_field
        .then(|| Electrostatics::read(reader, &timed, potentials, floating, medium.dims))
        .transpose()?;

    let collisions = Collisions::read(reader, medium)?;
    let circumstances = Circumstances {
        mesh: &mesh,
        boundaries: &boundaries,
        has_field,
        is_plasma: has_field
            || reader.root.table("collision")?.get("charge_exchange").is_some()
            || reader
                .species_list
                .as_ref()
                .is_some_and(|list| is_plasma(reader) || list.named.iter().any(|it| it.is_fixed)),
        has_forces: !forces.is_empty() || !sources.is_empty(),
        has_collisions: collisions.are_on,
        rotates: medium.rotational_dof() > 0,
        is_mixture: reader.species_list.is_some(),
        names_step: time.step != Step::Automatic,
    };
    let choices = Choices::read(reader, &circumstances)?;
    let sampler = Sampler { places: choices.places(), ..fixed };
    let logarithm = effects.unwrap_or(MixtureEffects::NONE).coulomb_logarithm;
    let Strength { reference, knudsen, with_neutrals, charge_exchange, conserve } =
        collisions.read_strength(reader, (medium, species), logarithm, &sampler)?;
    let is_fed = boundaries.iter().flatten().any(|side| side.is_permeable()) || !sources.is_empty();
    let is_guessed = (time.is_pseudo || time.tolerance.is_some() && is_fed)
        && reader.root.get("initial").is_none();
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
    let is_exacting = !time.is_pseudo && time.steady.is_some_and(|tolerance| tolerance < 1e-5)
        || time.tolerance.is_some_and(|it| it < 1e-4 || time.step != Step::Automatic);
    let precision = collisions.precision.or(is_exacting.then_some(Precision::Double));
    let (model, spatial, filter) = (collisions.model, choices.spatial, choices.filter);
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
        knudsen,
        with_neutrals,
        charge_exchange,
        is_fixed,
        sources,
        conserve,
        initial,
        spatial,
        filter,
        boundaries,
        forces,
        field,
    };
    let horizon = time.horizon(!reader.record.timed().is_empty());
    check_symmetry(reader, &problem, horizon)?;
    problem
        .estimate_meters(reader.species_list.as_ref().map_or(1, |list| list.named.len()), horizon);
    if is_guessed {
        let missing = "the table [[initial]] is missing: it says what gas there is at the start";
        let guess =
            first_guess(&problem).map_err(|cause| if time.is_pseudo { cause } else { missing });
        problem.initial.push(guess.map_err(|cause| reader.root.fault(cause))?);
        let mean = "with no [[initial]], the gas starts as the mean of the inflows";
        reader.notes.extend((!time.is_pseudo).then(|| reader.root.fault(mean)));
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
        sides
            .iter()
            .filter(|_| !is_fixed)
            .try_for_each(|side| side.check_grid_holds(&problem.grid, problem.units))?;
    }
    Ok(SpeciesCase {
        problem,
        choices,
        knudsen: reference,
        mesh_file,
        initial_files,
        has_open_grid,
    })
}
