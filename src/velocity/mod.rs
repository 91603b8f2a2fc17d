//! Velocity sets, with their moments, Maxwellians, reflections, acceleration and transfer.

mod acceleration;
mod axis;
mod basis;
mod columns;
mod expansion;
mod exponent;
mod factors;
mod fluxes;
mod fokker_planck;
mod gaussian;
pub mod grad;
mod grid;
mod half_range;
mod integrals;
mod interpolation;
mod listed;
mod listed_fit;
mod maxwellian;
mod moments;
mod projection;
mod reflection;
mod resampling;
mod storage;
mod transfer;

pub use acceleration::Acceleration;
pub use axis::Axis;
pub use basis::Basis;
pub use factors::{Factors, representable};
pub use fluxes::Fluxes;
pub use fokker_planck::FokkerPlanck;
pub use grid::VelocityGrid;
pub use half_range::HalfRange;
pub use integrals::Integrals;
#[cfg(test)]
pub use interpolation::Node;
pub use maxwellian::Maxwellian;
pub use moments::{Conserved, MomentSums, Primitive};
pub use storage::{Content, Layout, Storage};
pub use transfer::Transfer;
