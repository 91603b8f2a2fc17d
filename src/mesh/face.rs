//! Points and faces.

pub type Point = [f64; 3];

pub const AXES: [&str; 3] = ["x", "y", "z"];

pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

pub fn difference(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

/// What lies on the other side of a face.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Across {
    Cell(usize),
    Boundary(usize),
}

/// As seen from one cell. The axes that a mesh lacks have unit length.
#[derive(Clone, Copy, Debug)]
pub struct Face {
    pub across: Across,
    pub centre: Point,
    /// Of unit length, pointing out of the cell.
    pub normal: Point,
    pub area: f64,
}

/// The axis that a normal lies along, but for the rounding of a mesh file.
pub fn axis_of(normal: Point) -> Option<usize> {
    (0..3).find(|&axis| (0..3).all(|other| other == axis || normal[other].abs() < 1e-9))
}
