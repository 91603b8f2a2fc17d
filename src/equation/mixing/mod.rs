//! The collisions of all the species in one cell.
//!
//! Under a relaxation model each species has its own model, at the rate of its collisions with all, and
//! the pairs [exchange](crate::physics::Exchange) momentum and energy. Under Boltzmann's each pair has its operator.

mod mixer;
mod pairs;
mod relaxing;

pub use mixer::Mixer;
