//! Transforms over a velocity grid.

mod codelet;
mod derivative;
mod dispatch;
mod general;
mod line;
mod multiplier;
mod passes;
mod product;
mod rows;
mod spectrum;
#[cfg(test)]
mod tests;
mod transform;
mod tuned;

pub use derivative::Derivative;
pub use multiplier::Multiplier;
pub use product::{Image, Product};
pub use spectrum::Spectrum;
pub use transform::Transform;
