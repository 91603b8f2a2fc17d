//! Vectors, aligned buffers and the choice of instructions. The only place with intrinsics.

mod buffer;
pub mod elementary;
pub mod lanes;
pub mod loops;
mod path;

pub use buffer::Buffer;
pub use path::{Fused, SimdPath, fence, prefetch, prefetch_ahead, vectorized, vectorized_fused};
