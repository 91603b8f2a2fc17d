//! The velocity grid, moments, Maxwellians and the projection on the collision invariants.

mod elementary;
mod factors;
mod fluxes;
mod grid;
mod integrals;
pub mod loops;
mod maxwellian;
mod moments;
mod projection;

pub use elementary::{exp, x_ln_x};
pub use factors::Factors;
pub use fluxes::Fluxes;
pub use grid::VelocityGrid;
pub use integrals::Integrals;
pub use maxwellian::Maxwellian;
pub use moments::{Conserved, Gas, MomentSums};
