//! How this process was launched, and its place among the ranks.

use mpi::Threading;
use mpi::traits::Communicator;

use super::library::{is_running, start_mpi, stop_mpi};
use super::world::{World, communicator, die};
use crate::error::{Error, Result};

/// MPI may run for as long as this lives.
#[non_exhaustive]
pub struct Session {
    pub world: World,
}

impl Drop for Session {
    fn drop(&mut self) {
        stop_mpi();
    }
}

/// Slurm numbers the steps of srun below this. The numbers above it, which may be printed as negative,
/// stand for a batch script, an interactive shell and the like.
const SLURM_SPECIAL_STEPS: u32 = 0xffff_fff0;

/// Whether mpirun, srun or the like started this process.
fn is_launched() -> bool {
    let marks = ["OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_FD", "FLUX_TASK_RANK"];
    let step = std::env::var("SLURM_STEP_ID").ok().and_then(|step| step.parse::<u32>().ok());
    marks.iter().any(|name| std::env::var_os(name).is_some())
        || step.is_some_and(|step| step < SLURM_SPECIAL_STEPS)
}

/// Whether Open MPI's launcher put all the ranks on this node.
fn shares_one_node() -> bool {
    let [all, local] = ["OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_LOCAL_SIZE"].map(std::env::var_os);
    all.is_some() && all == local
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
        } else if shares_one_node() {
            // Nor do these ranks need a network, and the search for one takes 0.2 s.
            defaults.extend([("OMPI_MCA_pml", "ob1"), ("OMPI_MCA_btl", "^openib,ofi,uct,usnic")]);
        }
        for (name, value) in
            defaults.into_iter().filter(|(name, _)| std::env::var_os(name).is_none())
        {
            // SAFETY: no other thread exists that could be reading the environment.
            unsafe { std::env::set_var(name, value) };
        }
        if is_running() {
            return Err(Error::Failure("MPI has already been started in this process".into()));
        }
        // Only Open MPI is known to leave those marks under every launcher.
        let is_alone = !is_launched()
            && mpi::environment::library_version().is_ok_and(|name| name.contains("Open MPI"));
        let world = if is_alone {
            World::ALONE
        } else {
            super::waiting(start_mpi);
            World::new(communicator().rank() as usize, communicator().size() as usize)
        };
        // Unwinding would finalize MPI, which waits for ever for the other ranks. The launcher
        // ends them all once one has died, whichever thread it dies in.
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            report(panic);
            die();
        }));
        Ok(Self { world })
    }

    /// Whether MPI has granted that the process may have threads besides the one that calls it.
    pub fn allows_threads() -> bool {
        !is_running() || mpi::environment::threading_support() >= Threading::Funneled
    }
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
                .args(["120", "mpirun", "-n", "3"])
                .env("OMPI_ALLOW_RUN_AS_ROOT", "1")
                .env("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1")
                .env("OMPI_MCA_rmaps_base_oversubscribe", "1")
                .env("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe")
                .arg(std::env::current_exe().unwrap())
                .args(["a_panic_on_one_rank_ends_them_all", "--test-threads=1", "--nocapture"])
                .env(THREAD, thread)
                .env("TMPDIR", scratch.path())
                .output()
                .unwrap();
            let stderr = String::from_utf8_lossy(&outcome.stderr);
            // The launcher of MPICH may report the signal with which it ended the other ranks.
            let status = outcome.status.code();
            assert!(matches!(status, Some(1 | libc::SIGKILL)), "{thread}, {status:?}: {stderr}");
            assert!(stderr.contains("a fault on one rank"), "{stderr}");
        }
    }
}
