//! The micro-macro scheme with U and h both at cell centres, on any mesh.

mod scheme;
mod step;
mod tables;

pub use scheme::Collocated;
