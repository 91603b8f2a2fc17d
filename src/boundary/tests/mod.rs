//! The conditions on one face, which may point in any direction.

mod openings;
mod passage;
mod walls;

use super::Boundary;
use crate::mesh::{Across, Face, Point};
use crate::tests::Setup;

const ALONG_X: Point = [-1.0, 0.0, 0.0];
const OBLIQUE: Point = [-0.8, 0.6, 0.0];

/// From its entry in a case file.
fn condition(entry: &str) -> Boundary {
    let sides = format!("domain.cells=4; boundary={{left={entry}, right='wall'}}");
    Setup::new(&[&sides]).domain().condition(0).clone()
}

fn face(normal: Point) -> Face {
    Face { across: Across::Boundary(0), centre: [0.0; 3], normal, area: 1.0 }
}
