//! All the ranks of a run, and what they do together. A world of one rank calls MPI only for hints.

use std::ffi::CString;
use std::io::Write;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use bytemuck::Pod;
use mpi::collective::SystemOperation;
use mpi::datatype::{Partition, PartitionMut};
use mpi::ffi::{MPI_Comm, MPI_Info};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{
    AsRaw, Communicator, CommunicatorCollectives, Destination, Equivalence, Root, Source,
};

use super::library::start_mpi;
use super::traffic::{sending, together, waiting};
use crate::error::{Error, Result};

/// How long a rank that has failed waits for the others to hear of it.
const PATIENCE: Duration = Duration::from_secs(5);

/// Keeps a message between two ranks apart from the ghosts.
const DIRECT_TAG: i32 = 1;

#[derive(Clone, Copy, Debug)]
pub struct World {
    rank: usize,
    size: usize,
}

pub(super) fn communicator() -> SimpleCommunicator {
    SimpleCommunicator::world()
}

/// Lets MPI answer what has arrived. It does that only inside a call, so a rank that is ahead would
/// otherwise wait until this one has done its next piece of work.
pub(super) fn make_progress() {
    waiting(|| communicator().any_process().immediate_probe());
}

/// The lengths of parts that lie in a row, and where they start, as MPI counts them.
fn partition(lengths: &[usize]) -> [Vec<i32>; 2] {
    let count = |len: usize| i32::try_from(len).expect("a message fits the counts of MPI");
    let starts = lengths.iter().scan(0, |end, &len| Some(std::mem::replace(end, *end + len)));
    [lengths.iter().copied().map(count).collect(), starts.map(count).collect()]
}

impl World {
    pub const ALONE: Self = Self { rank: 0, size: 1 };

    pub(super) fn new(rank: usize, size: usize) -> Self {
        Self { rank, size }
    }

    pub fn rank(self) -> usize {
        self.rank
    }

    pub fn size(self) -> usize {
        self.size
    }

    pub fn is_root(self) -> bool {
        self.rank == 0
    }

    /// Lends the communicator and MPI-IO hints as a C library takes them.
    pub fn with_hints<R>(
        self,
        hints: &[(String, String)],
        work: impl FnOnce(MPI_Comm, MPI_Info) -> R,
    ) -> R {
        start_mpi();
        let mut info = std::mem::MaybeUninit::uninit();
        // SAFETY: MPI fills the handle in, copies the strings, and the handle is freed after its last use.
        unsafe {
            mpi::ffi::MPI_Info_create(info.as_mut_ptr());
            let mut info = info.assume_init();
            for (key, value) in hints {
                if let (Ok(key), Ok(value)) =
                    (CString::new(key.as_str()), CString::new(value.as_str()))
                {
                    mpi::ffi::MPI_Info_set(info, key.as_ptr(), value.as_ptr());
                }
            }
            let ranks =
                if self.size > 1 { communicator() } else { SimpleCommunicator::self_comm() };
            let result = work(ranks.as_raw(), info);
            mpi::ffi::MPI_Info_free(&mut info);
            result
        }
    }

    fn reduce<T: Equivalence + Copy>(self, value: T, operation: fn() -> SystemOperation) -> T {
        let mut result = value;
        if self.size > 1 {
            together(size_of::<T>(), || {
                communicator().all_reduce_into(&value, &mut result, operation())
            });
        }
        result
    }

    pub fn max(self, value: f64) -> f64 {
        self.reduce(value, SystemOperation::max)
    }

    pub fn max_each<const N: usize>(self, values: [f64; N]) -> [f64; N] {
        let mut result = values;
        if self.size > 1 {
            let operation = SystemOperation::max();
            together(8 * N, || {
                communicator().all_reduce_into(&values[..], &mut result[..], operation)
            });
        }
        result
    }

    /// Its rounding depends on the rank count: for timings, not for results.
    pub fn mean(self, value: f64) -> f64 {
        self.reduce(value, SystemOperation::sum) / self.size as f64
    }

    /// The greatest of all the ranks' rows, as a dictionary orders them. Their numbers must be finite.
    pub fn greatest<const N: usize>(
        self,
        rows: impl Iterator<Item = [f64; N]>,
    ) -> Option<[f64; N]> {
        let own = rows.reduce(|best, row| if row > best { row } else { best });
        let (mut best, mut leads) = (own.unwrap_or([f64::NEG_INFINITY; N]), true);
        for number in &mut best {
            let own = if leads { *number } else { f64::NEG_INFINITY };
            *number = self.max(own);
            leads &= own == *number;
        }
        (best[0] > f64::NEG_INFINITY).then_some(best)
    }

    pub fn root_value(self, mut value: f64) -> f64 {
        if self.size > 1 {
            together(0, || communicator().process_at_rank(0).broadcast_into(&mut value));
        }
        value
    }

    pub fn xor(self, value: u64) -> u64 {
        self.reduce(value, SystemOperation::bitwise_xor)
    }

    /// The text of the lowest rank that has one.
    pub fn first(self, text: Option<String>) -> Option<String> {
        let holder = self.reduce(
            if text.is_some() { self.rank } else { self.size } as i32,
            SystemOperation::min,
        );
        if self.size == 1 || holder as usize == self.size {
            return text;
        }
        let communicator = communicator();
        let mut bytes = text.unwrap_or_default().into_bytes();
        let mut len = bytes.len() as u64;
        together(0, || {
            communicator.process_at_rank(holder).broadcast_into(&mut len);
            bytes.resize(len as usize, 0);
            communicator.process_at_rank(holder).broadcast_into(&mut bytes[..]);
        });
        Some(String::from_utf8_lossy(&bytes).into_owned())
    }

