//! Transforms over a velocity grid.

mod axis;
mod codelet;
mod cosines;
mod crew;
mod derivative;
mod dispatch;
mod down;
mod line;
mod long_derivative;
mod modes;
mod passes;
mod plan;
mod product;
mod products;
mod rows;
mod spectrum;
#[cfg(test)]
mod tests;
mod transform;
mod turn;

pub use crew::Crew;
pub use derivative::Derivative;
pub use modes::Shape;

pub use plan::Runs;
pub use product::Strided;
pub use products::Products;
pub use spectrum::{EVEN, Multiplier, Parity, Spectrum};
pub use transform::{Table, Transform};
