//! The library's interface: a case, and its simulation within the calling process.

mod case;
mod simulation;

pub use case::Case;
pub use simulation::{Fields, Load, Simulation};
