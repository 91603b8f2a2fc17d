//! Formulas of position, time and velocity, such as `(2 + sin(2*pi*x))/3`.

mod course;
mod expression;
mod parser;
#[cfg(test)]
mod tests;
mod token;
mod value;

pub use parser::Scope;
pub use value::Formula;
