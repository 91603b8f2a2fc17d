//! A case of several species, which is read once for each of them.

use std::sync::Arc;

use super::collision::scattering;
use super::given::Given;
use super::problem::{Reading, read_member};
use crate::equation::{Mixture, MixtureEffects, Problem, Regime, effects};
use crate::keys::{Checked, NamedSpecies, Reader, Record, SpeciesList};
use crate::physics::collision::spectral::GREATEST_MASS_RATIO;
use crate::physics::gases::REFERENCE_TEMPERATURE;
use crate::physics::{Scattering, Species};
use crate::text::rounded;

const RELAXATION: &str = "collision.model = \"shakhov\", \"es-bgk\" or \"bgk\"";

pub fn read_mixture(reader: &mut Reader, species: &[Species], given: Given) -> Checked<Reading> {
    let name_of = |species: &Species| NamedSpecies {
        name: species.name.clone(),
        spelling: species.spelling.clone(),
        mass: species.units.mass(),
        charge: species.charge,
        is_fixed: species.is_fixed,
    };
    let species_list = SpeciesList { named: species.iter().map(name_of).collect(), own: 0 };
    species_list.check(&reader.root)?;
    let read = |own: usize, given: Given, effects: Option<MixtureEffects>| {
        let mut reader = reader.clone();
        (reader.species_list, reader.units) =
            (Some(SpeciesList { own, ..species_list.clone() }), species[own].units);
        read_member(&mut reader, Some(&species[own]), given, effects).map(|member| (member, reader))
    };
    // A species' grid depends on the company that it keeps, so that is read first.
    let first = read(0, given, None)?.0;
    let (mesh_file, mut drafts) = (first.mesh_file, vec![first.problem]);
    let given = Given { known: mesh_file.as_ref(), ..given };
    for own in 1..species.len() {
        drafts.push(read(own, given, None)?.0.problem);
    }
    check(reader, &drafts, given.time.end)?;
    let gases: Vec<_> = drafts.iter().map(|draft| Regime::of(draft, given.time.end)).collect();
    let readings = (0..species.len())
        .map(|own| read(own, given, Some(effects(&drafts, &gases, own, given.time.end))));
    let (mut members, readers): (Vec<_>, Vec<_>) =
        readings.collect::<Checked<Vec<_>>>()?.into_iter().unzip();

    let records = species_list
        .named
        .iter()
        .zip(&readers)
        .map(|(species, reader)| (&*species.name, &reader.record));
    reader.record = Record::by_species(&records.collect::<Vec<_>>(), &["velocity.max"]);
    // A key is unused only if no species uses it.
    let is_shared = |cause: &str| {
        readers.iter().all(|reader| reader.notes.iter().any(|note| note.cause == cause))
    };
    reader.notes = readers[0].notes.iter().filter(|note| is_shared(&note.cause)).cloned().collect();

    let problems = members.iter().map(|member| member.problem.clone()).collect();
    let degrees = if species[0].units.is_si() { REFERENCE_TEMPERATURE } else { 1.0 };
    let scattering = scattering(reader)?;
    let colliding =
        members.iter().find(|member| member.problem.model.is_some()).unwrap_or(&members[0]);
    let mixture = Mixture::new(problems, colliding.knudsen.clone(), degrees, scattering);
    if scattering == Scattering::Measured && mixture.exchange.is_some() && species.len() > 1 {
        note_isotropic(reader, species);
    }
    let has_open_grid = members.iter().any(|member| member.has_open_grid);
    let initial_files = members.iter().flat_map(|member| member.initial_files.clone()).collect();
    // The whole says whether there are collisions, and of what kind.
    let rank = |own: usize| (drafts[own].is_diffusive(), !drafts[own].is_fixed);
    let chief = (0..species.len()).rev().max_by(|&a, &b| {
        rank(a).cmp(&rank(b)).then(gases[a].gas.density.total_cmp(&gases[b].gas.density))
    });
    let chief = members.swap_remove(chief.unwrap_or(0));
    let whole =
        Problem { is_member: false, mixture: Some(Arc::new(mixture)), ..chief.problem.pooled() };
    let exchange = whole.charge_exchange.as_ref();
    if let Some(complaint) = exchange.and_then(|it| it.complaint(whole.exchange_speed())) {
        let cause = format!("collision.charge_exchange.cross_section {complaint}");
        return Err(reader.root.table("collision")?.fault_at("charge_exchange", cause));
    }
    Ok(Reading { solver: chief.choices.solver(whole), mesh_file, has_open_grid, initial_files })
}

/// Notes each real gas of the user's own that is left to scatter isotropically.
fn note_isotropic(reader: &mut Reader, species: &[Species]) {
    for species in species.iter().filter(|own| own.units.is_si() && own.lacks_alpha()) {
        let note = format!(
            "{} has no `alpha`, so it scatters isotropically and diffuses about a fifth slower than \
             a real gas of its viscosity: give it the exponent of its soft spheres, which is near \
             1.4, or alpha = 1 if that is meant",
            species.name
        );
        reader.notes.push(reader.root.fault_at("species", note));
    }
}

/// Refuses what has no form for a mixture.
fn check(reader: &Reader, drafts: &[Problem], end: f64) -> Checked<()> {
    let (first, collision) = (&drafts[0], reader.root.table("collision")?);
    let boltzmann = drafts.iter().filter(|draft| draft.is_spectral() && !draft.is_diffusive());
    let ratios =
        boltzmann.flat_map(|own| drafts.iter().map(|other| own.units.mass() / other.units.mass()));
    let ratio = ratios.map(|ratio| ratio.max(ratio.recip())).fold(1.0, f64::max);
    let cause = if !first.conserve {
        return Err(collision
            .fault_at("conserve", "a case of several species needs collision.conserve = true"));
    } else if first.field.is_some() && drafts.iter().all(|draft| draft.charge == 0.0) {
        return Err(reader.root.fault_at(
            "field",
            "no species has a charge for [field] to act on: give one, say, \
                `charge = -1` in [[species]]",
        ));
    } else if let Some(cause) = first.field.as_ref().and_then(|_| unbalanced_source(drafts, end)) {
        return Err(reader.root.fault_at("source", cause));
    } else if ratio > GREATEST_MASS_RATIO {
        format!(
            "the masses differ by a factor of {}, and the Boltzmann operator \
                    reaches {GREATEST_MASS_RATIO}: use {RELAXATION}, which take any \
                    mass ratio",
            rounded(ratio)
        )
    } else {
        return Ok(());
    };
    Err(collision.fault_at("model", cause))
}

/// Where the sources make a net charge, if its field has nowhere to end.
fn unbalanced_source(drafts: &[Problem], end: f64) -> Option<String> {
    let first = drafts.first().filter(|it| it.electrons().is_none() && !it.holds_potential())?;
    let points = (0..first.mesh.cell_count()).map(|cell| first.mesh.centre(cell));
    let mut places = points.flat_map(|point| [0.0, 0.37, 1.0].map(|share| (point, share * end)));
    let (point, _) = places.find(|&(point, time)| {
        let born = drafts.iter().flat_map(|own| {
            own.sources.iter().map(move |it| own.charge * it.gas(point, time).density)
        });
        born.clone().sum::<f64>().abs() > 1e-12 * born.map(f64::abs).sum::<f64>()
    })?;
    Some(format!(
        "the sources make a net charge at {}, and no side holds a potential to take its field: give them \
         both signs alike, or a wall a `potential`",
        first.mesh.describe(point)
    ))
}
