//! Transport on any mesh, as a sum over the faces of each cell.

mod axial;
mod background;
mod blend;
mod divergence;
mod edge;
mod galerkin;
mod gradient;
mod hybrid;
mod jumps;
mod limiter;
mod rays;
mod reconstruction;
mod responses;
mod stencils;
mod surroundings;
#[cfg(test)]
mod tests;
mod uncollided;
mod weak;

pub use background::{Background, Linearisation};
pub use divergence::Faces;
pub use galerkin::{Galerkin, Gate};
pub use hybrid::smooth_upwinding;
pub use jumps::jumps;
pub use surroundings::Surroundings;
