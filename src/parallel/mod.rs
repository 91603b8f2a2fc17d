//! Decomposition, ghost exchange, reductions and threads. The only place that calls MPI.

mod columns;
mod decomposition;
mod exact_sums;
mod fetch;
mod halo;
mod library;
mod mail;
mod routing;
mod session;
mod stopwatch;
mod threads;
mod traffic;
mod world;

pub use columns::{Columns, Rows, in_jobs};
pub use decomposition::{Block, Decomposition, flatten, unflatten};
pub use exact_sums::ExactSums;
pub use fetch::Fetch;
pub use halo::{Half, Halo, Request, Sites};
pub use mail::Mail;
pub use routing::{UNUSED, put, take};
pub use session::Session;
pub use stopwatch::{Phase, Stopwatch};
pub use threads::{Cores, PerThread, in_small_jobs, start_threads};
pub use traffic::{Traffic, waiting};
pub use world::World;
