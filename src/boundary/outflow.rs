//! No gradient across the boundary: the paper's free flow.

use super::condition::{Beyond, Condition};
use super::face::{Face, Scratch};

pub struct Outflow;

impl Condition for Outflow {
    fn enter(&self, _: &Face, _: &mut Scratch, _: &mut [f64]) {}

    fn beyond(&self) -> Beyond {
        Beyond::Constant
    }
}
