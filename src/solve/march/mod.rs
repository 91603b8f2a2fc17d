//! Marching in time: the schemes, and the choice of their steps.

mod direct;
mod imex;
mod micro_macro;
mod penalty;
mod relaxation;
mod stability;
#[cfg(test)]
mod tests;

pub use direct::Direct;
pub use imex::Imex;
pub use micro_macro::MicroMacro;
pub use stability::{Bound, Scales};
