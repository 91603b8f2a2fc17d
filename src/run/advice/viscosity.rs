//! The warning of a velocity grid on which collisions relax stress at the wrong rate.

use super::held::{probes, speed};
use super::remedy::setting;
use crate::equation::{Problem, Regime};
use crate::parallel::World;
use crate::physics::collision::spectral::fast_count;
use crate::physics::collision::{Gauge, Probe};
use crate::text::{at_least, to_digits};

/// Of the worst stress in the worst gas. That is about 1% in shear, which is off by half as much.
const TOLERANCE: f64 = 0.025;
/// Above this rarefaction, hardly a molecule collides twice near a body.
const RARE: f64 = 10.0;
/// What a suggested grid must meet.
const AIM: f64 = 0.01;
/// The grids that are tried, cheapest first: the room beyond the hottest gas, and the spacing for
/// the coldest, in thermal speeds.
const REMEDIES: [(f64, f64); 7] =
    [(6.5, 0.9), (7.0, 0.9), (7.0, 0.7), (8.0, 0.7), (9.5, 0.7), (12.0, 0.6), (16.0, 0.6)];

/// Measures the operator on the gases that the case holds. Collective.
pub fn viscosity_warning(world: World, problem: &Problem) -> Option<String> {
    world.first(if world.is_root() { inspect(problem) } else { None })
}

fn inspect(problem: &Problem) -> Option<String> {
    let mut gauge = Gauge::new(problem.model.as_ref()?, problem.grid.dims())?;
    let grid = &problem.grid.spectral_box();
    if problem.grid.design().is_some_and(|design| design.follows_stream()) {
        return unresolved_collisions(problem, grid.spacing(0));
    }
    let mut probes = probes(problem);
    // The Landau kernel spans the whole box, so only beams can lie beyond it.
    probes.retain(|probe| !problem.is_diffusive() || matches!(probe, Probe::Beams(_)));
    // A gas that falls between the nodes has a warning of its own, and no rate to measure.
    let spacing = (0..grid.dims()).map(|axis| grid.spacing(axis)).fold(0.0, f64::max);
    let (probe, ratio) = probes
        .iter()
        .filter(|probe| spacing <= 1.001 * probe.thermal_speeds()[0])
        .filter_map(|&probe| Some((probe, gauge.rate_ratio(grid.points(), grid.max(), probe)?)))
        .filter(|(_, ratio)| (ratio - 1.0).abs() > TOLERANCE)
        .max_by(|a, b| (a.1 - 1.0).abs().total_cmp(&(b.1 - 1.0).abs()))?;
    let finding = match probe {
        Probe::Gas(gas) => format!(
            "the viscosity of the gas at temperature {}{} is up to {}",
            at_least(problem.units.degrees(gas.temperature)),
            problem.units.suffix("temperature"),
            excess(ratio.max(1e-3).recip())
        ),
        Probe::Beams(beams) => format!(
            "the rate at which beams of relative speed {} collide is {}",
            at_least(speed(beams)),
            excess(ratio)
        ),
    };
    let remedy = remedy(problem, &mut gauge, &probes)
        .unwrap_or_else(|| "raise velocity.max, and velocity.points with it".into());
    Some(format!("on this velocity grid, {finding}; {remedy}"))
}

/// Beside a set that follows a stream, the operator has nodes this far apart.
fn unresolved_collisions(problem: &Problem, spacing: f64) -> Option<String> {
    (Regime::of(problem, 0.0).rarefaction() < RARE).then(|| {
        format!(
            "the Boltzmann operator cannot resolve the collisions within a gas colder than {}{} beside so fast a \
             stream, and they matter at this Knudsen number: compare with collision.model = \"shakhov\"",
            at_least(problem.units.degrees(spacing * spacing)),
            problem.units.suffix("temperature")
        )
    })
}

fn excess(ratio: f64) -> String {
    let side = if ratio > 1.0 { "high" } else { "low" };
    format!("{:.1}% too {side}", 100.0 * (ratio - 1.0).abs())
}

/// The first of the larger grids that is measured to do for every probe.
fn remedy(problem: &Problem, gauge: &mut Gauge, probes: &[Probe]) -> Option<String> {
    let grid = &problem.grid;
    let coldest =
        probes.iter().map(|probe| probe.thermal_speeds()[0]).fold(f64::INFINITY, f64::min);
    REMEDIES.into_iter().find_map(|(room, spacing)| {
        let axis = |axis: usize| {
            let extents = probes.iter().map(|probe| probe.extent(axis, room));
            // Two digits read best, and the measurement decides whether they do.
            let max = to_digits(extents.fold(0.0, f64::max), 2);
            let max = grid.max()[axis].max(max);
            let (needed, own) = (2.0 * max / (spacing * coldest), grid.points()[axis]);
            (if needed > own as f64 { fast_count(needed) } else { own }, max)
        };
        let (points, max): (Vec<_>, Vec<_>) = (0..grid.dims()).map(axis).unzip();
        let does = |&probe: &Probe| {
            gauge.rate_ratio(&points, &max, probe).is_some_and(|ratio| (ratio - 1.0).abs() < AIM)
        };
        probes.iter().all(does).then(|| {
            let more = if points == grid.points() {
                String::new()
            } else {
                format!(" with velocity.points = {}", setting(&points))
            };
            format!(
                "velocity.max = {}{more} brings the error below {}%",
                setting(&max),
                100.0 * AIM
            )
        })
    })
}
