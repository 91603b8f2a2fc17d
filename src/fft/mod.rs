//! Transforms over a velocity grid, and the choice of vector instructions.

mod buffer;
mod derivative;
mod simd;

pub use buffer::Buffer;
pub use derivative::Derivative;
pub use simd::{SimdPath, vectorized};
