//! Linear algebra that knows no gas: small dense matrices, and a sparse system with a dense block for each
//! pair of neighbouring sites.
//!
//! While that system is small, the ranks factorise it together. Beyond that, they iterate on it by multigrid. Either way the
//! arithmetic is laid out by the sites alone, so the result is the same on any number of ranks.

mod aggregation;
mod bisection;
mod demand;
mod dense;
mod dissection;
mod front;
mod frontal;
mod incomplete;
mod krylov;
mod matrix;
mod multilevel;
mod patches;
mod share;
mod system;
mod tridiagonal;

pub use demand::Demand;
pub use dense::{Matrix3, cholesky, inverse3, invert, solve};
pub use matrix::Row;
pub use patches::Extent;
pub use system::System;
pub use tridiagonal::diagonalize;
