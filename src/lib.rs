//! A solver for collisional kinetic equations on MPI clusters.
//!
//! The stable interface is the command line, the case file and the output, which the README and
//! docs/ describe. The library offers only the program's entry point.

mod boundary;
mod case;
mod cli;
mod collision;
mod error;
mod fft;
mod output;
mod parallel;
mod plot;
mod run;
mod scheme;
mod simd;
mod space;
mod text;
mod velocity;

pub use cli::main;
