//! Formulas of position and velocity, such as `(2 + sin(2*pi*x))/3`.

mod expression;
mod parser;
#[cfg(test)]
mod tests;
mod token;

use std::ops::Range;
use std::sync::Arc;

use crate::space::Profile;
use expression::Expression;

/// The limits keep the recursion of parsing and evaluating well inside a thread's stack.
const MAX_LENGTH: usize = 4096;
const MAX_NESTING: usize = 64;

/// How many of x, y and of vx, vy, vz a formula may use.
#[derive(Clone, Copy)]
pub struct Scope {
    pub space: usize,
    pub velocity: usize,
}

impl Scope {
    pub const CONSTANT: Self = Self { space: 0, velocity: 0 };
}

/// A mistake in a formula, and its bytes.
#[derive(Debug)]
pub struct Slip {
    pub span: Range<usize>,
    pub cause: String,
}

#[derive(Clone, Debug)]
pub struct Formula {
    expression: Arc<Expression>,
    text: String,
}

/// Formulas are equal when they compute the same way, however they are spelt.
impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        self.expression == other.expression
    }
}

impl Formula {
    pub fn parse(text: &str, scope: Scope) -> Result<Self, Slip> {
        if text.len() > MAX_LENGTH {
            let cause = format!("it is longer than the limit of {MAX_LENGTH} characters");
            return Err(Slip { span: 0..text.len(), cause });
        }
        let expression = Arc::new(parser::parse(text, scope)?);
        let words: Vec<_> = text.split_whitespace().collect();
        Ok(Self { expression, text: words.join(" ").to_ascii_lowercase().replace("**", "^") })
    }

    pub fn constant(value: f64) -> Self {
        Self { expression: Arc::new(Expression::Constant(value)), text: format!("{value:?}") }
    }

    /// In lower case and on one line.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn as_constant(&self) -> Option<f64> {
        self.expression.as_constant()
    }

    pub fn evaluate(&self, [x, y]: [f64; 2], [vx, vy, vz]: [f64; 3]) -> f64 {
        self.expression.evaluate(&[x, y, vx, vy, vz])
    }

    pub fn at(&self, point: [f64; 2]) -> f64 {
        self.evaluate(point, [0.0; 3])
    }

    pub fn profile(&self) -> Profile {
        let formula = self.clone();
        Arc::new(move |point| formula.at(point))
    }
}
