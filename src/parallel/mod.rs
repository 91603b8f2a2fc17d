//! Decomposition, ghost exchange, reductions and threads. The only place that calls MPI.

mod decomposition;
mod exact_sums;
mod halo;
mod session;
mod stopwatch;
mod threads;
mod world;

pub use decomposition::{Block, Decomposition};
pub use exact_sums::ExactSums;
pub use halo::{Halo, Reach, Sites};
pub use session::Session;
pub use stopwatch::{Phase, Stopwatch};
pub use threads::{Cores, PerThread, in_small_jobs, start_threads};
pub use world::World;
