//! A solver for collisional kinetic equations on MPI clusters.
//!
//! The README and docs/ describe the command line, the case file and the output. This library runs the same cases within a
//! program of your own: a [`Case`] is read or built, and a [`Simulation`] runs or steps it. It sets no panic hook, no signal
//! handler and no variable of the environment, and does not start MPI.
//!
//! ```
//! use kinetic_hpc::{Case, Simulation};
//!
//! let case = Case::from_toml(
//!     r#"
//!     domain = { x = [0, 1], cells = 16 }
//!     collision = { model = "shakhov", knudsen = 0.1 }
//!     initial = { density = 1, temperature = 1 }
//!     boundary = { left = "wall", right = "wall" }
//!     scheme = { method = "steady" }
//!     "#,
//! )?;
//! let mut simulation = Simulation::new(&case.set("boundary.right.temperature", 1.1)?)?;
//! while simulation.step()? {
//!     println!("iteration {}", simulation.steps());
//! }
//!
//! let fields = simulation.fields();
//! let temperature = fields.get("temperature").unwrap();
//! assert!(1.0 < temperature[0] && temperature[0] < temperature[15] && temperature[15] < 1.1);
//!
//! let heat = simulation.load("left", "heat_flow").unwrap();
//! assert!(heat.value > 0.0 && heat.error.unwrap() < 0.05 * heat.value);
//! # Ok::<(), kinetic_hpc::Error>(())
//! ```

#![warn(missing_docs)]

mod api;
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
mod sweep;
#[cfg(test)]
mod tests;
mod text;
mod transport;
mod velocity;

pub use api::{Case, Fields, Load, Simulation};
pub use cli::main;
pub use error::Error;
/// The version that [`Fields`] has its views from.
pub use ndarray;
