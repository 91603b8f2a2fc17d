//! The velocity grid, moments, Maxwellians and the projection on the collision invariants.

mod grid;
mod maxwellian;
mod moments;

pub use grid::VelocityGrid;
pub use maxwellian::Maxwellian;
pub use moments::{Conserved, Gas};
