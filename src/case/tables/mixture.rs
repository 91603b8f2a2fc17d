//! A case of several species, which is read once for each of them.

use std::sync::Arc;

use super::collision::scattering;
use super::given::Given;
use super::problem::{Reading, read_member};
use crate::equation::{Mixture, MixtureEffects, Problem, Regime};
use crate::keys::{Checked, NamedSpecies, Reader, Record, SpeciesList};
use crate::physics::collision::spectral::GREATEST_MASS_RATIO;
use crate::physics::gases::REFERENCE_TEMPERATURE;
use crate::physics::{Scattering, Species};
use crate::text::rounded;

const RELAXATION: &str = "collision.model = \"shakhov\", \"es-bgk\" or \"bgk\"";

/// A species has a front if its greatest density at the start is this many times its least.
const FRONT: f64 = 3.0;

pub fn read_mixture(reader: &mut Reader, species: &[Species], given: Given) -> Checked<Reading> {
    let name_of = |species: &Species| NamedSpecies {
        name: species.name.clone(),
        spelling: species.spelling.clone(),
        mass: species.units.mass(),
    };
    let species_list = SpeciesList { named: species.iter().map(name_of).collect(), own: 0 };
    species_list.check(&reader.root)?;
    let has_ions = species.iter().any(|species| species.charge > 0.0);
    let read = |own: usize, given: Given, effects: Option<MixtureEffects>| {
        let mut reader = reader.clone();
        (reader.species_list, reader.units) =
            (Some(SpeciesList { own, ..species_list.clone() }), species[own].units);
        read_member(&mut reader, Some(&species[own]), given, has_ions, effects)
            .map(|member| (member, reader))
    };
    // A species' grid depends on the company that it keeps, so that is read first.
    let first = read(0, given, None)?.0;
    let (mesh_file, mut drafts) = (first.mesh_file, vec![first.problem]);
    let given = Given { known: mesh_file.as_ref(), ..given };
    for own in 1..species.len() {
        drafts.push(read(own, given, None)?.0.problem);
    }
    check(reader, &drafts)?;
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
    let mixture = Mixture::new(problems, members[0].knudsen.clone(), degrees, scattering);
    if scattering == Scattering::Measured && mixture.exchange.is_some() && species.len() > 1 {
        note_isotropic(reader, species);
    }
    let has_open_grid = members.iter().any(|member| member.has_open_grid);
    let initial_files = members.iter().flat_map(|member| member.initial_files.clone()).collect();
    let chief = (0..species.len())
        .rev()
        .max_by(|&a, &b| gases[a].gas.density.total_cmp(&gases[b].gas.density));
    let chief = members.swap_remove(chief.unwrap_or(0));
    let whole =
        Problem { is_member: false, mixture: Some(Arc::new(mixture)), ..chief.problem.pooled() };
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

fn effects(drafts: &[Problem], regimes: &[Regime], own: usize, end: f64) -> MixtureEffects {
    let (draft, densities) = (&drafts[own], regimes.iter().map(|regime| regime.gas.density));
    let count: f64 =
        densities.clone().zip(drafts).map(|(density, draft)| density / draft.units.mass()).sum();
    let mass_ratio = densities.sum::<f64>() / (count * draft.units.mass());
    // Lighter particles of the other sign charge a wall, until it repels all but as many as come of these.
    let sheath = |(other, regime): (&Problem, &Regime)| {
        let (hottest, ratio) = (
            regime.gases().map(|gas| gas.temperature).fold(0.0, f64::max),
            -other.charge / draft.charge,
        );
        if other.charge * draft.charge < 0.0 && ratio > 1.0 {
            (1.0 + 0.5 * ratio.ln()) * hottest / other.charge.abs()
        } else {
            0.0
        }
    };
    let drop = draft.field.as_ref().filter(|_| !draft.mesh.is_periodic(0)).map_or(0.0, |field| {
        field.greatest_voltage(&draft.mesh, end)
            + drafts.iter().zip(regimes).map(sheath).fold(0.0, f64::max)
    });
    let rarefactions = drafts.iter().map(|draft| Regime::of(&draft.pooled(), end).rarefaction());
    MixtureEffects {
        front: (drafts.len() > 1 && Regime::contrast(draft) > FRONT)
            .then(|| rarefactions.fold(0.0, f64::max)),
        mass_ratio: if draft.model.is_some() && count > 0.0 { mass_ratio } else { 1.0 },
        fall: (2.0 * draft.charge.abs() * drop).sqrt(),
    }
}

/// Refuses what has no form for a mixture.
fn check(reader: &Reader, drafts: &[Problem]) -> Checked<()> {
    let (first, collision) = (&drafts[0], reader.root.table("collision")?);
    let masses = || drafts.iter().map(|draft| draft.units.mass());
    let ratio = masses().fold(0.0, f64::max) / masses().fold(f64::MAX, f64::min);
    let cause = if !first.conserve {
        return Err(collision
            .fault_at("conserve", "a case of several species needs collision.conserve = true"));
    } else if first.field.is_some() && drafts.iter().all(|draft| draft.charge == 0.0) {
        return Err(reader.root.fault_at(
            "field",
            "no species has a charge for [field] to act on: give one, say, \
                `charge = -1` in [[species]]",
        ));
    } else if first.is_diffusive() {
        format!("the model \"landau\" has no form for a mixture: use {RELAXATION}")
    } else if first.is_spectral() && ratio > GREATEST_MASS_RATIO {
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
