//! The transport sweep: it solves `(frequency + v.grad) d = source` by first-order upwinding, cell after cell
//! downwind.
//!
//! Each rank sweeps its own cells, and takes one when those upwind of it are done, so the result is that of one rank.
//! While a bundle of velocities waits for its neighbours, the rank works on another (Plimpton, Hendrickson, Burns and
//! McLendon 2005).

mod bundles;
mod kernel;
mod lanes;
mod network;
mod schedule;
mod solve;
#[cfg(test)]
mod tests;

pub use lanes::Lanes;
pub use solve::TransportSweep;
