//! The steady state of a sheath or a discharge on a line, by implicit steps in pseudo-time on the marching residual.
//!
//! Transport and the force are implicit, in their first-order form, and the field of the Boltzmann electrons lags. So each
//! cell may take a step as long as its ion-acoustic time, however fast its ions are. Neither decides the answer.

mod posing;
mod rebalance;
mod scheme;
mod sweep;

pub use posing::obstacle;
pub use scheme::PseudoTime;
