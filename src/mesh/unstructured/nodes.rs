//! The nodes of a Gmsh file that one rank's elements use.

use super::geometry;
use crate::mesh::face::Point;
use crate::mesh::gmsh::{Contents, Element};
use crate::parallel::{UNUSED, World};

/// How far a 2D mesh may stray from its plane, for its size: coordinates may have few digits.
const PLANE_TOLERANCE: f64 = 1e-7;
/// The fifth power of a length, which a face's centroid needs, must not overflow.
pub const LARGEST_COORDINATE: f64 = 1e50;

pub const ADD_VOLUME: &str = "Gmsh saves only what is in a physical group, so a 3D mesh needs \
                              `Physical Volume(\"gas\") = {...};` in its .geo file, and `gmsh -3`";

/// The nodes that this rank's elements use.
pub struct Nodes {
    /// Their numbers in the file, ascending.
    numbers: Vec<u64>,
    /// Each one's number among the points of the mesh, or [`UNUSED`], and where it lies among the cells.
    points: Vec<(u32, Point)>,
}

impl Nodes {
    /// Those of the cells, which have these `places` among all, and of the `faces`. Collective.
    pub fn new(
        contents: &Contents,
        cells: &[&Element],
        places: &[u32],
        faces: &[&Element],
        scale: f64,
    ) -> Self {
        let mut uses = Vec::new();
        for (element, &place) in cells.iter().zip(places) {
            uses.extend(
                contents
                    .corners(element)
                    .iter()
                    .zip(8 * u64::from(place)..)
                    .map(|(&node, at)| [node, at]),
            );
        }
        uses.extend(
            faces.iter().flat_map(|element| contents.nodes(element)).map(|&node| [node, u64::MAX]),
        );
        uses.sort_unstable();
        uses.dedup_by_key(|[node, _]| *node);
        uses.shrink_to_fit();
        let numbers = Vec::from_iter(uses.iter().map(|[node, _]| *node));
        let positions =
            contents.points(&numbers).into_iter().map(|point| point.map(|part| part * scale));
        let points = contents.world.first_uses(&uses, |&[node, _]| contents.holder(node));
        Self { numbers, points: points.into_iter().zip(positions).collect() }
    }

    pub fn get(&self, node: u64) -> (u32, Point) {
        let guess = node.wrapping_sub(self.numbers[0]) as usize;
        match self.numbers.get(guess) == Some(&node) {
            true => self.points[guess],
            false => self.points[self.numbers.partition_point(|&other| other < node)],
        }
    }

    pub fn used(&self) -> impl Iterator<Item = (u32, Point)> {
        self.points.iter().copied().filter(|point| point.0 != UNUSED)
    }

    /// Moves a 2D mesh from its plane to z = 0, and gives where that was. Collective.
    pub fn flatten(&mut self, world: World) -> f64 {
        let [x, y, _] = geometry::bounds_of_all(world, self.used().map(|point| point.1));
        let first = self.used().find(|point| point.0 == 0);
        let plane = world.max(first.map_or(f64::NEG_INFINITY, |point| point.1[2]));
        let tolerance = PLANE_TOLERANCE * (x[1] - x[0] + y[1] - y[0]);
        for (_, [_, _, z]) in &mut self.points {
            *z = if (*z - plane).abs() <= tolerance { 0.0 } else { *z - plane };
        }
        plane
    }
}
