//! Case files: TOML and formulas into checked, typed settings.
//!
//! The keys are checked (`schema`), and each table is read (`tables`) with the help of the part of
//! the program that it belongs to.

mod examples;
mod schema;
mod source;
mod tables;
#[cfg(test)]
mod tests;
mod whole;

pub use examples::{EXAMPLES, MESH_FILES};
pub use source::{PIPED, read_source};
pub use tables::{InitialFile, Probe, Step};
pub use whole::Case;
