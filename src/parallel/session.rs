//! Starting and ending MPI.

use mpi::Threading;
use mpi::environment::Universe;
use mpi::traits::Communicator;

use super::World;
use crate::error::{Error, Result};

/// MPI runs for as long as this lives.
pub struct Session {
    _universe: Universe,
    pub world: World,
}

/// Whether mpirun, srun or the like started this process.
fn is_launched() -> bool {
    let marks = [
        "OMPI_COMM_WORLD_SIZE",
        "PMIX_RANK",
        "PMI_RANK",
        "PMI_FD",
        "SLURM_STEP_ID",
        "FLUX_TASK_RANK",
    ];
    marks.iter().any(|name| std::env::var_os(name).is_some())
}

impl Session {
    /// Must be called before the process has a second thread.
    pub fn start() -> Result<Self> {
        // Shared file pointers are not used here, but Open MPI must have a component for them. The
        // others make files for each rank beside every output; this one stands down across nodes.
        let mut defaults = vec![("OMPI_MCA_sharedfp", "sm")];
        if !is_launched() {
            // A lone process needs no ssh, no daemon and no search for networks.
            defaults.extend([
                ("OMPI_MCA_ess_singleton_isolated", "1"),
                ("OMPI_MCA_pml", "ob1"),
                ("OMPI_MCA_btl", "self"),
            ]);
        }
        for (name, value) in
            defaults.into_iter().filter(|(name, _)| std::env::var_os(name).is_none())
        {
            // SAFETY: no other thread exists that could be reading the environment.
            unsafe { std::env::set_var(name, value) };
        }
        let (universe, _) = mpi::initialize_with_threading(Threading::Funneled)
            .ok_or_else(|| Error::Failure("MPI has already been started in this process".into()))?;
        let communicator = universe.world();
        let world = World::new(communicator.rank() as usize, communicator.size() as usize);
        // Unwinding would finalize MPI, which waits for ever for the other ranks. The launcher
        // ends them all once one has died, whichever thread it dies in.
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            report(panic);
            die();
        }));
        Ok(Self { _universe: universe, world })
    }
}

/// Ends this process at once with status 1, and through the launcher all the others.
pub(super) fn die() -> ! {
    // SAFETY: `_exit` takes no pointers, and skips the exit handlers of MPI and HDF5, which are collective.
    unsafe { libc::_exit(1) }
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;

    /// The test starts itself under mpirun, with this variable naming the thread that panics.
    const THREAD: &str = "KINETIC_HPC_TEST_PANIC";

    fn be_a_rank(thread: &str) {
        let session = Session::start().unwrap();
        let fail = || panic!("a fault on one rank");
        match (session.world.rank(), thread) {
            (1, "main") => fail(),
            (1, _) => drop(std::thread::spawn(fail).join()),
            _ => {}
        }
        session.world.max(0.0);
    }

    #[test]
    fn a_panic_on_one_rank_ends_them_all() {
        if let Ok(thread) = std::env::var(THREAD) {
            return be_a_rank(&thread);
        }
        for thread in ["main", "worker"] {
            let scratch = tempfile::tempdir().unwrap();
            let outcome = Command::new("timeout")
                .args(["120", "mpirun", "--oversubscribe", "--allow-run-as-root", "-n", "3"])
                .arg(std::env::current_exe().unwrap())
                .args(["a_panic_on_one_rank_ends_them_all", "--test-threads=1", "--nocapture"])
                .env(THREAD, thread)
                .env("TMPDIR", scratch.path())
                .output()
                .unwrap();
            let stderr = String::from_utf8_lossy(&outcome.stderr);
            assert_eq!(outcome.status.code(), Some(1), "{thread}: {stderr}");
            assert!(stderr.contains("a fault on one rank"), "{stderr}");
        }
    }
}
