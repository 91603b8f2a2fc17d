//! Starting and ending MPI. A lone process does without it until it needs MPI-IO, which saves 7 MB.

use std::cell::RefCell;
use std::mem::MaybeUninit;
use std::ptr::{null, null_mut};

use mpi::Threading;
use mpi::environment::Universe;

thread_local! {
    static UNIVERSE: RefCell<Option<Universe>> = const { RefCell::new(None) };
}

pub fn is_running() -> bool {
    let mut flag = 0;
    // SAFETY: this call is allowed at any time, and only sets the flag.
    unsafe { mpi::ffi::MPI_Initialized(&mut flag) };
    flag != 0
}

/// Does nothing if it has been started. The calling thread is the one that may use it.
pub fn start_mpi() {
    let started =
        keeping_handler(libc::SIGUSR1, || mpi::initialize_with_threading(Threading::Funneled));
    if let Some((universe, _)) = started {
        UNIVERSE.set(Some(universe));
    }
}

pub fn stop_mpi() {
    drop(UNIVERSE.take());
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
    use super::*;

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
}
