//! Parameter studies: one case at many values of some keys, with a folder for each point and one table for all.

mod axis;
mod definition;
mod gathering;
mod guess;
mod points;

pub use axis::Axis;
pub use definition::{Definition, Part};
pub use gathering::TABLE;
pub use points::{News, Sweep};
