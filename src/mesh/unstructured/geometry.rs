//! Areas, volumes and centroids.
//!
//! A quadrilateral face, which may be warped, is four triangles that meet at the mean of its
//! corners. Everything is computed from differences of corners, so that a small cell far from the
//! origin keeps its precision.

pub use crate::mesh::face::{cross, dot};
use std::array::from_fn;

use crate::mesh::element::Shape;
use crate::mesh::face::Point;
use crate::parallel::World;

/// A part of a unit normal below this is round-off, and dropping it leaves the cell closed.
const ROUND_OFF: f64 = 4.0 * f64::EPSILON;
/// A cell thinner than this share of its size is flat: no boundary layer comes near it.
const FLAT: f64 = 1e-12;

const ORIGIN: Point = [0.0; 3];

pub fn plus(a: Point, b: Point) -> Point {
    from_fn(|axis| a[axis] + b[axis])
}

pub fn minus(a: Point, b: Point) -> Point {
    from_fn(|axis| a[axis] - b[axis])
}

pub fn times(a: Point, factor: f64) -> Point {
    a.map(|part| part * factor)
}

pub fn length(a: Point) -> f64 {
    dot(a, a).sqrt()
}

fn sum(points: &[Point]) -> Point {
    points.iter().copied().fold(ORIGIN, plus)
}

pub fn bounds(points: impl Iterator<Item = Point>) -> [[f64; 2]; 3] {
    points.fold([[f64::INFINITY, f64::NEG_INFINITY]; 3], |bounds, point| {
        from_fn(|axis| [bounds[axis][0].min(point[axis]), bounds[axis][1].max(point[axis])])
    })
}

/// Those of the points of all the ranks. Collective.
pub fn bounds_of_all(world: World, points: impl Iterator<Item = Point>) -> [[f64; 2]; 3] {
    let own = bounds(points);
    let [low, high] =
        [(0, -1.0), (1, 1.0)].map(|(end, sign)| world.max_each(own.map(|ends| sign * ends[end])));
    from_fn(|axis| [-low[axis], high[axis]])
}

/// A place as messages give it, without the digits that are round-off.
pub fn describe(point: Point, dims: usize) -> String {
    let parts: Vec<_> = point[..dims].iter().map(|&part| (part as f32).to_string()).collect();
    format!("({})", parts.join(", "))
}

/// An edge in the plane, a triangle or a quadrilateral.
struct Polygon {
    corners: [Point; 4],
    count: usize,
}

impl Polygon {
    fn new(count: usize, corner: impl Fn(usize) -> Point) -> Self {
        Self { corners: from_fn(|place| if place < count { corner(place) } else { ORIGIN }), count }
    }

    /// The area times the normal.
    fn vector(&self) -> Point {
        let [a, b, c, d] = self.corners;
        match self.count {
            2 => [b[1] - a[1], a[0] - b[0], 0.0],
            3 => times(cross(minus(b, a), minus(c, a)), 0.5),
            _ => times(cross(minus(c, a), minus(d, b)), 0.5),
        }
    }

    fn mean(&self) -> Point {
        sum(&self.corners).map(|part| part / self.count as f64)
    }

    fn for_each_triangle(&self, mut visit: impl FnMut([Point; 3])) {
        let [a, b, c, d] = self.corners;
        if self.count == 3 {
            return visit([a, b, c]);
        }
        let middle = self.mean();
        [[a, b, middle], [b, c, middle], [c, d, middle], [d, a, middle]].into_iter().for_each(visit)
    }

    /// The parts of a warped face count by their areas as seen along its normal.
    fn centroid(&self) -> Point {
        if self.count < 4 {
            return self.mean();
        }
        let (vector, mut moment, mut total) = (self.vector(), ORIGIN, 0.0);
        self.for_each_triangle(|[a, b, c]| {
            let weight = dot(cross(minus(b, a), minus(c, a)), vector);
            moment = plus(moment, times(sum(&[a, b, c]), weight));
            total += weight;
        });
        moment.map(|part| part / (3.0 * total))
    }

    /// A quadrilateral with one reflex corner is merely concave. With two, its sides cross.
    fn crosses_itself(&self) -> bool {
        let side = |place: usize| minus(self.corners[(place + 1) % 4], self.corners[place % 4]);
        let is_reflex = |&place: &usize| {
            let (before, after, vector) = (side(place), side(place + 1), self.vector());
            let straight = FLAT * length(before) * length(after) * length(vector);
            dot(cross(before, after), vector) < -straight
        };
        self.count == 4 && (0..4).filter(is_reflex).count() > 1
    }
}

/// The centroid, the unit normal and the area of a face.
pub fn face(points: &[Point], corners: &[u32]) -> (Point, Point, f64) {
    let first = points[corners[0] as usize];
    let face = Polygon::new(corners.len(), |place| minus(points[corners[place] as usize], first));
    let vector = face.vector();
    let area = length(vector);
    let mut normal = vector.map(|part| part / area);
    if normal.iter().filter(|part| part.abs() > ROUND_OFF).count() == 1 {
        normal = normal.map(f64::round);
    }
    (plus(first, face.centroid()), normal, area)
}

pub enum Flaw {
    NoVolume,
    /// Two corners coincide, or a face has no area.
    Collapsed,
    Tangled,
}

/// The centroid of a cell, and its volume, which is negative if its orientation is.
pub fn cell(shape: Shape, points: &[Point], corners: &[u32]) -> Result<(Point, f64), Flaw> {
    let first = points[corners[0] as usize];
    let corner = |place: usize| minus(points[corners[place] as usize], first);
    let faces = || shape.faces().iter().map(|face| Polygon::new(face.len(), |at| corner(face[at])));

    let (centre, volume) = if shape.dims() == 2 {
        let outline = Polygon::new(corners.len(), corner);
        if outline.crosses_itself() {
            return Err(Flaw::Tangled);
        }
        (outline.centroid(), outline.vector()[2])
    } else {
        // The sum of the tetrahedra that join each triangle of the surface to the first corner.
        let (mut moment, mut total) = (ORIGIN, 0.0);
        for face in faces() {
            face.for_each_triangle(|[a, b, c]| {
                let weight = dot(a, cross(minus(b, a), minus(c, a)));
                moment = plus(moment, times(sum(&[a, b, c]), weight));
                total += weight;
            });
        }
        (moment.map(|part| part / (4.0 * total)), total / 6.0)
    };

    let size = (1..corners.len()).map(|place| length(corner(place))).fold(0.0, f64::max);
    let thinnest = FLAT * size + ROUND_OFF * length(first);
    let areas = faces().map(|face| length(face.vector()));
    let (least, most) = areas.fold((f64::MAX, 0.0), |(a, b), area| (area.min(a), area.max(b)));
    if volume.abs() <= thinnest * most || most == 0.0 {
        return Err(Flaw::NoVolume);
    }
    let repeats = (1..corners.len()).any(|place| corners[..place].contains(&corners[place]));
    if repeats || least <= thinnest * if shape.dims() == 2 { 1.0 } else { size } {
        return Err(Flaw::Collapsed);
    }
    let looks_in =
        |face: &Polygon| dot(minus(face.centroid(), centre), face.vector()) / volume < 0.0;
    if shape.dims() == 3 && faces().any(|face| face.crosses_itself() || looks_in(&face)) {
        return Err(Flaw::Tangled);
    }
    Ok((plus(first, centre), volume))
}
