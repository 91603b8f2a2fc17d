//! Straight flight from cell to cell. Points count from the centre of the cell that they are in.

use super::face::{Across, Point, difference, dot};
use super::geometry::Mesh;

/// A face, as a flight meets it.
#[derive(Clone, Copy)]
pub struct Gate {
    pub normal: Point,
    /// From the centre of the cell, along the normal.
    distance: f64,
    pub across: Across,
    /// What a point gains as it passes into the cell beyond.
    pub shift: Point,
}

impl Gate {
    /// The same, with another name for the cell beyond.
    pub fn to(self, cell: usize) -> Self {
        Self { across: Across::Cell(cell), ..self }
    }
}

impl Mesh {
    pub fn gates(&self, cell: usize) -> impl Iterator<Item = Gate> {
        self.faces(cell).enumerate().map(move |(index, face)| {
            let shift = match face.across {
                Across::Cell(other) => {
                    let [near, far] = self.link(cell, index, other).1;
                    difference(far, near)
                }
                Across::Boundary(_) => [0.0; 3],
            };
            let distance = dot(difference(face.centre, self.centre(cell)), face.normal);
            Gate { normal: face.normal, distance, across: face.across, shift }
        })
    }
}

/// The index of the gate that a flight from `point` leaves by, and the time that it takes.
pub fn exit(gates: &[Gate], point: Point, velocity: Point) -> Option<(usize, f64)> {
    let mut first = None::<(usize, f64)>;
    for (index, gate) in gates.iter().enumerate() {
        let (speed, way) =
            (dot(velocity, gate.normal), (gate.distance - dot(point, gate.normal)).max(0.0));
        if speed > 0.0 && first.is_none_or(|(_, time)| way < time * speed) {
            first = Some((index, way / speed));
        }
    }
    first
}
