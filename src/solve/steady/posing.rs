//! Whether a problem has a steady state that can be found, and where to start looking.

use super::invariants::Enclosure;
use crate::boundary::Beyond;
use crate::equation::{Population, Problem, Regime};
use crate::keys::{Amount, Formula};
use crate::mesh::AXES;
use crate::parallel::ExactSums;
use crate::velocity::{Conserved, Primitive};

const MARCH: &str = "march in time with scheme.method = \"penalized\" and a time.end";

const DRAINED: &str = "no boundary lets gas in, so all that is left is a vacuum: add an \
                       \"inflow\", a \"pressure\" or a \"mass_flow\" boundary";

/// The key that stands in the way, and why. Collective.
pub fn obstacle(problem: &Problem) -> Option<(String, String)> {
    if !problem.conserve {
        let cause = format!("the steady method does not take conserve = false: {MARCH}");
        return Some(("collision.conserve".into(), cause));
    }
    let mesh = &problem.mesh;
    let in_chamber = |(chamber, enclosure): (usize, Enclosure)| {
        let (key, cause) = unbalanced(problem, chamber, enclosure.kept)?;
        Some(match mesh.chamber_count() {
            1 => (key, cause),
            _ => (key, format!("in {}, {cause}", mesh.describe_chamber(chamber))),
        })
    };
    let mut chambers = Enclosure::all(problem).into_iter().enumerate();
    let (key, cause) =
        overfed(problem).or_else(|| chambers.find_map(in_chamber)).or_else(|| drained(problem))?;
    Some((key, format!("the case has no steady state to solve for: {cause}")))
}

/// What feeds a total that nothing takes away from a chamber.
fn unbalanced(problem: &Problem, chamber: usize, kept: [bool; 5]) -> Option<(String, String)> {
    let mesh = &problem.mesh;
    let at_rest = Primitive { density: 1.0, temperature: 1.0, ..Primitive::default() };
    let is_pushed = kept.contains(&true) && !problem.forces.is_empty();
    let cells = if is_pushed { mesh.own_cells() } else { 0..0 };
    let forces = cells.filter(|&cell| mesh.chamber(cell) == chamber).map(|cell| {
        let share = mesh.volume(cell) / mesh.volume(0);
        let [x, y, z] =
            problem.acceleration(mesh.centre(cell), 0.0, at_rest).map(|part| part * share);
        [x, y, z, x.abs(), y.abs(), z.abs()]
    });
    // The net force, and the sum of its sizes.
    let [net, size]: [[f64; 3]; 2] = bytemuck::cast(ExactSums::of(mesh.world(), forces));
    if let Some(axis) = (0..3).find(|&axis| kept[1 + axis] && net[axis].abs() > 1e-9 * size[axis]) {
        let cause = format!(
            "no wall holds the gas against the force along {}, so it speeds up for ever",
            AXES[axis]
        );
        return Some(("force".into(), cause));
    }
    if !kept[Conserved::ENERGY] {
        return kept_by_free_flight(problem, kept);
    }
    let cure = format!("no wall takes the heat away. Give a wall a temperature, or {MARCH}");
    if size != [0.0; 3] {
        return Some(("force".into(), format!("the force works on the gas, and {cure}")));
    }
    let rubs = |&(boundary, side): &(usize, &crate::boundary::Boundary)| {
        let mut faces = mesh.boundary_faces(boundary).enumerate();
        faces.any(|(place, face)| {
            mesh.boundary_chamber(boundary, place) == chamber
                && side.reemitted_share(&face) > 0.0
                && side.wall_velocity(&face, 0.0).is_some_and(|u| u != [0.0; 3])
        })
    };
    match problem.sides().find(rubs) {
        Some((boundary, _)) => {
            Some((key(problem, boundary), format!("this wall rubs the gas, and {cure}")))
        }
        None => kept_by_free_flight(problem, kept),
    }
}

/// Without collisions, only a boundary can make the gas forget how it started.
fn kept_by_free_flight(problem: &Problem, kept: [bool; 5]) -> Option<(String, String)> {
    let cause = format!(
        "with no collisions and no wall or opening, the gas never forgets its start. Instead, \
         {MARCH}"
    );
    (problem.model.is_none() && kept[1..].contains(&true))
        .then(|| ("collision.model".into(), cause))
}

