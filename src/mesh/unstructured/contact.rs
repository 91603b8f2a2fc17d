//! Finds pieces of a mesh that overlap, or that touch without sharing their nodes.
//!
//! Either way, some boundary face has another cell's gas beside it. So each face is sampled just
//! inside and just outside, and the samples are sought in the cells around it.

use std::cell::LazyCell;
use std::collections::BTreeSet;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, Envelope, RTree, RTreeObject};

use super::cells::Cells;
use super::connect::Side;
use super::geometry::{describe, dot, length, minus, plus, times};
use super::locate::{Facet, envelope, towards};
use super::part::Part;
use crate::mesh::face::Point;
use crate::parallel::World;

/// An inner sample lies at this share of the way from its face to its cell's centroid.
const INWARD: f64 = 1e-3;
/// A gap below this share of a face's width is no gap: coordinates may have only six digits.
pub const CONTACT: f64 = 1e-4;
/// Two meshes of one curved surface overlap by a chord's sagitta. Over the chord's length, that is
/// an eighth of the angle that it subtends: this much at 45 degrees.
const SAGITTA: f64 = 0.1;
/// The cosines of the angle between two normals that are opposed, and that are antiparallel.
const OPPOSED: f64 = -0.7;
const ANTIPARALLEL: f64 = -1.0 + 1e-8;

/// Consecutive cells lie close together, so this many share one search of the tree.
const BATCH: usize = 16;

/// How Gmsh joins pieces.
pub fn cure(dims: usize) -> String {
    let entity = if dims == 2 { "Surface" } else { "Volume" };
    format!(
        "Fuse them in the .geo file with BooleanUnion, or join them with \
         `BooleanFragments{{ {entity}{{:}}; Delete; }}{{}}` or `Coherence;`"
    )
}

/// A thin overlap between two opposed boundary faces.
struct Sliver {
    faces: [usize; 2],
    is_flat: bool,
    /// Whether the rounding of the coordinates cannot explain it.
    is_deep: bool,
}

/// The box around a face's samples, with its place among the faces.
type FaceBox = GeomWithData<Rectangle<Point>, usize>;

struct Surface<'a> {
    cells: &'a Cells,
    sides: &'a [Side],
    /// How far the samples of each lie from it, at most.
    margins: Vec<f64>,
    tree: RTree<FaceBox>,
}

/// Those of the boundary faces `sides` that lie against another cell, by their places in `sides`.
/// An overlap is an error. Collective.
pub fn touching(world: World, part: &Part, sides: &[Side]) -> Result<BTreeSet<usize>, String> {
    let mut found = Contacts::default();
    if let Some(overlap) = world.first(search(part, sides, &mut found).err()) {
        return Err(overlap);
    }
    // Only curvature excuses a sliver.
    let (flat_overlap, is_curved) =
        (world.first(found.flat_overlap), world.sum(found.is_curved.into()) > 0);
    let touching = world.gather(&Vec::from_iter(found.touching)).into_iter().collect();
    flat_overlap.filter(|_| !is_curved).map_or(Ok(touching), Err)
}

#[derive(Default)]
struct Contacts {
    touching: BTreeSet<usize>,
    flat_overlap: Option<String>,
    is_curved: bool,
}

/// Among the own cells of a part.
fn search(part: &Part, sides: &[Side], found: &mut Contacts) -> Result<(), String> {
    let (cells, Contacts { touching, flat_overlap, is_curved }) = (&part.cells, found);
    let surface = Surface::new(cells, sides);
    let mut batch: Vec<&FaceBox> = Vec::new();
    for cell in 0..part.own.len() {
        if cell % BATCH == 0 {
            let members = (cell..part.own.len()).take(BATCH).map(|cell| cells.envelope(cell));
            let bounds = members.fold(AABB::new_empty(), |all, one| all.merged(&one));
            batch.clear();
            batch.extend(surface.tree.locate_in_envelope_intersecting(&bounds));
        }
        if batch.is_empty() {
            continue;
        }
        let (bounds, hull) = (cells.envelope(cell), LazyCell::new(|| cells.hull(cell)));
        let holds = |point: &Point| {
            bounds.contains_point(point)
                && !hull.excludes(&[*point], 0.0)
                && cells.contains(cell, *point)
        };
        for face in batch.iter().filter(|it| it.envelope().intersects(&bounds)).map(|it| it.data) {
            let (side, own) = (&sides[face], sides[face].cell as usize);
            if own == cell {
                continue;
            }
            let facet = surface.facet(face);
            if hull.excludes(facet.corners(), surface.margins[face]) {
                continue;
            }
            let is_apart = !side.ring.corners().iter().any(|it| cells.corners(cell).contains(it));
            let outward = |point| plus(point, times(facet.normal, CONTACT * facet.width));
            let mut corners = facet.near_corners().map(outward).filter(|_| is_apart);
            if holds(&outward(facet.middle()))
                || corners.any(|point| holds(&point) && !surface.has_cusp(face, point))
            {
                touching.insert(face);
            }
            // The nearest point finds a narrow piece that crosses the face between the other samples.
            let nearest = is_apart.then(|| facet.nearest(cells.list[cell].centre));
            let samples = facet.near_corners().chain([facet.middle()]).chain(nearest);
            let inner = samples.map(|point| towards(point, cells.list[own].centre, INWARD));
            for point in inner.filter(|point| holds(point) && cells.contains(own, *point)) {
                let reach = facet.length.max(length(minus(bounds.upper(), bounds.lower())));
                let overlap = || overlap(cells, [own, cell], point);
                let sliver = surface.sliver(point, SAGITTA * reach).ok_or_else(overlap)?;
                touching.extend(sliver.faces);
                *is_curved |= !sliver.is_flat;
                if sliver.is_deep {
                    flat_overlap.get_or_insert_with(overlap);
                }
            }
        }
    }
    Ok(())
}

