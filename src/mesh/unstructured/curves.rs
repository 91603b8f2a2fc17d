//! The boundary faces that second-order nodes show to be curved. New points follow them when cells are split.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::children::{Bits, mean};
use super::connect::Side;
use super::geometry::{self, dot, length, minus, plus, times};
use super::nodes::Nodes;
use super::part::Part;
use crate::mesh::face::Point;
use crate::mesh::gmsh::{Contents, Element};

/// An edge is straight if its middle is off its chord by less than this share of its length.
const STRAIGHT: f64 = 1e-6;

/// A face may bulge into its cell by this share of the way to the centre. More would fold the cell's children.
const DEEPEST: f64 = 0.6;

/// A line, a triangle or a quadrilateral of the second order.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Curved {
    count: usize,
    corners: [Point; 4],
    /// Of the edge from each corner to the next, and last of a quadrilateral.
    middles: [Point; 5],
}

/// All of a mesh's, on every rank.
#[derive(Clone, Debug, Default)]
pub struct Curves {
    faces: Vec<Curved>,
    /// How many were flattened somewhat, to fit their thin cells.
    pub flattened: usize,
}

impl Curved {
    fn corners(&self) -> &[Point] {
        &self.corners[..self.count]
    }

    /// Where each of its middles would be if it were straight.
    fn straight(&self) -> impl Iterator<Item = (usize, Point)> {
        let edges = 0..if self.count == 2 { 1 } else { self.count };
        let edges = edges.map(|k| (k, mean([self.corners[k], self.corners[(k + 1) % self.count]])));
        edges.chain((self.count == 4).then(|| (4, mean(self.corners))))
    }

    /// Its point of these coordinates, which go from the first corner to the second and to the last.
    fn at(&self, [s, t]: [f64; 2]) -> Point {
        let ([a, b, c, d], [ab, bc, cd, da, centre]) = (self.corners, self.middles);
        let line = |s: f64| [(1.0 - s) * (1.0 - 2.0 * s), 4.0 * s * (1.0 - s), s * (2.0 * s - 1.0)];
        let (r, [along, up]) = (1.0 - s - t, [s, t].map(line));
        let terms = match self.count {
            2 => vec![(ab, along[1]), (b, along[2])],
            3 => vec![
                (b, along[2]),
                (c, up[2]),
                (ab, 4.0 * r * s),
                (bc, 4.0 * s * t),
                (cd, 4.0 * t * r),
            ],
            _ => Vec::from_iter(
                [a, ab, b, da, centre, bc, d, cd, c]
                    .into_iter()
                    .enumerate()
                    .map(|(k, node)| (node, along[k % 3] * up[k / 3])),
            ),
        };
        plus(
            a,
            terms
                .into_iter()
                .fold([0.0; 3], |sum, (node, weight)| plus(sum, times(minus(node, a), weight))),
        )
    }

    /// `placed` gives the point that the mesh has for a straight middle.
    fn children(&self, placed: impl Fn(Point) -> Point) -> Vec<Self> {
        let (o, h, l) = (0.0, 0.5, 1.0);
        let (mut known, layout): (Vec<_>, &[&[[f64; 2]]]) = match self.count {
            2 => (
                vec![[o, o], [l, o], [h, o]],
                &[&[[0.0, 0.0], [0.5, 0.0]], &[[0.5, 0.0], [1.0, 0.0]]],
            ),
            3 => (
                vec![[o, o], [l, o], [o, l], [h, o], [h, h], [o, h]],
                &[
                    &[[0.0, 0.0], [0.5, 0.0], [0.0, 0.5]],
                    &[[0.5, 0.0], [1.0, 0.0], [0.5, 0.5]],
                    &[[0.0, 0.5], [0.5, 0.5], [0.0, 1.0]],
                    &[[0.5, 0.0], [0.5, 0.5], [0.0, 0.5]],
                ],
            ),
            _ => (
                vec![[o, o], [l, o], [l, l], [o, l], [h, o], [l, h], [h, l], [o, h], [h, h]],
                &[
                    &[[0.0, 0.0], [0.5, 0.0], [0.5, 0.5], [0.0, 0.5]],
                    &[[0.5, 0.0], [1.0, 0.0], [1.0, 0.5], [0.5, 0.5]],
                    &[[0.5, 0.5], [1.0, 0.5], [1.0, 1.0], [0.5, 1.0]],
                    &[[0.0, 0.5], [0.5, 0.5], [0.5, 1.0], [0.0, 1.0]],
                ],
            ),
        };
        let points = Vec::from_iter(
            self.corners().iter().copied().chain(self.straight().map(|it| placed(it.1))),
        );
        known.truncate(points.len());
        let child = |places: &&[[f64; 2]]| {
            let mut child = Self { count: self.count, ..*self };
            for (k, place) in places.iter().enumerate() {
                let next = places[(k + 1) % places.len()];
                child.corners[k] =
                    points[known.iter().position(|it| it == place).expect("it is a node")];
                child.middles[k] = self.at([0, 1].map(|axis| 0.5 * (place[axis] + next[axis])));
            }
            child.middles[4] =
                self.at([0, 1].map(|axis| places.iter().map(|it| it[axis]).sum::<f64>() / 4.0));
            child
        };
        layout.iter().map(child).collect()
    }
}

