//! What a step costs on this machine.

use std::time::Instant;

use crate::collision::Model;
use crate::parallel::{Stopwatch, World};
use crate::scheme::{Problem, Weights, survey};

use crate::velocity::VelocityGrid;

/// A velocity grid of more nodes, or more points an axis, is timed on a smaller one.
const MOST_NODES: usize = 1 << 16;
const MOST_POINTS: usize = 256;
/// More directions are timed on this many, which both 2V and 3V allow.
const MOST_ANGLES: usize = 32;

/// The seconds that one cell and step take, from steps of no consequence on a small periodic copy
/// of the mesh. A large mesh or velocity grid, which does not fit in cache, takes somewhat longer.
pub fn seconds_per_cell_step(problem: &Problem) -> f64 {
    let mut small = problem.clone();
    small.mesh.cells =
        problem.mesh.cells.map(|cells| cells.min(if problem.mesh.dims == 1 { 8 } else { 3 }));
    small.boundaries = [None, None];
    let saving = shrink_velocities(&mut small);
    let mut scheme = small.start(World::ALONE, survey(World::ALONE, &small, false));
    let dt = 1e-12;
    let weights =
        if small.is_multistep() { Weights::second_order(dt, dt) } else { Weights::first_order(dt) };
    scheme.step(Weights::first_order(dt), &mut Stopwatch::start());
    let (start, mut fastest) = (Instant::now(), f64::INFINITY);
    while start.elapsed().as_secs_f64() < 0.05 || fastest.is_infinite() {
        let before = Instant::now();
        scheme.step(weights, &mut Stopwatch::start());
        fastest = fastest.min(before.elapsed().as_secs_f64());
    }
    saving * fastest / small.mesh.cell_count() as f64
}

/// Returns the factor by which that cuts the work of a cell.
fn shrink_velocities(problem: &mut Problem) -> f64 {
    let (mut points, size) = (problem.grid.points().to_vec(), problem.grid.size() as f64);
    // The smaller grid must take the same kind of transform: tuned up to 64 points, or general.
    let is_short = points.iter().all(|&count| count <= 64);
    while points.iter().product::<usize>() > MOST_NODES
        || (points.len() > 1 && points.iter().any(|&count| count > MOST_POINTS))
    {
        let Some(longest) = points.iter_mut().max() else { break };
        *longest = if is_short { *longest / 4 * 2 } else { (*longest - 1) / 20 * 10 }.max(10);
    }
    problem.grid = VelocityGrid::new(&points, problem.grid.max());
    let mut saving = size / problem.grid.size() as f64;
    if let Model::Boltzmann { angles, .. } = &mut problem.model
        && *angles > MOST_ANGLES
    {
        saving *= std::mem::replace(angles, MOST_ANGLES) as f64 / MOST_ANGLES as f64;
    }
    saving
}
