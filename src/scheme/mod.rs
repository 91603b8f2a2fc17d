//! The schemes that advance a problem by one step.

mod problem;

pub use problem::{Electrostatics, Method, Population, Problem};
