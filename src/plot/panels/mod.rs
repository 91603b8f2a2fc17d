//! The panels that can be made of output folders.

mod catalogue;
mod curves;
mod loads;
mod maps;
mod names;
mod phase_space;
mod units;
mod view;

pub use names::{BY_SPECIES, LOADS, ROTATIONAL, TOTALS};
pub use view::{Choices, View};
