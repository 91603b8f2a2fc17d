//! Openings that do not do what their type promises.

use super::solution::Solution;
use crate::boundary::Beyond;
use crate::case::Case;
use crate::equation::{Problem, Regime};
use crate::mesh::{difference, dot};
use crate::parallel::ExactSums;
use crate::solve::has_free_shock;
use crate::transport::Spatial;
use crate::velocity::Fluxes;

/// The mean cell Reynolds number at a static inlet from which its profile is that of the scheme.
const UNDECIDED: f64 = 2.0;
/// That matters where `rho u^2` is this share of the range of the pressure.
const RAM: f64 = 0.05;

/// Under a heat flux q, the pressure at an opening jumps by this times `q / sqrt(T)` (Sone 2007, for BGK). That
/// matters from this share of the range of the pressure.
const JUMP: f64 = 0.316;
const FALSE_DRIVE: f64 = 0.1;

/// Slower than this many sound speeds, the gas at a boundary is at rest.
const AT_REST: f64 = 1e-9;

/// Below this Knudsen number, molecules do not cross the flow to reach an opening.
const DENSE: f64 = 0.02;

/// A steady flow is false if its `rho u^2 / 2` is this many times the difference of pressure that drives it.
const BEYOND_BERNOULLI: f64 = 4.0;

/// The share of its flow of mass that holding a free shock may cost.
const DRIFT: f64 = 1e-3;

fn outflows(problem: &Problem) -> impl Iterator<Item = usize> {
    problem
        .sides()
        .filter(|(_, side)| side.beyond() == Beyond::Constant)
        .map(|(boundary, _)| boundary)
}

fn warning(problem: &Problem, boundary: usize, finding: &str) -> String {
    let name = problem.mesh.boundary_names()[boundary];
    format!(
        "{finding} boundary.{name}, but \"outflow\" sets no pressure there, so the flow may stall \
         or drift. A subsonic outlet needs {name} = {{ type = \"pressure\", pressure = ..., \
         temperature = ... }}"
    )
}

/// What the types of the openings foretell.
pub fn driven_outflow(case: &Case) -> Option<String> {
    // In time, gas that piles up may be what is meant, as behind a reflected shock.
    subsonic_inflows(case.problem())
        .or_else(|| dead_end(case.problem()).filter(|_| case.time.is_pseudo))
}

/// What the solution shows at the openings at `time`. Collective.
pub fn at_openings(solution: &Solution, time: f64) -> impl Iterator<Item = String> + use<> {
    let findings = [
        subsonic_at_outflow(solution, time),
        pressure_not_held(solution, time),
        drifting_shock(solution),
        undecided_inlet(solution),
        conducting_opening(solution),
        reversed_outlet(solution),
        false_jet(solution),
    ];
    findings.into_iter().flatten()
}

/// A static pressure, through which gas enters too fast for viscosity to decide its profile. Collective.
fn undecided_inlet(solution: &Solution) -> Option<String> {
    let (problem, mesh) = (solution.problem(), &solution.problem().mesh);
    let is_judged = problem.spatial == Spatial::Hybrid && mesh.dims() > 1;
    problem.sides().filter(|(_, side)| is_judged && side.is_static()).find_map(|(boundary, _)| {
        let [reynolds, ram] = solution.boundary_means(boundary, |index, face, gas| {
            let centre = solution.macroscopic.centres[index];
            let inward = (-dot(gas.velocity, face.normal)).max(0.0);
            let width = 2.0 * dot(difference(face.centre, centre), face.normal);
            let reynolds = inward * width * problem.stress_rate(gas, centre) / gas.temperature;
            Some([reynolds.max(0.0), gas.density * inward * inward])
        });
        (reynolds > UNDECIDED && ram > RAM * solution.pressure_range()).then(|| {
            format!(
                "gas enters boundary.{} at a cell Reynolds number of {reynolds:.0}, where a static \
                 pressure does not decide its profile. It is evened out, which can cost as much \
                 pressure as an entrance does. Use \"reservoir\" for a vessel, or finer cells there",
                mesh.boundary_names()[boundary]
            )
        })
    })
}

