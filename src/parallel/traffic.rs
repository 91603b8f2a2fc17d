//! What this rank has sent, and the processor time that it has spent inside MPI.
//!
//! With more ranks than cores the wall clock says nothing of scaling, but these still do.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

static NANOSECONDS: AtomicU64 = AtomicU64::new(0);
static BYTES: AtomicU64 = AtomicU64::new(0);
static MESSAGES: AtomicU64 = AtomicU64::new(0);
static COLLECTIVES: AtomicU64 = AtomicU64::new(0);

/// Since the process began.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Traffic {
    /// The processor time of all its threads, outside MPI.
    pub seconds: f64,
    pub bytes: f64,
    /// Those to one rank, and the calls that all the ranks make together.
    pub messages: f64,
    pub collectives: f64,
}

fn nanoseconds(clock: libc::clockid_t) -> u64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to a live `timespec`.
    unsafe { libc::clock_gettime(clock, &mut time) };
    time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64
}

/// Runs a call of MPI, or of a library that waits in one.
pub fn waiting<R>(call: impl FnOnce() -> R) -> R {
    let start = nanoseconds(libc::CLOCK_THREAD_CPUTIME_ID);
    let result = call();
    NANOSECONDS.fetch_add(nanoseconds(libc::CLOCK_THREAD_CPUTIME_ID) - start, Relaxed);
    result
}

/// The same for one that sends these `values` to one rank.
pub(super) fn sending<T, R>(values: &[T], call: impl FnOnce() -> R) -> R {
    BYTES.fetch_add(size_of_val(values) as u64, Relaxed);
    MESSAGES.fetch_add(1, Relaxed);
    waiting(call)
}

/// The same for a collective one, in which it sends these `bytes`.
pub(super) fn together<R>(bytes: usize, call: impl FnOnce() -> R) -> R {
    BYTES.fetch_add(bytes as u64, Relaxed);
    COLLECTIVES.fetch_add(1, Relaxed);
    waiting(call)
}

impl Traffic {
    pub fn so_far() -> Self {
        let all = nanoseconds(libc::CLOCK_PROCESS_CPUTIME_ID);
        let [bytes, messages, collectives] =
            [&BYTES, &MESSAGES, &COLLECTIVES].map(|count| count.load(Relaxed) as f64);
        let seconds = 1e-9 * all.saturating_sub(NANOSECONDS.load(Relaxed)) as f64;
        Self { seconds, bytes, messages, collectives }
    }
}
