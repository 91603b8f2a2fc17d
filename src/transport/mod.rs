//! Free transport `v.grad f` of a distribution at cell centres: reconstruction, and fluxes on faces.

mod choice;
mod divergence;
mod drift;
mod faces;
mod fluid;
mod lines;
mod reconstruction;
mod spatial;
mod sweep;

pub use divergence::{Domain, Jump, Outflow, Part, Stage, Transport, Turns};
pub use drift::Drift;
pub use faces::{Background, Faces, Galerkin, Gate, Linearisation, Surroundings, smooth_upwinding};
pub use fluid::{Fluid, Fluids};
pub use reconstruction::Reconstruction;
pub use spatial::Spatial;
pub use sweep::{Lanes, TransportSweep};
