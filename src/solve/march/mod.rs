//! Marching in time: the three schemes, and the choice of their steps.

mod centred;
mod clock;
mod collocated;
mod direct;
mod fits;
mod forcing;
mod micro_macro;
mod mixed;
mod penalized;
mod penalty;
mod relaxation;
mod spare;
mod stability;

pub use clock::{Clock, next_output, step_count};
pub use collocated::Collocated;
pub use direct::Direct;
pub use micro_macro::MicroMacro;
pub use mixed::{MixedDirect, MixedPenalized};
pub use penalized::Penalized;
pub use stability::{Bound, Scales};
