//! Transforms over a velocity grid, and the choice of vector instructions.

mod buffer;
mod codelet;
mod derivative;
mod dispatch;
mod general;
mod lanes;
mod line;
mod multiplier;
mod passes;
mod product;
mod rows;
mod simd;
mod spectrum;
#[cfg(test)]
mod tests;
mod transform;
mod tuned;

pub use buffer::Buffer;
pub use derivative::Derivative;
pub use multiplier::Multiplier;
pub use product::{Image, Product};
pub use simd::{Fused, SimdPath, prefetch_ahead, vectorized, vectorized_fused};
pub use spectrum::Spectrum;
pub use transform::Transform;
