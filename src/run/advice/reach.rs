//! What the gases of a case foretell: vibration, and a channel that its velocity grid cannot resolve.

use crate::case::Case;
use crate::equation::{GridChoice, Problem};
use crate::text::at_most;

/// At this share of its quantum, vibration holds 3% of a diatomic gas's energy.
const VIBRATES: f64 = 0.25;

/// At this many times the spacing that would be chosen, a channel's flow is about 2% too small.
const COARSE: f64 = 2.0;

pub fn warnings(case: &Case) -> Vec<String> {
    // With all that the gas may come to.
    let problem = &Problem { adapts: false, ..case.problem().clone() };
    let Some(choice) = GridChoice::new(problem, case.horizon()) else { return Vec::new() };
    let (grid, units, mut found) = (&problem.grid, problem.units, Vec::new());
    if let Some(species) = problem
        .species
        .as_ref()
        .filter(|_| problem.model.is_some())
        .filter(|species| choice.hottest_at_equilibrium() > VIBRATES * species.vibration)
    {
        found.push(format!(
            "{} may reach {:.0} K here, and above about {:.0} K its molecules vibrate, which the \
             model leaves out: temperatures and heat fluxes will be too high",
            species.name,
            units.degrees(choice.hottest_at_equilibrium()),
            units.degrees(VIBRATES * species.vibration)
        ));
    }
    for axis in
        (0..problem.mesh.dims()).filter(|&axis| !grid.is_graded(axis) && !grid.is_curved(axis))
    {
        let Some(spacing) =
            choice.channel_spacing(axis).filter(|&spacing| grid.spacing(axis) > COARSE * spacing)
        else {
            continue;
        };
        let graded = if GridChoice::takes_grading(problem, axis, case.horizon()) {
            ", or velocity.graded along it"
        } else {
            ""
        };
        found.push(format!(
            "the flow along a channel this rarefied is carried by molecules that cross it slowly, \
             which the velocity grid misses, so it will be too small by 2% or more: v{} needs a \
             spacing of {}{}{graded}",
            crate::mesh::AXES[axis],
            at_most(spacing),
            units.suffix("velocity")
        ));
    }
    found
}
