//! The velocity grid, moments, Maxwellians and the projection on the collision invariants.

mod factors;
mod fluxes;
mod grid;
mod integrals;
mod maxwellian;
mod moments;
mod projection;

pub use factors::Factors;
pub use fluxes::Fluxes;
pub use grid::VelocityGrid;
pub use integrals::Integrals;
pub use maxwellian::Maxwellian;
pub use moments::{Conserved, Gas, MomentSums};
