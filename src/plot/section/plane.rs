//! The plane of a picture, and what a mesh has to tell about it.

use std::rc::Rc;

use crate::mesh::Point;

/// Along a picture's horizontal and vertical axis.
pub type Place = [f64; 2];

/// It has no value outside the gas.
pub type Field = Box<dyn Fn(Place) -> Option<f64>>;

/// The share of a domain's length by which a node may miss the plane that it is meant to lie in.
const SLACK: f64 = 1e-7;

#[derive(Clone, Copy)]
pub struct Plane {
    /// The two axes of space that lie in it.
    pub axes: [usize; 2],
    /// In 3D, the third axis and the coordinate on it.
    pub slice: Option<(usize, f64)>,
}

impl Plane {
    pub const XY: Self = Self { axes: [0, 1], slice: None };

    pub fn across(axis: usize, coordinate: f64) -> Self {
        Self { axes: [[1, 2], [0, 2], [0, 1]][axis], slice: Some((axis, coordinate)) }
    }

    pub fn project(&self, point: Point) -> Place {
        self.axes.map(|axis| point[axis])
    }
}

/// Moves a cut just clear of the faces that it may run along, and into a domain with these ends.
pub fn clear_of_faces(coordinate: f64, [lower, upper]: [f64; 2]) -> f64 {
    let slack = SLACK * (upper - lower);
    (coordinate + slack).min(upper - slack).max(lower + slack)
}

/// If an edge's ends, at these coordinates, lie on the two sides of `level`: which end is below,
/// and the share of the way from there. An edge gives the same bits in either direction.
pub fn crossing(ends: [f64; 2], level: f64) -> Option<(usize, f64)> {
    let below = usize::from(ends[0] > level);
    let (from, to) = (ends[below], ends[1 - below]);
    (from <= level && to > level).then(|| (below, (level - from) / (to - from)))
}

pub fn between(from: Place, to: Place, share: f64) -> Place {
    [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
}

/// Each corner of a polygon with the next.
pub fn ring(corners: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..corners).map(move |corner| [corner, (corner + 1) % corners])
}

pub fn bounds(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let empty = [f64::INFINITY, f64::NEG_INFINITY];
    values.fold(empty, |[least, most], value| [least.min(value), most.max(value)])
}

pub trait Section {
    fn extent(&self) -> [[f64; 2]; 2];

    /// The place of its values in a snapshot.
    fn cell_at(&self, place: Place) -> Option<usize>;

    /// A continuous field from a value for each cell of the mesh. It stays within their range.
    fn smooth(self: Rc<Self>, values: Vec<f64>) -> Field;

    /// The places where a field may have its extremes.
    fn landmarks(&self) -> Vec<Place>;

    /// A place in each cell on the line along `axis` at `level`, in order, and one in each hole.
    fn stations(&self, axis: usize, level: f64) -> Vec<Place>;
}
