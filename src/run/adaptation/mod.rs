//! Choosing a velocity grid again, before the gas outgrows it.
//!
//! A decision rests on the present state and on that of time zero, through maxima over the cells. So it is the
//! same on any ranks, and after a restart.

mod demand;
mod echo;
mod growth;
mod review;

pub use echo::with_late_recurrence;
pub use growth::finer_throughout;
pub use review::Adaptation;
