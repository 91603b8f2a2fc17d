//! The mesh, reconstruction, transport, boundaries and the electric field.

mod mesh;
mod side;

pub use mesh::{Mesh, Profile};
pub use side::{Boundary, SIDE_NAMES};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reconstruction {
    Upwind,
    Minmod,
    Weno5,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldSolver {
    Ampere,
    Poisson,
}
