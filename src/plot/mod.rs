//! Pictures, as PNG or SVG, without a display or system fonts.
//!
//! A [`Figure`] says what to show, and `draw` turns it into a file. `panels` makes the panels of
//! output folders (`run`), of which `selection` picks the standard ones, and `columns` those of tables.
//! `section` lays the `domain` of a run into the plane of a picture.

mod columns;
mod domain;
mod draw;
mod figure;
mod panels;
mod run;
mod section;
mod selection;

pub use columns::Columns;
pub use draw::save;
pub use figure::{Axis, Chart, Colour, Figure, Series, Style};
pub use panels::{Choices, View};
pub use run::Run;
pub use selection::standard_pictures;