/// A source of a species that nothing takes from its chamber.
fn overfed(problem: &Problem) -> Option<(String, String)> {
    problem.each().find_map(|own| {
        let enclosures = Enclosure::all(own);
        let feed = enclosures.iter().find_map(|it| it.feed.filter(|_| !it.lets_out));
        let is_filled = !own.sources.is_empty() && enclosures.iter().any(Enclosure::is_closed);
        let key = feed.map(|boundary| key(problem, boundary)).or(is_filled.then(|| "source".into()))?;
        let gas = if own.is_member { own.name() } else { "gas" };
        let cause = format!("{key} feeds {gas} that has no way out: add a \"pump\", an outlet or a wall with `sticking`, or {MARCH}");
        Some((key, cause))
    })
}

fn drained(problem: &Problem) -> Option<(String, String)> {
    let drains = |own: &Problem| Enclosure::all(own).iter().all(Enclosure::drains);
    let open = problem.sides().find(|(_, side)| side.is_permeable());
    open.filter(|_| problem.each().all(drains))
        .map(|(boundary, _)| (key(problem, boundary), DRAINED.into()))
}

fn key(problem: &Problem, boundary: usize) -> String {
    format!("boundary.{}", crate::keys::quoted(problem.mesh.boundary_names()[boundary]))
}

/// The mean of the gases outside the openings, or what feeds and pumps would keep. Gives the cause where there is none.
pub fn first_guess(problem: &Problem) -> Result<Population, &'static str> {
    let (freedoms, mut sum, mut area) = (problem.grid.freedoms(), Conserved::default(), 0.0);
    let mut hottest = 0.0_f64;
    for (boundary, side) in problem.sides().filter(|(_, side)| side.is_permeable()) {
        for face in problem.mesh.boundary_faces(boundary) {
            let Some(gas) = side.source(&face, 0.0) else { continue };
            sum += Conserved::of_gas(gas, freedoms) * face.area;
            (area, hottest) = (area + face.area, hottest.max(gas.temperature));
        }
    }
    if sum.density() <= 0.0 && !problem.sources.is_empty() {
        let (gas, sound) = (
            Regime::of(problem, 0.0).gas,
            problem.electrons().map_or(0.0, |it| it.potential * problem.charge.abs()),
        );
        // Boltzmann electrons drive the ions out at the speed of sound.
        let density = gas.density / (1.0 + sound / gas.temperature).sqrt();
        (sum, area) = (Conserved::of_gas(Primitive { density, ..gas }, freedoms), 1.0);
    }
    // Other species may come in where this one does not.
    if sum.density() <= 0.0 && !(problem.is_member && area > 0.0) {
        let drains = problem
            .sides()
            .any(|(_, side)| side.is_permeable() && side.beyond() != Beyond::Constant);
        return Err(match drains {
            true => DRAINED,
            false => {
                "the table [[initial]] is missing: with no inflow, it says how much gas there is. \
                 Add it with a density and a temperature"
            }
        });
    }
    let mut gas = (sum * area.recip()).gas(freedoms);
    if let Some(balanced) = problem.balanced_gas(0.0) {
        // Half of a vessel may lie before its narrowest passage.
        let fullest = problem.inflows().map(|gas| gas.density).fold(balanced.density, f64::max);
        gas = Primitive {
            density: (balanced.density * fullest).sqrt(),
            temperature: balanced.temperature,
            ..gas
        };
    }
    if gas.density == 0.0 {
        gas.temperature = hottest;
    }
    Ok(Population::Maxwellian {
        amount: Amount::Density(Formula::constant(gas.density)),
        velocity: gas.velocity.map(Formula::constant),
        temperatures: vec![Formula::constant(gas.temperature); problem.grid.dims()],
        rotation: None,
    })
}

/// A warning if [`first_guess`] fills a closed chamber, where it is more than a guess.
pub fn guessed_chamber(problem: &Problem) -> Option<String> {
    let chamber = Enclosure::all(problem).iter().position(Enclosure::is_closed)?;
    Some(format!(
        "{} has no opening, so it keeps the gas that it starts with. That is the mean of the \
         inflows: add [[initial]] to say how much it holds",
        problem.mesh.describe_chamber(chamber)
    ))
}
