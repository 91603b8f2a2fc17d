//! What a run costs on this machine.

use std::time::Instant;

use crate::discrete::survey;
use crate::equation::Problem;
use crate::mesh::{Cartesian, Mesh};
use crate::parallel::{Stopwatch, World};
use crate::solve::{Bdf2, Solver};
use crate::velocity::VelocityGrid;

/// A velocity grid of more nodes, or more points an axis, is timed on a smaller one.
const MOST_NODES: usize = 1 << 16;
const MOST_POINTS: usize = 256;

/// About as often as a steady iteration builds its matrix: a creeping flow needs two, and a fast one twenty.
const MATRICES: u64 = 8;

/// About as many iterations as an implicit step takes, after that which builds its matrix.
const STAGE_ITERATIONS: f64 = 7.0;

/// The seconds that this many steps or iterations take on one core.
pub fn core_seconds(solver: &Solver, steps: u64) -> f64 {
    if let Some(inner) = solver.inner() {
        let (one, two) = (core_seconds(&inner, MATRICES), core_seconds(&inner, 2 * MATRICES));
        let iteration = (two - one).max(0.0) / MATRICES as f64;
        return steps as f64 * (one / MATRICES as f64 + STAGE_ITERATIONS * iteration);
    }
    let cells = solver.problem.mesh.cell_count() as f64;
    let [first, later] = seconds_per_cell(solver).map(|seconds| seconds * cells);
    let moments = solver.moment_demand().map_or(0.0, |demand| {
        let [factorisation, solve] = demand.seconds();
        steps.min(MATRICES) as f64 * (first + factorisation) + steps as f64 * solve
    });
    steps as f64 * later + moments
}

/// Of one cell, from steps of no consequence on a small periodic box: what only the first step takes, and what
/// each takes. A large mesh or velocity grid, which does not fit in cache, takes somewhat longer.
fn seconds_per_cell(solver: &Solver) -> [f64; 2] {
    let (problem, dims) = (&*solver.problem, solver.problem.mesh.dims());
    let cells = problem
        .mesh
        .as_box()
        .map_or([3; 3], |mesh| mesh.cells)
        .map(|cells| cells.min(if dims == 1 { 8 } else { 3 }));
    let precision = solver.precision();
    // The flux of a cell depends on how many free paths it spans.
    let share = (cells[..dims].iter().product::<usize>() as f64 / problem.mesh.cell_count() as f64)
        .powf(1.0 / dims as f64);
    let bounds = problem.mesh.bounds().map(|[low, high]| [low, low + share * (high - low)]);
    let small = problem.changed(&|problem| Problem {
        mesh: Mesh::Box(Cartesian::new(&cells[..dims], &bounds[..dims])),
        boundaries: vec![None; 2 * dims],
        grid: shrunk(&problem.grid),
        precision: Some(precision),
        model: problem
            .model
            .as_ref()
            .map(|model| model.lighter(problem.grid.dims()).unwrap_or(model.clone())),
        initial: problem
            .initial
            .iter()
            .filter(|part| !matches!(part, crate::equation::Population::Stored(_)))
            .cloned()
            .collect(),
        ..problem
    });
    let work = |problem: &Problem| {
        problem.model.as_ref().map_or(1.0, |model| model.work(&small.grid))
            * problem.each().map(|own| own.grid.size()).sum::<usize>() as f64
    };
    let (saving, solver) = (work(problem) / work(&small), solver.with(small.clone()));
    let mut scheme = solver.start(World::ALONE, survey(World::ALONE, &small, None));
    let dt = 1e-12;
    let before = Instant::now();
    scheme.step(Bdf2::first_order(dt), &mut Stopwatch::start());
    let first = before.elapsed().as_secs_f64();
    let (start, mut fastest) = (Instant::now(), f64::INFINITY);
    while start.elapsed().as_secs_f64() < 0.05 || fastest.is_infinite() {
        let before = Instant::now();
        scheme.step(solver.running_weights(dt), &mut Stopwatch::start());
        fastest = fastest.min(before.elapsed().as_secs_f64());
    }
    [(first - fastest).max(0.0), saving * fastest]
        .map(|seconds| seconds / small.mesh.cell_count() as f64)
}

fn shrunk(grid: &VelocityGrid) -> VelocityGrid {
    if !grid.is_tensor() {
        return grid.clone();
    }
    let mut points = grid.points().to_vec();
    // The smaller grid must take the same kind of transform: fast up to 64 points, or plain.
    let is_short = points.iter().all(|&count| count <= 64);
    while points.iter().product::<usize>() > MOST_NODES
        || (points.len() > 1 && points.iter().any(|&count| count > MOST_POINTS))
    {
        let Some(longest) = points.iter_mut().max() else { break };
        *longest = if is_short { *longest / 4 * 2 } else { (*longest - 1) / 20 * 10 }.max(10);
    }
    VelocityGrid::new(&points, grid.max())
        .with_rotation(grid.rotational_dof())
        .with_layout(grid.layout())
}
