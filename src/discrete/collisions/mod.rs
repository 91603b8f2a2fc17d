//! The collisions between the species of one cell.
//!
//! Under a relaxation model each species has its own model, at the rate of its collisions with all, and
//! the pairs [exchange](crate::physics::Exchange) momentum and energy. Under Boltzmann's each pair has its operator.

mod charged;
mod coupling;
mod pairs;
mod relaxing;
#[cfg(test)]
mod tests;

pub use coupling::Coupling;
