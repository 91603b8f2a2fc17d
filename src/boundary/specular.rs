//! A mirror.

use super::condition::{Beyond, Condition};
use super::face::{Face, Scratch};

pub struct Specular;

impl Condition for Specular {
    fn enter(&self, face: &Face, scratch: &mut Scratch, f: &mut [f64]) {
        face.reflect(scratch, f);
    }

    fn beyond(&self) -> Beyond {
        Beyond::Mirrored
    }
}
