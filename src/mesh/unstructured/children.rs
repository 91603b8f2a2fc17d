//! The regular ("red") subdivision of elements and faces, which halves every edge.

use std::array::from_fn;
use std::collections::HashMap;

use arrayvec::ArrayVec;

use super::cells::Element;
use super::geometry::{length, minus};
use super::ring::Outline;
use crate::mesh::element::{MOST_CORNERS, Shape};
use crate::mesh::face::Point;

/// A child, each of whose corners is the mean of these corners of its parent.
type Pattern = (Shape, &'static [&'static [usize]]);

const BASE: &[usize] = &[0, 1, 2, 3];

const TRIANGLE: [Pattern; 1] = [(Shape::Triangle, &[&[0, 1], &[1, 2], &[2, 0]])];

const PRISM: [Pattern; 2] = [
    (Shape::Prism, &[&[0, 1], &[1, 2], &[2, 0], &[0, 1, 3, 4], &[1, 2, 4, 5], &[2, 0, 5, 3]]),
    (Shape::Prism, &[&[0, 1, 3, 4], &[1, 2, 4, 5], &[2, 0, 5, 3], &[3, 4], &[4, 5], &[5, 3]]),
];

const PYRAMID: [Pattern; 5] = [
    (Shape::Pyramid, &[&[0, 4], &[3, 4], &[2, 4], &[1, 4], BASE]),
    (Shape::Tetrahedron, &[&[0, 1], &[0, 4], &[1, 4], BASE]),
    (Shape::Tetrahedron, &[&[1, 2], &[1, 4], &[2, 4], BASE]),
    (Shape::Tetrahedron, &[&[2, 3], &[2, 4], &[3, 4], BASE]),
    (Shape::Tetrahedron, &[&[3, 0], &[3, 4], &[0, 4], BASE]),
];

/// The octahedron in a tetrahedron, cut along the diagonal from the edge 01 to the edge 23.
const TETRAHEDRON: [Pattern; 4] = [
    (Shape::Tetrahedron, &[&[0, 1], &[2, 3], &[0, 2], &[0, 3]]),
    (Shape::Tetrahedron, &[&[0, 1], &[2, 3], &[0, 3], &[1, 3]]),
    (Shape::Tetrahedron, &[&[0, 1], &[2, 3], &[1, 3], &[1, 2]]),
    (Shape::Tetrahedron, &[&[0, 1], &[2, 3], &[1, 2], &[0, 2]]),
];

/// The nodes of a mesh that is being split. A new one is known by the bits of its coordinates, so
/// all the cells around it find the same one, also when they are split later.
pub struct Nodes<'a> {
    pub points: Vec<Point>,
    numbers: HashMap<Bits, u32>,
    /// See [`Curves::middles`](super::curves::Curves::middles).
    middles: &'a HashMap<Bits, (Point, usize)>,
}

pub type Bits = [u64; 3];

/// Its bits do not depend on the order of the points, and it lies exactly in a plane of constant x, y or z if they do.
pub fn mean(points: impl IntoIterator<Item = Point>) -> Point {
    let points = ArrayVec::<_, MOST_CORNERS>::from_iter(points);
    from_fn(|axis| {
        let mut parts =
            ArrayVec::<_, MOST_CORNERS>::from_iter(points.iter().map(|point| point[axis]));
        parts.sort_by(f64::total_cmp);
        parts[0] + parts.iter().map(|part| part - parts[0]).sum::<f64>() / parts.len() as f64
    })
}

impl<'a> Nodes<'a> {
    pub fn new(points: &[Point], middles: &'a HashMap<Bits, (Point, usize)>) -> Self {
        let numbers =
            points.iter().zip(0..).map(|(point, number)| (point.map(f64::to_bits), number));
        let mut first = HashMap::with_capacity(points.len());
        for (bits, number) in numbers {
            first.entry(bits).or_insert(number);
        }
        Self { points: points.to_vec(), numbers: first, middles }
    }

