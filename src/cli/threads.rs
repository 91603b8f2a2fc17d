//! How many threads a command runs.

use super::console::complain;
use crate::error::Result;
use crate::parallel::{Cores, Session, World, start_threads};

/// Starts this rank's threads. Collective.
pub fn use_threads(world: World, requested: Option<u16>) -> Result<()> {
    let cores = Cores::find(world);
    let mut threads = world.agree(cores.threads(requested.map(usize::from)))?;
    if threads > 1 && !Session::allows_threads() {
        if world.is_root() {
            complain("warning: this MPI was built without threads, so each rank runs only one");
        }
        threads = 1;
    }
    if world.is_root() && threads > cores.allowed {
        complain(format_args!(
            "warning: {threads} threads a rank will share {} core(s); give mpirun `--bind-to \
             none`, or srun `--cpus-per-task`",
            cores.allowed
        ));
    }
    world.agree(start_threads(threads))
}
