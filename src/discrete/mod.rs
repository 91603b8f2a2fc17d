//! The one semidiscretisation: the state of all species on a rank's cells, and its residual.
//!
//! Every method but the paper's staggered scheme is built on it. One gas is a mixture of one.

mod arrays;
mod births;
mod boundaries;
mod charge_exchange;
mod collisions;
mod face_work;
mod field_work;
mod fluid;
mod gyration;
mod macroscopic;
mod metering;
mod positivity;
mod remake;
mod residual;
mod semidiscretisation;
mod state;
mod survey;
mod terms;
#[cfg(test)]
mod tests;
mod unknowns;
mod update;
mod workspace;

pub use arrays::{Array, Arrays, Copies};
pub use face_work::{FaceWork, Share};
pub use field_work::share_field_work;
pub use macroscopic::{Cell, MacroscopicState, Rates, Report, Running, Stride, Update};
pub use metering::{Metered, metered};
pub use positivity::Limited;
pub use remake::{Remap, carry_arrays};
pub use residual::{Instant, Residual, Shift};
pub use semidiscretisation::{Pass, Semidiscretisation, Stream};
pub use state::State;
pub use survey::{net_charge, survey};
pub use terms::{Collided, Forcing, Scratch, Tendency};
pub use update::advance_species;
pub use workspace::Workspace;
