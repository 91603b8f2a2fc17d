//! Reasons why a result may not be right, beyond what the guards find in single cells.

mod current;
mod diffusion;
mod formula;
mod held;
mod outlets;
mod power_law;
mod reach;
mod recurrence;
mod remedy;
mod review;
mod sheath;
mod solution;
mod stall;
mod start;
mod step;
mod viscosity;
mod walls;

pub use recurrence::points_against_recurrence;
pub use review::{Review, before};
pub use sheath::boltzmann_shortcut;
pub use solution::Solution;
pub use stall::diagnosis;
pub use start::losses;
pub use step::{IMPLICIT, implicit_shortcut};
pub use viscosity::viscosity_warning;
