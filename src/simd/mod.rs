//! Vectors, aligned buffers and the choice of instructions. The only place with intrinsics.

mod buffer;
pub mod elementary;
pub mod lanes;
pub mod loops;
mod path;

pub use buffer::{Aligned, Buffer};
pub use lanes::Real;
pub use path::{
    Fused, SimdPath, fence, opaque, prefetch_ahead, prefetch_all, vectorized, vectorized_fused,
};
