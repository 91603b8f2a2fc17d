//! The mesh, reconstruction, transport, boundaries and the electric field.

mod edge;
mod line;
mod mesh;
mod poisson;
mod reconstruction;
mod side;
mod transport;

pub use edge::WallLoad;
pub use line::{Exchange, Line};
pub use mesh::{Mesh, Profile};
pub use poisson::Poisson;
pub use reconstruction::{Reconstruction, Stencil};
pub use side::{Boundary, SIDE_NAMES};
pub use transport::{Part, Transport};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldSolver {
    Ampere,
    Poisson,
}
