//! A solver for collisional kinetic equations on MPI clusters.
//!
//! The stable interface is the command line, the case file and the output, which the README and
//! docs/ describe. The library offers only the program's entry point.

mod boundary;
mod case;
mod cli;
mod discrete;
mod equation;
mod error;
mod fft;
mod keys;
mod linalg;
mod mesh;
mod output;
mod parallel;
mod physics;
mod plot;
mod run;
mod simd;
mod solve;
#[cfg(test)]
mod tests;
mod text;
mod transport;
mod velocity;

pub use cli::main;
