//! Nothing enters.

use super::condition::Condition;
use super::face::{Face, Scratch};

pub struct Vacuum;

impl Condition for Vacuum {
    fn enter(&self, face: &Face, scratch: &mut Scratch, f: &mut [f64]) {
        face.set_entering(f, &scratch.values, |_, _| 0.0);
    }
}
