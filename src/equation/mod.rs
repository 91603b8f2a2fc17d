//! What is solved: the problem, before it is discretised in space.

mod balance;
mod company;
mod components;
mod grid_choice;
mod initial;
mod meters;
mod mixture;
mod outline;
mod passages;
mod plasma;
mod problem;
mod quadrature;
mod reach;
mod refinement;
mod regime;
mod set_choice;
mod sources;
mod swing;

pub use company::effects;
pub use components::inflows;
pub use grid_choice::{Given, GridChoice, even};
pub use initial::{Population, Stored};
pub use outline::Outline;
pub use problem::{Mixture, MixtureEffects, Problem};
pub use quadrature::{AxisShape, Discrepancy, MOMENT_TOLERANCE, Moments, Quadrature};
pub use refinement::{
    FREE_VALUES, LEAST_ROOM, Refinement, most_chosen_points, most_points, widest_spacing,
};
pub use regime::Regime;
pub use set_choice::{SetChoice, natural_coordinates};
pub use sources::Sources;
pub use swing::unresolved_swing;