impl Curves {
    /// Of this rank's `elements`, each with the boundary face that it is. Collective.
    pub fn find(
        part: &Part,
        contents: &Contents,
        elements: &[(&Element, Side)],
        nodes: &Nodes,
    ) -> Self {
        let (mut own, mut flattened) = (Vec::new(), 0);
        for (element, side) in elements {
            let points =
                Vec::from_iter(contents.nodes(element).iter().map(|&node| nodes.get(node).1));
            let count = element.kind.corner_count();
            let mut face = Curved { count, corners: [[0.0; 3]; 4], middles: [[0.0; 3]; 5] };
            face.corners[..count].copy_from_slice(&points[..count]);
            face.middles[..points.len() - count].copy_from_slice(&points[count..]);
            if points.len() == 8 {
                let middles = mean(points[4..].iter().copied());
                face.middles[4] = plus(middles, minus(middles, mean(face.corners)));
            }
            let (centre, normal, _) = geometry::face(&part.cells.points, side.ring.corners());
            let depth = dot(minus(part.cells.list[side.cell as usize].centre, centre), normal);
            let bulges = Vec::from_iter(
                face.straight().map(|(k, point)| (k, point, minus(face.middles[k], point))),
            );
            let deepest = bulges.iter().map(|it| dot(it.2, normal) / depth).fold(0.0, f64::max);
            let (share, size) = ((DEEPEST / deepest).min(1.0), length(minus(points[1], points[0])));
            bulges
                .iter()
                .for_each(|&(k, point, bulge)| face.middles[k] = plus(point, times(bulge, share)));
            if bulges.iter().any(|it| length(it.2) > STRAIGHT * size)
                && bulges.iter().all(|it| length(it.2) < size)
            {
                own.push((u64::from(element.place), face));
                flattened += usize::from(share < 1.0);
            }
        }
        let (world, (places, faces)): (_, (Vec<_>, Vec<_>)) =
            (contents.world, own.into_iter().unzip());
        let mut all = Vec::from_iter(world.gather(&places).into_iter().zip(world.gather(&faces)));
        all.sort_unstable_by_key(|face| face.0);
        Self {
            faces: all.into_iter().map(|face| face.1).collect(),
            flattened: world.sum(flattened),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.faces.is_empty()
    }

    /// The share of its radius of curvature by which a face falls short of its curve, as a mean over their areas.
    pub fn shortfall(&self) -> f64 {
        let (mut sum, mut area) = (0.0, f64::MIN_POSITIVE);
        for face in &self.faces {
            let side =
                |k: usize| length(minus(face.corners[(k + 1) % face.count], face.corners[k]));
            let bulges = face
                .straight()
                .filter(|it| it.0 < 4)
                .map(|(k, point)| length(minus(face.middles[k], point)) / side(k));
            let own = if face.count == 2 { side(0) } else { side(0) * side(1) };
            (sum, area) = (sum + own * 16.0 / 3.0 * bulges.fold(0.0, f64::max).powi(2), area + own);
        }
        sum / area
    }

    /// Without the faces whose corners are all among these.
    pub fn without(&self, corners: &BTreeSet<Bits>) -> Self {
        let is_kept = |face: &&Curved| {
            !face.corners().iter().all(|it| corners.contains(&it.map(f64::to_bits)))
        };
        Self { faces: self.faces.iter().filter(is_kept).copied().collect(), ..*self }
    }

    /// For the straight middle of each edge and each quadrilateral: where it belongs, and the number of its sheet. In 3D a
    /// sheet is a set of faces that hang together, and in 2D it is one edge.
    pub fn middles(&self) -> HashMap<Bits, (Point, usize)> {
        let mut sheets = Vec::from_iter(0..self.faces.len());
        let root = |sheets: &mut [usize], mut face: usize| {
            while sheets[face] != face {
                (sheets[face], face) = (sheets[sheets[face]], sheets[face]);
            }
            face
        };
        let mut found = BTreeMap::new();
        for (number, face) in self.faces.iter().enumerate() {
            for (k, point) in face.straight() {
                let (_, other) =
                    *found.entry(point.map(f64::to_bits)).or_insert((face.middles[k], number));
                let [a, b] = [number, other].map(|face| root(&mut sheets, face));
                sheets[a.max(b)] = a.min(b);
            }
        }
        found
            .into_iter()
            .map(|(key, (point, face))| (key, (point, root(&mut sheets, face))))
            .collect()
    }

    /// Once the cells on these `sheets` are split.
    pub fn split(&self, middles: &HashMap<Bits, (Point, usize)>, sheets: &BTreeSet<usize>) -> Self {
        let of = |point: Point| middles[&point.map(f64::to_bits)];
        let faces = self.faces.iter().flat_map(|face| {
            match face.straight().any(|it| sheets.contains(&of(it.1).1)) {
                true => face.children(|point| of(point).0),
                false => vec![*face],
            }
        });
        Self { faces: faces.collect(), ..*self }
    }
}