    /// The mean of the `corners` at these `places`.
    fn mean(&self, corners: &[u32], places: &[usize]) -> Point {
        mean(places.iter().map(|&place| self.points[corners[place] as usize]))
    }

    /// The node at that mean, or on a curved boundary where that belongs.
    fn between(&mut self, corners: &[u32], places: &[usize]) -> u32 {
        if let &[place] = places {
            return corners[place];
        }
        let point = self.mean(corners, places);
        let point = self.middles.get(&point.map(f64::to_bits)).map_or(point, |middle| middle.0);
        *self.numbers.entry(point.map(f64::to_bits)).or_insert_with(|| {
            self.points.push(point);
            self.points.len() as u32 - 1
        })
    }

    /// First the child at each corner, which is like its parent, and then those between them. A polygon's
    /// children keep its orientation.
    pub fn children(&mut self, parent: &Element) -> Vec<Element> {
        let Element { shape, mut corners, number } = parent.clone();
        let mut children = Vec::new();
        for own in 0..corners.len() {
            let corner = |other| self.between(&corners, &span(shape, own, other));
            children.push(Element {
                shape,
                corners: (0..corners.len()).map(corner).collect(),
                number,
            });
        }
        let patterns: &[Pattern] = match shape {
            Shape::Quadrilateral | Shape::Hexahedron => &[],
            Shape::Triangle => &TRIANGLE,
            Shape::Prism => &PRISM,
            Shape::Pyramid => &PYRAMID,
            Shape::Tetrahedron => {
                corners = self.along_shortest_diagonal(&corners).into_iter().collect();
                &TETRAHEDRON
            }
        };
        for &(shape, pattern) in patterns {
            let corners = pattern.iter().map(|places| self.between(&corners, places)).collect();
            children.push(Element { shape, corners, number });
        }
        children
    }

    /// Reorders a tetrahedron so that [`TETRAHEDRON`] cuts along the shortest diagonal, which keeps
    /// repeated splits from degenerating (Zhang 1995).
    fn along_shortest_diagonal(&self, corners: &[u32]) -> [u32; 4] {
        let diagonal = |order: &[usize; 4]| {
            length(minus(self.mean(corners, &order[..2]), self.mean(corners, &order[2..])))
        };
        let mut orders = [[0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2]];
        orders.sort_by(|a, b| diagonal(a).total_cmp(&diagonal(b)));
        orders[0].map(|place| corners[place])
    }

    /// The halves of an edge, or the quarters of a polygon.
    pub fn divide(&mut self, face: &Outline) -> Vec<Outline> {
        let shape = match face[..] {
            [first, second] => {
                let middle = self.between(face, &[0, 1]);
                return [[first, middle], [middle, second]].map(Outline::from_iter).into();
            }
            [_, _, _] => Shape::Triangle,
            _ => Shape::Quadrilateral,
        };
        let polygon = Element { shape, corners: face.iter().copied().collect(), number: 0 };
        self.children(&polygon)
            .into_iter()
            .map(|child| child.corners.into_iter().collect())
            .collect()
    }
}

/// The corners of the least part of an element that has both of these: a corner, an edge, a face or all.
fn span(shape: Shape, own: usize, other: usize) -> ArrayVec<usize, MOST_CORNERS> {
    if own == other {
        return ArrayVec::from_iter([own]);
    }
    let apart = |face: &[usize]| {
        let [a, b] = [own, other].map(|corner| face.iter().position(|&at| at == corner));
        Some(a?.abs_diff(b?))
    };
    match shape.faces().iter().find_map(|&face| Some((face, apart(face)?))) {
        Some((face @ [_, _, _, _], 2)) => face.iter().copied().collect(),
        Some(_) => ArrayVec::from_iter([own, other]),
        None => (0..shape.corner_count()).collect(),
    }
}
