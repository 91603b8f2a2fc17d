//! Steps in time that no Courant number limits. Each stage is a root of the shifted residual, which the steady solver finds.

mod attempt;
mod pace;
mod scheme;

pub use scheme::Implicit;

/// How many times the memory of f it takes beyond the steady solver's iteration.
pub const COPIES: f64 = 3.0;