/// An opening in a dense gas whose Knudsen layer, under a flux of heat, has a jump of pressure that counts.
/// Collective.
fn conducting_opening(solution: &Solution) -> Option<String> {
    let (problem, mesh) = (solution.problem(), &solution.problem().mesh);
    let openings = || problem.sides().filter(|(_, side)| side.holds_pressure());
    let scheme = solution.scheme.filter(|_| openings().count() > 1)?;
    let f: Vec<_> = (0..problem.each().count()).map(|own| scheme.distribution(own)).collect();
    let (range, length) = (solution.pressure_range(), Regime::length(problem));
    openings().find_map(|(boundary, _)| {
        let [jump, pressure] = solution.boundary_means(boundary, |index, face, gas| {
            let fluxes = problem.each().zip(&f).map(|(Problem { grid, .. }, f)| {
                let f = &f[index * grid.size()..][..grid.size()];
                dot(Fluxes::of_energy(grid, f, gas.velocity), face.normal)
            });
            let thermal = gas.temperature.sqrt();
            let is_dense = thermal < DENSE * length * problem.stress_rate(gas, face.centre);
            is_dense.then(|| [JUMP * fluxes.sum::<f64>() / thermal, gas.density * gas.temperature])
        });
        (jump.abs() > (FALSE_DRIVE * range).max(AT_REST * pressure)).then(|| {
            format!(
                "heat is conducted through boundary.{}, which makes the pressure jump there by \
                 {:.0}% of its range in the gas, and so drives a false flow. Let the walls have the \
                 opening's temperature for a few widths before it",
                mesh.boundary_names()[boundary],
                100.0 * jump.abs() / range.max(jump.abs())
            )
        })
    })
}

/// The greatest pressure of the openings and the least, if nothing else drives the gas.
fn driving_pressures(problem: &Problem) -> Option<[f64; 2]> {
    let (mut pressures, mut temperature) = ([0.0, f64::MAX], None);
    for (boundary, side) in problem.sides() {
        for face in problem.mesh.boundary_faces(boundary) {
            let gas = side.gas(&face, 0.0);
            let is_idle = gas
                .is_none_or(|gas| *temperature.get_or_insert(gas.temperature) == gas.temperature)
                && side.wall_velocity(&face, 0.0).is_none_or(|velocity| velocity == [0.0; 3]);
            if !is_idle || side.meter().is_some() || side.is_permeable() != side.holds_pressure() {
                return None;
            }
            if let Some(pressure) =
                gas.filter(|_| side.holds_pressure()).map(|gas| gas.density * gas.temperature)
            {
                pressures = [pressures[0].max(pressure), pressures[1].min(pressure)];
            }
        }
    }
    (pressures[0] > 0.0 && problem.forces.is_empty() && problem.mixture.is_none())
        .then_some(pressures)
}

/// From a far first guess, coarse cells at an opening can keep up a jet of their own. Collective.
fn false_jet(solution: &Solution) -> Option<String> {
    solution.scheme?.convergence().filter(|own| own.error < 1e-3)?;
    let (problem, [highest, lowest]) = (solution.problem(), driving_pressures(solution.problem())?);
    let rams = solution
        .macroscopic
        .gases(problem)
        .map(|(.., gas)| 0.5 * gas.density * gas.speed().powi(2));
    let ram = solution.world.max(rams.fold(0.0, f64::max));
    (ram > BEYOND_BERNOULLI * (highest - lowest) + AT_REST * highest).then(|| {
        "the gas moves faster than the pressures of the openings can drive it, so this steady state is a false one. \
         Start from gas at rest, or use finer cells at the openings"
            .into()
    })
}

/// An outlet with no composition of its own, through which gas comes in. Collective.
fn reversed_outlet(solution: &Solution) -> Option<String> {
    let problem = solution.problem();
    problem.sides().filter(|(_, side)| side.is_free_outlet()).find_map(|(boundary, _)| {
        let [mach] = solution.boundary_means(boundary, |_, face, gas| {
            Some([dot(gas.velocity, face.normal) / gas.sound_speed(problem.grid.freedoms())])
        });
        (mach < -AT_REST).then(|| {
            format!(
                "gas enters by boundary.{}, which has no `fractions`, and so takes the composition of the gas beside \
                 it. Give it those of the gas outside",
                problem.mesh.boundary_names()[boundary]
            )
        })
    })
}

