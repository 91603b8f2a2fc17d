//! The cells and walls of a run as they lie in the plane of a picture: all of a 2D mesh, or a slice of a 3D one.

mod lattice;
mod nodes;
mod plane;
mod tiling;
mod wall;

pub use lattice::{Divided, Lattice};
pub use plane::{Field, Place, Plane, Section, bounds};
pub use tiling::Tiling;
pub use wall::Trace;
