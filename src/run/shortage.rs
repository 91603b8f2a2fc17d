//! Whether a solver fits the memory of the nodes that it runs on.

use super::memory::{BASE, Memory, describe_bytes};
use super::system_memory;
use crate::parallel::World;
use crate::solve::Solver;

/// What `solver` needs and what there is, if that is too little on any node. It takes over from the one that is
/// `running`, if any, and until then both are held. Collective.
pub fn shortage(world: World, solver: &Solver, running: Option<&Solver>) -> Option<String> {
    let total = |solver| Memory::estimate(solver, world.size(), rayon::current_num_threads()).total;
    let held = running.map_or(0.0, |running| total(running) - BASE * world.size() as f64);
    let (all, ranks) = (total(solver) + held, world.sum_on_node(&[1])[0] as f64);
    let [needed, held] = [all, held].map(|bytes| bytes / world.size() as f64 * ranks);
    let available = system_memory::available(held).min(ranks * system_memory::allowed() + held);
    world.first((needed > available).then(|| {
        format!(
            "needs about {} of memory on this node ({} in all), and {} is available",
            describe_bytes(needed),
            describe_bytes(all),
            describe_bytes(available)
        )
    }))
}

/// About what all the ranks can still have, in bytes. Collective.
pub fn available(world: World) -> f64 {
    let own = (system_memory::available(0.0) / world.sum_on_node(&[1])[0] as f64)
        .min(system_memory::allowed());
    -world.max(-own) * world.size() as f64
}