/// A free shock that the steady method holds against its will. Collective.
fn drifting_shock(solution: &Solution) -> Option<String> {
    let is_held = solution.case.time.is_pseudo && has_free_shock(solution.problem());
    let (scheme, mut flows) = (solution.scheme.filter(|_| is_held)?, Vec::new());
    for species in 0..solution.macroscopic.each().len() {
        scheme.outflows(species, &mut |outflow| {
            flows.push(outflow.face.area * outflow.load.density())
        });
    }
    let [net, gross] =
        ExactSums::of(solution.world, flows.into_iter().map(|flow| [flow, flow.abs()]));
    let share = 2.0 * net.abs() / gross;
    (share > DRIFT).then(|| {
        format!(
            "the shock would drift, and is held in place: the flows of mass in and out differ by {:.2}%. Give the \
             Rankine-Hugoniot state to more digits, or move the openings away from the shock",
            100.0 * share
        )
    })
}

/// A dense gas that is driven in through every opening.
fn dead_end(problem: &Problem) -> Option<String> {
    let mut open = problem.sides().filter(|(_, side)| side.is_permeable()).peekable();
    let name = problem.mesh.boundary_names()[open.peek()?.0];
    let is_closed = open.all(|(boundary, side)| {
        problem.mesh.boundary_faces(boundary).all(|face| {
            side.gas(&face, 0.0)
                .is_some_and(|gas| gas.density * dot(gas.velocity, face.normal) < 0.0)
        })
    });
    (is_closed && Regime::of(problem, 0.0).rarefaction() < DENSE).then(|| {
        format!(
            "gas is driven in at boundary.{name} and has no other way out, so it piles up until as \
             much returns there. If a flow is meant, add a \"pressure\" or \"vacuum\" boundary"
        )
    })
}

/// A back pressure that a dense gas does not reach, though no supersonic flow shields it. Collective.
fn pressure_not_held(solution: &Solution, time: f64) -> Option<String> {
    let (problem, macroscopic, mesh) =
        (solution.problem(), solution.macroscopic, &solution.problem().mesh);
    let mut openings = problem.sides().filter(|(_, side)| side.holds_pressure());
    openings.find_map(|(boundary, _)| {
        let [failing] = solution.boundary_means(boundary, |index, face, gas| {
            let mut pressures = [0.0; 2];
            for (own, moments) in problem.each().zip(macroscopic.moments(index)) {
                let given = own.boundaries[boundary].as_ref()?.gas(&face, time)?;
                let gases = [moments.gas(own.grid.freedoms()), given];
                (0..2).for_each(|k| pressures[k] += gases[k].density * gases[k].temperature);
            }
            let ([inside, given], freedoms) = (pressures, problem.grid.freedoms() as f64);
            let ram = gas.density * dot(gas.velocity, face.normal).max(0.0).powi(2);
            // The pressure behind a shock that stands in this flow.
            let shielded = (freedoms * ram - inside) / (freedoms + 1.0);
            let path = gas.temperature.sqrt() / problem.stress_rate(gas, face.centre);
            let fails = shielded > inside && given > 1.2 * shielded && path < DENSE * mesh.longest();
            Some([f64::from(fails)])
        });
        (failing > 0.5).then(|| {
            format!(
                "the pressure of boundary.{} is not held: it should drive a shock upstream, but the \
                 flow still leaves faster than sound. Start with gas at that pressure beside it",
                mesh.boundary_names()[boundary]
            )
        })
    })
}

fn subsonic_inflows(problem: &Problem) -> Option<String> {
    let machs = problem.inflows().map(|gas| gas.speed() / gas.sound_speed(problem.grid.freedoms()));
    machs.reduce(f64::max).filter(|&mach| mach < 1.0)?;
    Some(warning(problem, outflows(problem).next()?, "a subsonic flow is driven towards"))
}

fn subsonic_at_outflow(solution: &Solution, time: f64) -> Option<String> {
    let problem = solution.problem();
    if subsonic_inflows(problem).is_some() {
        return None;
    }
    let (freedoms, is_driven) = (problem.grid.freedoms(), problem.inflows().next().is_some());
    let [sound] = solution.means(|_, gas| [gas.sound_speed(freedoms)]);
    // Until waves from the middle arrive, the boundary only continues the initial state.
    let mut reached =
        outflows(problem).filter(|&boundary| 2.0 * sound * time > solution.depth(boundary));
    let boundary = reached.find(|&boundary| {
        let [subsonic] = solution.boundary_means(boundary, |_, face, gas| {
            let sound = gas.sound_speed(freedoms);
            let flows = is_driven || dot(gas.velocity, face.normal).abs() > AT_REST * sound;
            Some([f64::from(flows && gas.speed() < sound)])
        });
        subsonic > 0.5
    })?;
    Some(warning(problem, boundary, "the flow is subsonic at"))
}
