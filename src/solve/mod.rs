//! How a problem is solved. Nothing outside this folder knows one method from another.

mod aside;
mod bdf2;
mod keys;
mod march;
mod method;
mod precision;
mod pseudo_time;
mod scheme;
mod start;
mod steady;
mod suited;

pub use aside::iterate_aside;
pub use bdf2::Bdf2;
pub use keys::{Choices, Circumstances, STEADY, SchemeKeys};
pub use march::{Bound, Clock, Scales, next_output, step_count};
pub use method::Solver;
pub use scheme::{Convergence, Scheme};
pub use steady::{first_guess, guessed_chamber, has_free_shock};
