//! The panels that can be made of output folders.

mod catalogue;
mod curves;
mod maps;
mod names;
mod view;

pub use names::TOTALS;
pub use view::View;
