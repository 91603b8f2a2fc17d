//! Pictures, as PNG or SVG, without a display or system fonts.
//!
//! A [`Figure`] says what to show, and `draw` turns it into a file. The commands `plot` (`runs`)
//! and `chart` (`columns`) make figures of output folders and of CSV files.

mod columns;
mod draw;
mod figure;
mod panels;
mod run;
mod runs;
mod selection;
mod table;

pub use columns::ChartArguments;
pub use figure::{Axis, Chart, Figure, Panel, Series, Style};
pub use runs::PlotArguments;
