//! What acts on the molecules between the boundaries: collisions, forces and the electric field.

pub mod collision;
mod electrostatics;
mod field;
pub mod force;

pub use electrostatics::{Electrostatics, Ends, FieldKeys};
pub use field::{Field, MassRate};
