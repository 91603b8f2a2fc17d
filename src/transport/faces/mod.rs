//! Transport on any mesh, as a sum over the faces of each cell.

mod axial;
mod blend;
mod divergence;
mod edge;
mod galerkin;
mod gradient;
mod hybrid;
mod jumps;
mod limiter;
mod reconstruction;
mod stencils;
mod surroundings;
#[cfg(test)]
mod tests;
mod uncollided;
mod weak;

pub use divergence::Faces;
pub use galerkin::{Background, Galerkin, Linearisation};
pub use hybrid::smooth_upwinding;
pub use jumps::jumps;
pub use surroundings::Surroundings;
