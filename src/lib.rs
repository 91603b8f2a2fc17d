//! A solver for collisional kinetic equations on MPI clusters.

mod case;
mod collision;
mod error;
mod fft;
mod parallel;
mod scheme;
mod space;
mod velocity;
pub mod cli;
mod output;
