//! The commands that draw.

mod chart;
mod runs;

pub use chart::ChartArguments;
pub use runs::PlotArguments;
