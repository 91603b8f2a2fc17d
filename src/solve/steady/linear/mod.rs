//! A sparse system with a dense block for each pair of neighbouring cells.
//!
//! While it is small, one rank factorises it. Beyond that, all ranks iterate on it. Either way the
//! arithmetic is laid out by the mesh alone, so the result is the same on any number of ranks.

mod dense;
mod dissection;
mod frontal;
mod incomplete;
mod krylov;
mod matrix;
mod patches;
mod system;
mod two_level;

pub use matrix::Row;
pub use system::System;
