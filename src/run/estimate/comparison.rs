//! The solves on another mesh and on finer velocity sets, and the errors that their loads imply.

use super::errors::Estimate;
use super::facets::{facet_share, has_smooth_walls};
use crate::case::Case;
use crate::discrete::{Remap, State};
use crate::mesh::{Related, difference, dot};
use crate::parallel::{ExactSums, Stopwatch, World};
use crate::run::adaptation::finer_throughout;
use crate::run::loads::{Kind, Load, Sources};
use crate::run::shortage::shortage;
use crate::run::tally::Tally;
use crate::solve::{Scheme, iterate_aside};
use crate::transport::Outflow;

/// An error is these multiples of the load's own difference and of the greatest one of its kind, since its own may vanish
/// by chance: against the merged mesh, against the split one, and against the finer velocities. At second order the first
/// would be 1/3 and the second 4/3. These and the next three were chosen on seeded devices, and checked on others.
const MERGED: [f64; 2] = [0.5, 0.25];
const SPLIT: [f64; 2] = [1.5, 0.5];
const FINER: [f64; 2] = [2.0, 0.75];

/// Where the cells on the walls hide the Knudsen layer, loads converge at less than first order. The mesh's error is then
/// greater by so many times itself, with edges and without. It is half way there for cells of so many free paths.
const UNRESOLVED: [f64; 2] = [3.0, 1.0];
const WIDE: f64 = 5.0;

/// A difference below this share of the largest load is more often a coincidence. Its error then falls with this power less.
const SMALL: [f64; 2] = [0.01, 0.2];

/// After a refinement, its own effect says more than merged cells do. The error is then what that implies, plus this share
/// of the one before, but no less than the second share of what the merged cells say.
const LEFT: f64 = 0.3;
const DOUBT: f64 = 0.15;

/// A solve ends once the loads have this share of their differences still to go, or once they and the flow have this
/// error.
const SETTLED: f64 = 0.05;
const ENOUGH: f64 = 3e-4;

/// A mesh is too coarse to be merged if a side of it would have fewer cells than this.
const FEWEST_ACROSS: usize = 3;

/// The iteration's error is at least this many of its last changes.
const LEAST_TO_COME: f64 = 2.0;

/// Why there is no estimate.
pub enum Halt {
    Stopped,
    Failed(String),
}

/// Of a solution that has converged.
pub struct Comparison<'a> {
    pub world: World,
    pub case: &'a Case,
    pub scheme: &'a dyn Scheme,
    /// That of the grids that it was refined from.
    pub before: Option<&'a Estimate>,
    /// Asked after each iteration. Collective.
    pub must_stop: &'a mut dyn FnMut() -> bool,
}

/// A solution on other grids.
struct Other {
    case: Case,
    scheme: Box<dyn Scheme>,
    loads: Vec<Load>,
}

/// The greatest difference among the loads of each kind, for one species or for the whole gas.
fn greatest(pair: [&[Load]; 2], species: Option<usize>) -> [f64; 4] {
    let mut greatest = [0.0_f64; 4];
    for (a, b) in pair[0]
        .iter()
        .zip(pair[1])
        .filter(|(load, _)| load.species == species && (load.counts() || species.is_some()))
    {
        greatest[a.kind as usize] = greatest[a.kind as usize].max((a.flow - b.flow).abs());
    }
    greatest
}

fn error(pair: [&[Load]; 2], place: usize, [own, shared]: [f64; 2]) -> f64 {
    let [a, b] = pair.map(|loads| &loads[place]);
    own * (a.flow - b.flow).abs() + shared * greatest(pair, a.species)[a.kind as usize]
}

/// Collective.
fn copied(world: World, case: &Case, scheme: &dyn Scheme) -> State {
    Remap::in_place(world, scheme.macroscopic())
        .state(case.problem(), |own| scheme.distribution(own))
}

