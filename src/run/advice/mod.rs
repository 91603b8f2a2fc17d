//! Reasons why a result may not be right, beyond what the guards find in single cells.

mod current;
mod diffusion;
mod held;
mod outlets;
mod reach;
mod recurrence;
mod review;
mod solution;
mod step;
mod viscosity;
mod walls;

pub use review::{Review, before};
pub use solution::Solution;
pub use viscosity::viscosity_warning;
