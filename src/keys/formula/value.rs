//! A formula with its text.

use std::sync::Arc;

use super::expression::{Expression, TIME};
use super::parser::{self, Scope};
use super::token::Slip;
use crate::mesh::Point;

/// Keeps the recursion of evaluating well inside a thread's stack.
pub(super) const MAX_LENGTH: usize = 4096;

#[derive(Clone, Debug)]
pub struct Formula {
    expression: Arc<Expression>,
    text: String,
    /// What turns the value of the text into the solver's units.
    scale: f64,
}

/// Formulas are equal when they compute the same way, however they are spelt.
impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        self.expression == other.expression && self.scale == other.scale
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
        Ok(Self {
            scale: 1.0,
            expression,
            text: words.join(" ").to_ascii_lowercase().replace("**", "^"),
        })
    }

    pub fn constant(value: f64) -> Self {
        Self {
            scale: 1.0,
            expression: Arc::new(Expression::Constant(value)),
            text: format!("{value:?}"),
        }
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { scale: self.scale * factor, ..self }
    }

    /// In lower case and on one line.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn as_constant(&self) -> Option<f64> {
        self.expression.as_constant().map(|value| self.scale * value)
    }

    pub fn depends_on_time(&self) -> bool {
        self.expression.reads(TIME)
    }

    /// The last of these `times` before it first takes another branch, by t alone.
    pub fn first_switch(&self, times: [f64; 2]) -> Option<f64> {
        self.expression.first_switch(times)
    }

    /// The greatest share of its range over the `long` times that it may cover in the `short` ones.
    pub fn haste(&self, short: [f64; 2], long: [f64; 2]) -> f64 {
        self.expression.haste(short, long)
    }

    /// Whether it goes far beyond its values at these rising `times`, somewhere between them.
    pub fn hides_pulse(&self, times: [f64; 3]) -> bool {
        self.expression.hides_pulse(times)
    }

    pub fn depends_on_axis(&self, axis: usize) -> bool {
        self.expression.reads(axis)
    }

    /// Whether its form shows that the sign of the velocity along `axis` does not matter.
    pub fn is_even_in_velocity(&self, axis: usize) -> bool {
        self.expression.parity(3 + axis) == Some(1.0)
    }

    pub fn in_phase_space(&self, [x, y, z]: Point, [vx, vy, vz]: [f64; 3]) -> f64 {
        self.scale * self.expression.evaluate(&[x, y, z, vx, vy, vz, 0.0])
    }

    pub fn at_time(&self, [x, y, z]: Point, time: f64) -> f64 {
        self.scale * self.expression.evaluate(&[x, y, z, 0.0, 0.0, 0.0, time])
    }

    pub fn at(&self, point: Point) -> f64 {
        self.at_time(point, 0.0)
    }
}
