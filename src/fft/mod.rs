//! Transforms over a velocity grid, and the choice of vector instructions.

mod buffer;
mod derivative;
mod general;
mod simd;
mod spectrum;
mod transform;

pub use buffer::Buffer;
pub use derivative::Derivative;
pub use simd::{SimdPath, vectorized};
pub use spectrum::{Multiplier, Spectrum};
pub use transform::Transform;
