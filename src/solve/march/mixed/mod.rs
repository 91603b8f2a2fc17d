//! Marching a mixture: each species is transported for itself, and then each cell takes all at once.

mod crowd;
mod direct;
mod penalized;

pub use direct::MixedDirect;
pub use penalized::MixedPenalized;
