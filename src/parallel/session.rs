//! Starting and ending MPI.

use std::mem::MaybeUninit;
use std::ptr::{null, null_mut};

use mpi::Threading;
use mpi::environment::Universe;
use mpi::traits::Communicator;

use super::world::{World, die};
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
        let (universe, _) =
            keeping_handler(libc::SIGUSR1, || mpi::initialize_with_threading(Threading::Funneled))
                .ok_or_else(|| {
                    Error::Failure("MPI has already been started in this process".into())
                })?;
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

    /// Whether MPI has granted that the process may have threads besides the one that calls it.
    pub fn allows_threads() -> bool {
        mpi::environment::threading_support() >= Threading::Funneled
    }
}

/// MPICH takes SIGUSR1 for news of a failed rank, and hands it on without the arguments that our
/// handler needs. So the signal waits during `start`, and then goes where it went before.
fn keeping_handler<R>(signal: libc::c_int, start: impl FnOnce() -> R) -> R {
    let (mut handler, mut held, mut mask) =
        (MaybeUninit::zeroed(), MaybeUninit::zeroed(), MaybeUninit::zeroed());
    // SAFETY: each pointer is null where that is allowed, or to a value that is filled before it is read.
    unsafe {
        libc::sigemptyset(held.as_mut_ptr());
        libc::sigaddset(held.as_mut_ptr(), signal);
        libc::pthread_sigmask(libc::SIG_BLOCK, held.as_ptr(), mask.as_mut_ptr());
        libc::sigaction(signal, null(), handler.as_mut_ptr());
    }
    let result = start();
    // SAFETY: both were filled above.
    unsafe {
        libc::sigaction(signal, handler.as_ptr(), null_mut());
        libc::pthread_sigmask(libc::SIG_SETMASK, mask.as_ptr(), null_mut());
    }
    result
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
    fn a_signal_during_the_start_reaches_the_earlier_handler() {
        let seen = std::sync::Arc::default();
        signal_hook::flag::register(libc::SIGUSR2, std::sync::Arc::clone(&seen)).unwrap();
        // SAFETY: neither call takes a pointer.
        keeping_handler(libc::SIGUSR2, || unsafe {
            libc::signal(libc::SIGUSR2, libc::SIG_DFL);
            libc::raise(libc::SIGUSR2)
        });
        assert!(seen.load(std::sync::atomic::Ordering::SeqCst));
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
