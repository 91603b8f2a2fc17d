//! What is solved: the problem, its state, and its residual.

mod initial;
mod ledger;
mod problem;
mod residual;
mod state;
mod survey;

pub use initial::{Population, Stored};
pub use ledger::{Cell, Ledger, Rates, Report, Running};
pub use problem::Problem;
pub use residual::{Equation, Instant, Scratch};
pub use state::{Array, State};
pub use survey::{net_charge, survey};