    /// For a rank that has failed where the others may be stuck in a collective call. Unless the
    /// result is dropped within seconds, this rank reports the error itself and ends the job.
    pub fn countdown(self, error: &Error) -> impl Sized + use<> {
        let (cancel, cancelled) = mpsc::channel::<()>();
        let message = format!("error: {error}\n");
        if self.size > 1 {
            std::thread::spawn(move || {
                if cancelled.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                    let _ = std::io::stderr().write_all(message.as_bytes());
                    die();
                }
            });
        }
        cancel
    }

    /// Gives every rank the error of the lowest rank that has one.
    pub fn agree<T>(self, result: Result<T>) -> Result<T> {
        let text = result.as_ref().err().map(|error| format!("{}{error}", error.exit_status()));
        match self.first(text).as_deref().map(|text| text.split_at(1)) {
            None => result,
            Some(("2", message)) => Err(Error::Input(message.into())),
            Some((_, message)) => Err(Error::Failure(message.into())),
        }
    }

    /// Runs `work` on the root, which alone gets its value. All get its error.
    pub fn on_root<T>(self, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        self.agree(self.is_root().then(work).transpose())
    }

    /// Sums `local` over the ranks into `total`, while `work` runs.
    pub fn sum_during<R>(self, local: &[i64], total: &mut [i64], work: impl FnOnce() -> R) -> R {
        if self.size == 1 {
            total.copy_from_slice(local);
            return work();
        }
        mpi::request::scope(|scope| {
            let request = together(size_of_val(local), || {
                communicator().immediate_all_reduce_into(
                    scope,
                    local,
                    total,
                    SystemOperation::sum(),
                )
            });
            make_progress();
            let result = work();
            waiting(|| request.wait_without_status());
            result
        })
    }

    /// Gives every rank the values of all: those of rank r are `counts[r]` from `starts[r]`.
    pub fn gather_all(self, local: &[f64], counts: &[i32], starts: &[i32], global: &mut [f64]) {
        if self.size == 1 {
            return global.copy_from_slice(local);
        }
        let mut global = PartitionMut::new(global, counts, starts);
        together(size_of_val(local), || {
            communicator().all_gather_varcount_into(local, &mut global)
        });
    }

    /// The items of all the ranks, by rank.
    pub fn gather<T: Pod>(self, own: &[T]) -> Vec<T> {
        if self.size == 1 {
            return own.to_vec();
        }
        let (own, mut counts): (&[u32], _) = (bytemuck::cast_slice(own), vec![0_usize; self.size]);
        together(8, || communicator().all_gather_into(&own.len(), &mut counts[..]));
        let mut all = vec![T::zeroed(); 4 * counts.iter().sum::<usize>() / size_of::<T>()];
        let [counts, starts] = partition(&counts);
        let mut words =
            PartitionMut::new(bytemuck::cast_slice_mut::<_, u32>(&mut all), counts, starts);
        together(size_of_val(own), || communicator().all_gather_varcount_into(own, &mut words));
        all
    }

    /// The count that each rank has for this one.
    pub(super) fn incoming(self, counts: &[usize]) -> Vec<usize> {
        let mut incoming = vec![0_usize; self.size];
        together(size_of_val(counts), || communicator().all_to_all_into(counts, &mut incoming[..]));
        incoming
    }

    /// Sends `parts[r]` to the rank r, and gives what each rank sent to this one.
    pub fn all_to_all<T: Equivalence + Copy + Default>(self, parts: &[Vec<T>]) -> Vec<Vec<T>> {
        if self.size == 1 {
            return parts.to_vec();
        }
        let counts: Vec<_> = parts.iter().map(Vec::len).collect();
        let incoming = self.incoming(&counts);
        let mut received = vec![T::default(); incoming.iter().sum()];
        self.all_to_all_into(&parts.concat(), &counts, &mut received, &incoming);
        let mut rest = &received[..];
        incoming.iter().filter_map(|&len| Some(rest.split_off(..len)?.to_vec())).collect()
    }

    /// The same for parts that lie in a row, and whose lengths both ends know.
    pub(super) fn all_to_all_into<T: Equivalence>(
        self,
        sent: &[T],
        counts: &[usize],
        received: &mut [T],
        incoming: &[usize],
    ) {
        let bytes = size_of_val(sent) - counts[self.rank] * size_of::<T>();
        let [[counts, starts], [incoming, places]] = [counts, incoming].map(partition);
        let (sent, mut received) =
            (Partition::new(sent, counts, starts), PartitionMut::new(received, incoming, places));
        together(bytes, || communicator().all_to_all_varcount_into(&sent, &mut received));
    }

    /// Returns once `values` may be used again, which may be only when the `rank` has called [`Self::receive`].
    pub fn send(self, rank: usize, values: &[f64]) {
        sending(values, || {
            communicator().process_at_rank(rank as i32).send_with_tag(values, DIRECT_TAG)
        });
    }

    pub fn receive(self, rank: usize) -> Vec<f64> {
        waiting(|| communicator().process_at_rank(rank as i32).receive_vec_with_tag(DIRECT_TAG).0)
    }

    /// Sums over the ranks that share this node's memory.
    pub fn sum_on_node(self, local: &[u64]) -> Vec<u64> {
        let mut total = local.to_vec();
        if self.size > 1 {
            let sum = SystemOperation::sum();
            together(0, || {
                communicator().split_shared(0).all_reduce_into(local, &mut total[..], sum)
            });
        }
        total
    }
}

/// Ends this process at once with status 1, and through the launcher all the others.
pub(super) fn die() -> ! {
    // SAFETY: `_exit` takes no pointers, and skips the exit handlers of MPI and HDF5, which are collective.
    unsafe { libc::_exit(1) }
}
