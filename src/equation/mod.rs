//! What is solved: the problem, its state, and its residual.

mod grid_choice;
mod initial;
mod ledger;
mod mixing;
mod mixture;
mod problem;
mod reach;
mod regime;
mod residual;
mod state;
mod survey;

pub use grid_choice::{Given, GridChoice};
pub use initial::{Population, Stored};
pub use ledger::{Cell, Ledger, Rates, Report, Running};
pub use mixing::Mixer;
pub use problem::{Company, Mixture, Problem};
pub use regime::Regime;
pub use residual::{Equation, Instant, Scratch};
pub use state::{Array, State};
pub use survey::{charges, net_charge, survey};
