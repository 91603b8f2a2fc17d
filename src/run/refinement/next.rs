//! What to refine next, and whether that can be afforded.

use super::indicator::indicators;
use super::marking::{bulk, grade};
use super::neighbours::Neighbours;
use crate::case::Case;
use crate::discrete::{Remap, State};
use crate::parallel::World;
use crate::run::adaptation::finer_throughout;
use crate::run::estimate::{Estimate, facet_share};
use crate::run::loads::Sources;
use crate::run::memory::{Memory, describe_bytes};
use crate::run::shortage::{available, shortage};
use crate::solve::Scheme;
use crate::text::rounded;

/// A split leaves a cell a quarter of its error. The cells that are split hold enough of the error to bring it to this
/// share of what is allowed, but between these shares of it.
const AIM: f64 = 0.7;
const BULK: [f64; 2] = [0.5, 0.75];

/// A source of error is attended to once it has this share of what is allowed, and of the greatest source.
const SIZEABLE: f64 = 0.3;

/// About the share of the cells of a uniform refinement that a local one needs.
const THRIFT: f64 = 0.3;

/// There is no use in going on towards grids that need this many times the memory that there is.
const HOPELESS: f64 = 10.0;

/// For a solution whose errors are above the `accuracy`.
pub struct Refiner<'a> {
    pub world: World,
    pub case: &'a Case,
    pub scheme: &'a dyn Scheme,
    pub estimate: &'a Estimate,
    pub accuracy: f64,
}

/// The greatest share that each source has in any load.
fn greatest_shares(estimate: &Estimate) -> Sources {
    let greatest =
        |k: usize| estimate.shares().map(|it| it.shares.named()[k].1).fold(0.0, f64::max);
    bytemuck::cast([0, 1, 2].map(greatest))
}

/// The cells, and the factor of the velocities, that would meet the `accuracy` at second order.
fn projection(case: &Case, estimate: &Estimate, accuracy: f64) -> [f64; 2] {
    let (problem, Sources { mesh, velocities, .. }) = (case.problem(), greatest_shares(estimate));
    let factor =
        |error: f64, dims: usize| (error / (0.5 * accuracy)).max(1.0).powf(0.5 * dims as f64);
    let cells = 1.0 + THRIFT * (factor(mesh, problem.mesh.dims()) - 1.0);
    [cells * estimate.cells as f64, factor(velocities, problem.grid.reduced_axes().start)]
}

/// In bytes, on all the ranks.
fn projected_memory(world: World, case: &Case, [cells, velocities]: [f64; 2]) -> f64 {
    let moments = Memory::estimate(&case.solver, world.size(), 1).moments.unwrap_or(0.0);
    cells
        * (velocities * case.solver.cell_memory()
            + moments / case.problem().mesh.cell_count() as f64)
}

/// What stands between an `estimate` and the `accuracy`.
pub fn outlook(world: World, case: &Case, estimate: &Estimate, accuracy: f64) -> String {
    let (needs @ [cells, velocities], worst) =
        (projection(case, estimate, accuracy), estimate.worst(None));
    let more = if velocities > 1.5 {
        format!(" with {velocities:.0} times the velocities")
    } else {
        String::new()
    };
    format!(
        "steady.accuracy = {} is not met: on {} cells, {}. Meeting it would take about {cells:.1e} cells{more}, and {} of memory",
        rounded(accuracy),
        estimate.cells,
        worst.map(|worst| worst.describe()).unwrap_or_default(),
        describe_bytes(projected_memory(world, case, needs))
    )
}

impl Refiner<'_> {
    /// The case on finer grids and the solution carried to them, or else why there is none. Collective.
    pub fn next(&self) -> Result<(Case, State), String> {
        let Self { world, case, scheme, estimate, accuracy } = *self;
        let (problem, shares) = (case.problem(), greatest_shares(estimate));
        let memory = available(world);
        if projected_memory(world, case, projection(case, estimate, accuracy)) > HOPELESS * memory {
            return Err(format!("There are {} in all", describe_bytes(memory)));
        }
        let is_sizeable =
            |part: f64| part > SIZEABLE * accuracy.max(shares.mesh).max(shares.velocities);
        let (splits, widens) = (is_sizeable(shares.mesh), is_sizeable(shares.velocities));
        let is_stuck = widens
            && !problem.adapts
            && (shares.velocities > accuracy && shares.mesh < shares.velocities || !splits);
        if is_stuck {
            return Err("The case names its velocity grid: give it more points, or set velocity.adapt = true".into());
        } else if !splits && !widens {
            return Err("Lower steady.tolerance".into());
        }
        let (split, parents) = match splits {
            true => case
                .split(problem.mesh.marks_by_place(world, &self.marks(shares)).into())
                .map_err(|cause| format!("The mesh cannot be refined: {cause}"))?,
            false => (case.clone(), Vec::new()),
        };
        let next = match widens && problem.adapts {
            true => split.on_grids(&Vec::from_iter(problem.each().map(finer_throughout))),
            false => split.clone(),
        };
        if !splits && Estimate::velocities(next.problem()) == estimate.velocities {
            return Err("The velocity grid is at its limit".into());
        } else if let Some(shortage) = shortage(world, &next.solver, None) {
            return Err(format!("The next step alone {shortage}"));
        }
        let remap = match splits {
            true => Remap::to_children(
                world,
                scheme.macroscopic(),
                (&split.problem().mesh, &parents),
                true,
            ),
            false => Remap::in_place(world, scheme.macroscopic()),
        };
        let state = remap.state(split.problem(), |species| scheme.distribution(species));
        let state = if widens && problem.adapts {
            state.on_grids([split.problem(), next.problem()])
        } else {
            state
        };
        Ok((next, state))
    }

    /// Collective.
    fn marks(&self, shares: Sources) -> Vec<bool> {
        let problem = self.case.problem();
        let around = Neighbours::new(self.world, &problem.mesh, self.scheme.macroscopic());
        let allowed = AIM * (self.accuracy - shares.velocities).max(0.5 * self.accuracy);
        let share = ((1.0 - allowed / shares.mesh) / 0.75).clamp(BULK[0], BULK[1]);
        let mut is_marked = bulk(&around, &indicators(&around, problem), share);
        if let Some(mesh) = problem
            .mesh
            .as_unstructured()
            .filter(|_| facet_share(&problem.mesh) > SIZEABLE * allowed)
        {
            is_marked
                .iter_mut()
                .zip(mesh.curved_cells())
                .for_each(|(mark, is_curved)| *mark |= is_curved);
        }
        grade(&around, &mut is_marked);
        is_marked
    }
}
