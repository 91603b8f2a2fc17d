//! When the velocity grids are looked at, and what comes of that.

use super::demand::{Demand, Outlook, demands};
use super::growth::{Growth, growth};
use crate::case::Case;
use crate::discrete::MacroscopicState;
use crate::equation::Problem;
use crate::parallel::World;
use crate::solve::{Clock, Scheme};
use crate::text::rounded;
use crate::velocity::VelocityGrid;

/// They are looked at after each of the first steps, in which jumps break up, and then after every few.
const FIRST_STEPS: u64 = 16;
const INTERVAL: u64 = 8;

/// Until the error of an iteration is below this, its gas says little of the solution's.
const NEAR: f64 = 0.03;

/// The reference density is that of the thinnest gas of the start, but at least this share of the densest.
const THINNEST: f64 = 1e-7;
/// For a species, it is also at least this share of the densest mixture.
const TRACE: f64 = 1e-12;

pub struct Adaptation {
    /// For each species: its grid at the start, and the least density that it had.
    first: Vec<(VelocityGrid, f64)>,
}

/// What a review has found.
#[derive(Default)]
pub struct Verdict {
    /// Those of all the species, if any changes.
    pub grids: Option<Vec<VelocityGrid>>,
    /// A phrase for each that does.
    pub changes: Vec<String>,
    /// Whether one would have to pass its limits.
    pub is_refused: bool,
}

fn densest(world: World, macroscopic: &MacroscopicState) -> f64 {
    world.max(MacroscopicState::densities(&macroscopic.cells).fold(0.0, f64::max))
}

fn describe(problem: &Problem, verb: &str, grid: &VelocityGrid) -> String {
    let of = if problem.is_member { format!(" of {}", problem.name()) } else { String::new() };
    let points: Vec<_> = grid.points().iter().map(usize::to_string).collect();
    let max: Vec<_> = grid.max().iter().map(|&max| rounded(max)).collect();
    format!(
        "the velocity grid{of} is {verb} to {} points, up to {}{}",
        points.join(" x "),
        max.join(" x "),
        problem.units.suffix("velocity")
    )
}

impl Adaptation {
    /// From the initial state, unless the grids are to stay. Collective.
    pub fn new(world: World, case: &Case, macroscopic: &MacroscopicState) -> Option<Self> {
        let first = case.problem().each().zip(macroscopic.each()).map(|(own, macroscopic)| {
            let inflows = own.inflows().map(|gas| gas.density);
            let densities = MacroscopicState::densities(&macroscopic.cells).chain(inflows);
            let present = densities.filter(|&density| density > 0.0);
            // A first guess says nothing of the thin gas of the solution.
            let density = match case.time.is_pseudo || case.solver.is_implicit() {
                true => world.max(present.fold(0.0, f64::max)),
                false => -world.max(-present.fold(f64::MAX, f64::min)),
            };
            (own.grid.clone(), density)
        });
        case.problem().adapts.then(|| Self { first: first.collect() })
    }

    /// The steps between reviews, about the `step` of this number.
    pub fn interval(step: u64) -> u64 {
        if step < FIRST_STEPS { 1 } else { INTERVAL }
    }

    /// After the `step` of this number.
    pub fn is_due(&self, case: &Case, scheme: &dyn Scheme, step: u64) -> bool {
        let is_time = step.is_multiple_of(Self::interval(step)) || case.solver.is_implicit();
        case.grids_may_grow()
            && step > 0
            && scheme.convergence().map_or(is_time, |own| own.error < NEAR)
    }

    /// Collective.
    pub fn review(&self, world: World, case: &Case, scheme: &dyn Scheme, clock: Clock) -> Verdict {
        let (problem, macroscopic) = (case.problem(), scheme.macroscopic());
        let trace = TRACE * densest(world, macroscopic);
        let references = self.first.iter().zip(macroscopic.each()).map(|((_, thinnest), own)| {
            let densest = densest(world, own);
            thinnest.clamp(THINNEST * densest, densest).max(trace)
        });
        let outlook = match case.time.is_pseudo || case.solver.is_implicit() {
            true => Outlook { time: 0.0, span: 0.0 },
            false => Outlook { time: clock.time, span: INTERVAL as f64 * clock.dt },
        };
        let mut all = demands(problem, scheme, &references.collect::<Vec<_>>(), outlook);
        let is_unmet = |demand: &Demand| demand.width.max(demand.fineness) > 1.0;
        let mut verdict = Verdict::default();
        if world.max(f64::from(all.as_flattened().iter().any(is_unmet))) == 0.0 {
            return verdict;
        }
        for Demand { width, fineness } in all.as_flattened_mut() {
            (*width, *fineness) = (world.max(*width), world.max(*fineness));
        }
        let mut grids = Vec::new();
        for ((own, (first, _)), demands) in problem.each().zip(&self.first).zip(all) {
            let (verb, grid) = match growth(own, first, &demands) {
                Growth::Wider(grid) => ("widened", grid),
                Growth::Finer(grid) => ("refined", grid),
                other => {
                    verdict.is_refused |= matches!(other, Growth::Refused);
                    grids.push(own.grid.clone());
                    continue;
                }
            };
            verdict.changes.push(describe(own, verb, &grid));
            grids.push(grid);
        }
        Verdict { grids: (!verdict.changes.is_empty()).then_some(grids), ..verdict }
    }
}