impl Comparison<'_> {
    /// Collective.
    pub fn estimate(&mut self) -> Result<Estimate, Halt> {
        let (problem, noise) = (self.case.problem(), self.noise());
        let mut estimate =
            Estimate::new(self.case, Tally::loads_of(self.world, self.case, self.scheme), noise);
        let (mut meshes, mut sets) = (None, None);
        if estimate.scales != [0.0; 4] {
            match self.can_merge().then(|| self.on_merged(&estimate)) {
                Some(Err(Halt::Failed(_))) | None => {
                    meshes = Some((self.on_split(&estimate)?.loads, SPLIT));
                    let state = copied(self.world, self.case, self.scheme);
                    let finer = self.on_finer_sets(self.case, state, &estimate)?;
                    sets = Some([estimate.loads.clone(), finer.loads]);
                }
                Some(outcome) => {
                    let Other { case, mut scheme, loads } = outcome?;
                    let most = UNRESOLVED[usize::from(has_smooth_walls(problem))];
                    let caution = 1.0 + most * self.unresolved();
                    meshes = Some((loads.clone(), MERGED.map(|weight| weight * caution)));
                    scheme.release();
                    let state = copied(self.world, &case, &*{ scheme });
                    sets = Some([loads, self.on_finer_sets(&case, state, &estimate)?.loads]);
                }
            }
        }
        let own = estimate.loads.clone();
        for (place, load) in estimate.loads.iter_mut().enumerate() {
            let mut sources =
                Sources { iteration: noise[load.kind as usize], ..Sources::default() };
            if let Some(((other, weights), [usual, finer])) = meshes
                .as_ref()
                .zip(sets.as_ref())
                .filter(|_| estimate.scales[load.kind as usize] > 0.0)
            {
                let share = greatest([&own, other], None)[load.kind as usize]
                    / estimate.scales[load.kind as usize];
                let caution = libm::pow((SMALL[0] / share).clamp(1.0, 1e4), SMALL[1]);
                sources.mesh = caution * error([&own, other], place, *weights)
                    + facet_share(&problem.mesh) * load.flow.abs();
                if let Some(before) = self.before.filter(|it| it.cells < estimate.cells) {
                    let left = LEFT * before.loads[place].error.unwrap_or_default().mesh;
                    sources.mesh = (left + error([&own, &before.loads], place, SPLIT))
                        .clamp(DOUBT * sources.mesh, sources.mesh);
                }
                sources.velocities = error([usual, finer], place, FINER);
            }
            // No mass crosses a wall, and nothing pushes along an axis of symmetry.
            load.error = Some(if load.flow == 0.0 { Sources::default() } else { sources });
        }
        Ok(estimate)
    }

    /// The error that the iteration has left in each kind of load.
    fn noise(&self) -> [f64; 4] {
        let (convergence, mesh) =
            (self.scheme.convergence().unwrap_or_default(), &self.case.problem().mesh);
        let (flows, centre) =
            (convergence.flows, self.case.output.torque_centre.unwrap_or_default());
        let force = flows.momentum().into_iter().fold(0.0, f64::max);
        let levers = (0..mesh.dims())
            .flat_map(|axis| mesh.bounds()[axis].map(|end| (end - centre[axis]).abs()));
        [flows.density(), force, flows.energy(), force * levers.fold(0.0, f64::max)]
            .map(|change| change * convergence.to_come.max(LEAST_TO_COME))
    }

    /// From zero where the cells on the walls are thinner than a free path, to one where they span many. Collective.
    fn unresolved(&self) -> f64 {
        let (problem, macroscopic, mut terms) =
            (self.case.problem(), self.scheme.macroscopic(), Vec::new());
        self.scheme.outflows(0, &mut |Outflow { boundary, cell: (cell, _), face, .. }| {
            let index = macroscopic.block.index(cell).expect("the cell is this rank's");
            let (point, gas) = (
                macroscopic.centres[index],
                macroscopic.cells[index].moments.value.gas(problem.grid.freedoms()),
            );
            let width = 2.0 * dot(difference(face.centre, point), face.normal);
            let square = (problem.stress_rate(gas, point) * width / WIDE).powi(2) / gas.temperature;
            if problem.boundaries[boundary].as_ref().is_some_and(|side| side.is_wall()) {
                terms.push([square / (1.0 + square), 1.0].map(|term| term * face.area));
            }
        });
        let [sum, area] = ExactSums::of(self.world, terms.into_iter());
        sum / area.max(f64::MIN_POSITIVE)
    }

    fn can_merge(&self) -> bool {
        let mesh = &self.case.problem().mesh;
        match mesh.as_box() {
            // One cell stands for a flow that does not vary along a periodic axis.
            Some(mesh) => (0..mesh.dims)
                .all(|axis| mesh.cells[axis] >= 2 * FEWEST_ACROSS || mesh.periodic[axis]),
            None => mesh.cell_count() >= (2 * FEWEST_ACROSS).pow(mesh.dims() as u32),
        }
    }

    /// Collective.
    fn on_merged(&mut self, own: &Estimate) -> Result<Other, Halt> {
        let (world, problem) = (self.world, self.case.problem());
        let Related { mesh, parents } = problem.mesh.merged(world);
        let case = self.case.posing(problem.on_mesh(&mesh));
        let remap = Remap::to_parents(
            world,
            self.scheme.macroscopic(),
            &parents,
            &mesh.decomposition(world.size()),
        );
        let state = remap.state(case.problem(), |species| self.scheme.distribution(species));
        self.solve(case, state, own, "a coarser mesh")
    }

    /// Collective.
    fn on_split(&mut self, own: &Estimate) -> Result<Other, Halt> {
        let (world, problem, old) = (self.world, self.case.problem(), self.scheme.macroscopic());
        let Related { mesh, parents } =
            problem.mesh.split(world, &vec![true; old.cells.len()]).map_err(Halt::Failed)?;
        let case = self.fitting(self.case.posing(problem.on_mesh(&mesh)))?;
        let remap = Remap::to_children(world, old, (&mesh, &parents), true);
        let state = remap.state(case.problem(), |species| self.scheme.distribution(species));
        self.solve(case, state, own, "a finer mesh")
    }

    /// From this `state` of a `case`, which has the coarser of the two meshes. Collective.
    fn on_finer_sets(&mut self, case: &Case, state: State, own: &Estimate) -> Result<Other, Halt> {
        let problem = case.problem();
        let grids = Vec::from_iter(problem.each().map(finer_throughout));
        let finer = self.fitting(case.posing(problem.on_grids(&grids)))?;
        let state = state.on_grids([problem, finer.problem()]);
        self.solve(finer, state, own, "finer velocities")
    }

    /// Collective.
    fn fitting(&self, case: Case) -> Result<Case, Halt> {
        shortage(self.world, &case.solver, None)
            .map_or(Ok(case), |shortage| Err(Halt::Failed(format!("that {shortage}"))))
    }

    /// Only so far that its differences from our `own` loads are known. Collective.
    fn solve(
        &mut self,
        case: Case,
        state: State,
        own: &Estimate,
        name: &str,
    ) -> Result<Other, Halt> {
        let (world, enough) = (
            self.world,
            case.time.accuracy.map_or(ENOUGH, |accuracy| (0.03 * accuracy).min(ENOUGH)),
        );
        let mut scheme = case.solver.near(world, case.solver.survey(world), state);
        let (mut loads, mut is_stopped) = (Tally::loads_of(world, &case, &*scheme), false);
        let has_converged =
            iterate_aside(world, &mut *scheme, &mut Stopwatch::start(), |scheme, left| {
                let before = std::mem::replace(&mut loads, Tally::loads_of(world, &case, scheme));
                let [changes, differences] =
                    [&before, &own.loads].map(|other| greatest([&loads, other], None));
                let is_settled = |&kind: &Kind| {
                    let kind = kind as usize;
                    let negligible =
                        if left.error < enough { enough * own.scales[kind] } else { 0.0 };
                    own.scales[kind] == 0.0
                        || changes[kind] * left.to_come
                            <= negligible.max(SETTLED * differences[kind])
                };
                is_stopped = (self.must_stop)();
                is_stopped
                    || left.error < 0.05 && Kind::ALL.iter().all(is_settled)
                    || case.time.steady.is_some_and(|tolerance| left.error < tolerance)
            });
        match (is_stopped, has_converged) {
            (true, _) => Err(Halt::Stopped),
            (_, false) => Err(Halt::Failed(format!("the flow on {name} did not converge"))),
            _ => Ok(Other { case, scheme, loads }),
        }
    }
}
