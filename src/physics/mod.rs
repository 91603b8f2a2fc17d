//! The molecules, and what acts on them between the boundaries: collisions, forces and the electric field.

pub mod collision;
mod electrostatics;
mod exchange;
mod field;
pub mod force;
pub mod gases;
mod species;

pub use electrostatics::{Electrostatics, Ends, FieldKeys};
pub use exchange::{Each, Exchange, Friction, Partner};
pub use field::{Field, MassRate};
pub use species::{Species, SpeciesKeys, UNITS, vhs_viscosity};
