//! A first grid that puts off the recurrence of free flight. No later refinement could bring back what a coarse
//! one has lost.

use super::growth::count;
use crate::case::Case;
use crate::discrete::survey;
use crate::equation::{Regime, most_chosen_points};
use crate::error::Result;
use crate::parallel::World;
use crate::run::advice::{Solution, points_against_recurrence};
use crate::run::settling::collision_frequency;

/// Any run may update this many values of f, which takes some seconds. A longer one may grow by this factor.
const FREE_UPDATES: f64 = 3e8;
const GROWTH: f64 = 2.0;

/// With more values of f than this, a survey of the start would itself be costly.
const MOST_VALUES: f64 = (1 << 24) as f64;

/// Rays last longest in the thinnest gas, which counts down to this share of the density.
const THINNEST: f64 = 0.01;

/// About the automatic one.
const CFL: f64 = 0.25;

/// The case with more points on the axes of the mesh, where its grid is chosen and that is affordable. Collective.
pub fn with_late_recurrence(world: World, case: Case) -> Result<Case> {
    let problem = case.problem();
    let nodes: usize = problem.each().map(|own| own.grid.size()).sum();
    let values = nodes as f64 * problem.mesh.cell_count() as f64;
    let is_chosen = problem.adapts && case.has_open_grid && !case.sets("velocity.points");
    if !is_chosen
        || case.time.is_pseudo
        || case.solver.is_implicit() && case.problem().sides().next().is_some()
        || problem.is_homogeneous()
        || values > MOST_VALUES
    {
        return Ok(case);
    }
    let work = problem.model.as_ref().map_or(1.0, |model| model.work(&problem.grid).max(1.0));
    let updates = values * work * case.time.end * case.solver.crossing_rate / CFL;
    // Under a force, a finer grid takes more steps too.
    let allowed = GROWTH.max(FREE_UPDATES / updates);
    let allowed = if problem.is_accelerated() { allowed.sqrt() } else { allowed };
    let whole = survey(world, problem, None);
    let contrast =
        if problem.has_vacuum() { f64::INFINITY } else { Regime::contrast(&problem.pooled()) };
    let thinnest = if contrast > 1.0 { contrast.recip().max(THINNEST) } else { 1.0 };
    let (mut least, mut is_finer) = (Vec::new(), false);
    for (number, (own, macroscopic)) in problem.each().zip(whole.each()).enumerate() {
        let collisions = thinnest * collision_frequency(world, problem, &whole, Some(number));
        let solution =
            Solution { world, case: &case.posing(own.clone()), macroscopic, scheme: None };
        let (before, needed) =
            (own.grid.points(), points_against_recurrence(&solution, collisions));
        let factors =
            needed.iter().zip(before).map(|(&needed, &before)| needed as f64 / before as f64);
        let factors: Vec<_> = factors.collect();
        // Short of the whole, more points still smooth the rays of a jump. The filter needs none.
        let power = (libm::log(allowed) / libm::log(factors.iter().product())).min(1.0);
        let is_useful = power == 1.0 || macroscopic.filter_rate == 0.0;
        let points = (0..before.len()).map(|axis| match is_useful && factors[axis] > 1.0 {
            true => count(own, before[axis] as f64 * libm::pow(factors[axis], power))
                .min(most_chosen_points(own, own.grid.is_graded(axis))),
            false => 0,
        });
        least.push(points.collect::<Vec<_>>());
        is_finer |= least[number].iter().zip(before).any(|(least, before)| least > before);
    }
    if is_finer { world.agree(case.with_least_points(&least)) } else { Ok(case) }
}
