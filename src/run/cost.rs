//! What a step costs on this machine.

use std::time::Instant;

use crate::parallel::{Stopwatch, World};
use crate::scheme::{Problem, Weights, survey};
use crate::space::Boundary;

/// The seconds that one cell and step take, from steps of no consequence on a small periodic copy
/// of the mesh. A large mesh, which does not fit in cache, takes somewhat longer.
pub fn seconds_per_cell_step(problem: &Problem) -> f64 {
    let mut small = problem.clone();
    small.mesh.cells =
        problem.mesh.cells.map(|cells| cells.min(if problem.mesh.dims == 1 { 8 } else { 3 }));
    small.boundaries = std::array::from_fn(|_| [Boundary::Periodic, Boundary::Periodic]);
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
    fastest / small.mesh.cell_count() as f64
}
