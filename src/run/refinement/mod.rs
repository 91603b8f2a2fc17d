//! Finer cells and velocities, where the errors of the loads call for them.

mod indicator;
mod marking;
mod neighbours;
mod next;

pub use next::{Refiner, outlook};
