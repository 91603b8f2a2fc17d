//! The steady state, as the root of the residual that marching uses.
//!
//! An iteration has two levels. A transport sweep removes the error that is far from equilibrium, and synthetic
//! acceleration on Grad's moments removes the smooth error that this leaves (Adams and Larsen 2002). Both only
//! correct the residual, so their own accuracy decides how many iterations are needed, and not the answer.

mod anderson;
mod best;
mod border;
mod control;
mod correction;
mod coupling;
mod diffusion;
mod flows;
mod free_shock;
mod inertia;
mod invariants;
mod iteration;
mod ledger;
mod local;
mod measure;
mod part;
mod posing;
mod reference;
mod retreat;
mod scheme;
mod species;
mod stage;
mod stencil;
mod survey;
mod synthetic;
#[cfg(test)]
mod tests;
mod turning;

pub use free_shock::has_free_shock;
pub use iteration::COPIES as ITERATION_COPIES;
pub use ledger::Ledger;
pub use part::moment_demand;
pub use posing::{first_guess, guessed_chamber, obstacle};
pub use scheme::{Steady, on_faces, trace_rays};
pub use stage::{Combination, Sizes, Stages};

/// How many times the memory of f it takes.
pub const COPIES: f64 = iteration::COPIES + best::COPIES;
