//! `kinetic-hpc converge`.

mod differences;
mod study;
mod table;

pub use study::{ConvergeArguments, converge};
