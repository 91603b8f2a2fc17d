//! The run: its plan, its loop, its guards and advice, and when it stops.

mod adaptation;
mod advice;
mod cost;
mod current;
mod event;
mod failure;
mod guards;
mod march;
mod memory;
mod plan;
mod probes;
mod progress;
mod recorder;
mod restart;
mod settling;
mod shortage;
mod start;
mod stopping;
pub mod system_memory;
mod tally;

pub use adaptation::with_late_recurrence;
pub use advice::viscosity_warning;
pub use cost::core_seconds;
pub use event::{Ending, Event, Options, Summary};
pub use march::run;
pub use memory::{Memory, describe_bytes};
pub use plan::Plan;
pub use restart::{as_restarted, in_saved_layout};
pub use start::read_initial_files;
pub use stopping::Alarm;
pub use tally::{Quantity, Totals};