fn overlap(cells: &Cells, pair: [usize; 2], point: Point) -> String {
    let [a, b] = pair.map(|cell| cells.list[cell].number);
    format!(
        "elements {} and {} overlap at {}: two pieces of the geometry cover the same place, and no \
         gas could pass between them. {}. If one is a solid, cut it out with BooleanDifference",
        a.min(b),
        a.max(b),
        describe(point, cells.dims),
        cure(cells.dims)
    )
}

impl<'a> Surface<'a> {
    fn new(cells: &'a Cells, sides: &'a [Side]) -> Self {
        let mut surface = Self { cells, sides, margins: Vec::new(), tree: RTree::new() };
        let boxed = |(face, side): (usize, &Side)| {
            let (facet, centre) = (surface.facet(face), cells.list[side.cell as usize].centre);
            let inward = facet.corners().iter().map(|&it| INWARD * length(minus(it, centre)));
            let margin = inward.fold(CONTACT * facet.width, f64::max);
            let bounds = envelope(facet.corners().iter().copied(), margin);
            (margin, GeomWithData::new(Rectangle::from_aabb(bounds), face))
        };
        let (margins, boxes) = sides.iter().enumerate().map(boxed).unzip();
        (surface.margins, surface.tree) = (margins, RTree::bulk_load(boxes));
        surface
    }

    fn facet(&self, face: usize) -> Facet {
        self.cells.facet(self.sides[face].cell as usize, self.sides[face].index.into())
    }

    /// Whether the solid ends in a sharp edge near `point`, at a corner of `face`. The gas on its two
    /// sides then comes as close as it likes.
    fn has_cusp(&self, face: usize, point: Point) -> bool {
        let (corners, facet) = (self.sides[face].ring.corners(), &self.facet(face));
        let around = envelope([point].into_iter(), INWARD * facet.length);
        self.tree.locate_in_envelope_intersecting(&around).any(|other| {
            dot(self.facet(other.data).normal, facet.normal) < 0.0
                && self.sides[other.data].ring.corners().iter().any(|it| corners.contains(it))
        })
    }

    /// The sliver that `point` is in, among the faces within `reach` of it.
    fn sliver(&self, point: Point, reach: f64) -> Option<Sliver> {
        let around = envelope([point].into_iter(), reach);
        let behind = self.tree.locate_in_envelope_intersecting(&around).filter_map(|found| {
            let facet = self.facet(found.data);
            let way = minus(facet.nearest(point), point);
            (dot(way, facet.normal) >= 0.0).then(|| (found.data, length(way)))
        });
        let behind: Vec<_> = behind.collect();
        let pairs = behind.iter().flat_map(|a| behind.iter().map(move |b| (*a, *b)));
        let slivers = pairs.filter_map(|((a, to_a), (b, to_b))| {
            let (first, second, depth) = (self.facet(a), self.facet(b), to_a + to_b);
            let (cosine, size) =
                (dot(first.normal, second.normal), first.length.max(second.length));
            let is_one_cell = self.sides[a].cell == self.sides[b].cell;
            (cosine < OPPOSED && depth < SAGITTA * size && !is_one_cell).then(|| {
                let (is_flat, is_deep) = (cosine < ANTIPARALLEL, depth > 10.0 * CONTACT * size);
                (cosine, Sliver { faces: [a, b], is_flat, is_deep })
            })
        });
        slivers.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, sliver)| sliver)
    }
}
