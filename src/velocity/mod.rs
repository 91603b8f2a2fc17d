//! The velocity grid, moments, Maxwellians and the projection on the collision invariants.

mod axis;
mod basis;
mod columns;
mod expansion;
mod factors;
mod fluxes;
mod gaussian;
pub mod grad;
mod grid;
mod half_range;
mod integrals;
mod maxwellian;
mod moments;
mod projection;
mod storage;

pub use axis::Axis;
pub use basis::Basis;
pub use factors::Factors;
pub use fluxes::Fluxes;
pub use grid::VelocityGrid;
pub use half_range::HalfRange;
pub use integrals::Integrals;
pub use maxwellian::Maxwellian;
pub use moments::{Conserved, Gas, MomentSums};
pub use storage::{Content, Layout, Storage};
