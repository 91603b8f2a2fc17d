//! The velocity grid, moments, Maxwellians and the projection on the collision invariants.

mod elementary;
mod factors;
mod grid;
pub mod loops;
mod maxwellian;
mod moments;
mod projection;

pub use elementary::{exp, x_ln_x};
pub use factors::Factors;
pub use grid::VelocityGrid;
pub use maxwellian::Maxwellian;
pub use moments::{Conserved, Fluxes, Gas, Integrals, MomentSums};
