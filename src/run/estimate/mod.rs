//! How far off the loads of a steady flow may be, from the same flow on other grids.

mod comparison;
mod errors;
mod facets;

pub use comparison::{Comparison, Halt};
pub use errors::Estimate;
pub use facets::{facet_notes, facet_share};
