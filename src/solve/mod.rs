//! How a problem is solved. Nothing outside this folder knows one method from another.

mod aside;
mod bdf2;
mod clock;
mod implicit;
mod keys;
mod march;
mod method;
mod precision;
mod pseudo_time;
mod scheme;
mod start;
mod steady;
mod stepping;
mod suited;

pub use aside::iterate_aside;
pub use bdf2::Bdf2;
pub use clock::{Clock, next_output, step_count};
pub use keys::{Choices, Circumstances, STEADY, SchemeKeys};
pub use march::{Bound, Scales};
pub use method::Solver;
pub use scheme::{Convergence, Scheme};
pub use steady::{first_guess, guessed_chamber, has_free_shock};
pub use stepping::Stepping;
