//! Specular reflection of the values at a set's nodes.

use arrayvec::ArrayVec;

use super::design::Design;
use super::grid::VelocityGrid;
use super::listing::Listing;

/// The bytes of [`Images`] that are kept for good. Beyond them, only the last face's are.
const KEPT: usize = 8 << 20;

/// On a listed set, for each node that enters through a face: those about its image, with their weights.
#[derive(Clone, Default)]
struct Table {
    normal: [f64; 3],
    /// Each node, and how many of the corners are its own.
    nodes: Vec<[u32; 2]>,
    corners: Vec<(usize, f64)>,
}

/// What reflection on one set keeps from call to call.
#[derive(Clone, Default)]
pub struct Images(Vec<Table>);

impl Images {
    fn table(&mut self, listing: &Listing, normal: [f64; 3]) -> &Table {
        if let Some(known) = self.0.iter().position(|table| table.normal == normal) {
            return &self.0[known];
        }
        if self.0.iter().map(|table| size_of_val(&table.corners[..])).sum::<usize>() < KEPT {
            self.0.push(Table::default());
        }
        let table = self.0.last_mut().expect("there is room for one");
        table.normal = normal;
        table.nodes.clear();
        table.corners.clear();
        for node in
            (0..listing.shares.len()).filter(|&node| speed(listing.velocity(node), normal) < 0.0)
        {
            let corners = listing.corners(0, image(listing.velocity(node), normal), normal);
            table.nodes.push([node as u32, corners.len() as u32]);
            table.corners.extend(corners);
        }
        table
    }
}

impl Table {
    /// As on a tensor product, in the set's own coordinates.
    fn reflect(&self, count: usize, ratios: &[f64], mut take: impl FnMut(usize, f64)) {
        for (content, ratios) in ratios.chunks_exact(count).enumerate() {
            let mut corners = self.corners.iter();
            for &[node, own] in &self.nodes {
                let terms = corners
                    .by_ref()
                    .take(own as usize)
                    .map(|&(other, weight)| weight * ratios[other]);
                take(content * count + node as usize, terms.reduce(|a, b| a + b).unwrap_or(1.0));
            }
        }
    }
}

impl VelocityGrid {
    /// `out(v) = f(v')`, where v' is v with its components on the `reversed` [axes](super::Mirrors) turned round.
    pub fn mirror(&self, reversed: [bool; 3], f: &[f64], out: &mut [f64]) {
        if let Some(listing) = &self.listing {
            return listing.mirror(reversed, f, out);
        }
        let ([outer, inner, last], points) =
            (self.plane_axes(), [0, 1, 2].map(|axis| self.held(axis).len()));
        let image = |axis: usize, index: usize| {
            if reversed[axis] { points[axis] - 1 - index } else { index }
        };
        for (row, out) in out.chunks_exact_mut(points[last]).enumerate() {
            let (plane, first) =
                (row / points[inner], row / (points[inner] * points[outer]) * points[outer]);
            let source = (first + image(outer, plane - first)) * points[inner]
                + image(inner, row % points[inner]);
            out.copy_from_slice(&f[source * points[last]..][..points[last]]);
            if reversed[last] {
                out.reverse();
            }
        }
    }

    /// For each value whose node moves against `normal`, hands `take` its place and what `ratios` are at
    /// the node's mirror image. They are values over a Maxwellian, and so have no weights in them.
    pub fn reflect(
        &self,
        normal: [f64; 3],
        images: &mut Images,
        ratios: &[f64],
        mut take: impl FnMut(usize, f64),
    ) {
        if let Some(listing) = &self.listing {
            return images.table(listing, normal).reflect(listing.shares.len(), ratios, take);
        }
        for (node, v) in self.velocities().enumerate().filter(|&(_, v)| speed(v, normal) < 0.0) {
            take(node, interpolate(self, ratios, node, normal, image(v, normal)));
        }
    }

    /// On a set that follows a stream, the image of a node may lie where nodes are far apart, and interpolation would
    /// miss a beam. So each node that moves along `normal` gives its flux to the nodes about its image. Says whether
    /// the set is one of those.
    pub fn deposit_images(&self, normal: [f64; 3], f: &mut [f64]) -> bool {
        let listing = self.listing.as_ref().filter(|listing| listing.chart.design.follows_stream());
        let Some(listing) = listing else { return false };
        let (count, Design { stream, core, .. }) = (self.node_count(), listing.chart.design);
        let along = |node: usize| speed(listing.velocity(node), normal);
        let entering = (0..count).filter(|&node| along(node) < 0.0);
        entering.for_each(|node| f[node..].iter_mut().step_by(count).for_each(|f| *f = 0.0));
        for node in (0..count).filter(|&node| along(node) > 0.0) {
            let (v, own) = (image(listing.velocity(node), normal), listing.centre_of(node));
            let stays = own == 0 || speed(stream, normal).abs() < 1e-6 * core;
            let centre = if stays { own } else { listing.chart.nearest_centre(v) };
            for (other, share) in listing.corners(centre, v, normal.map(|part| -part)) {
                for first in (0..f.len()).step_by(count) {
                    f[first + other] -= share * f[first + node] * along(node) / along(other);
                }
            }
        }
        true
    }
}

fn speed(v: [f64; 3], normal: [f64; 3]) -> f64 {
    v[0] * normal[0] + v[1] * normal[1] + v[2] * normal[2]
}

fn image(v: [f64; 3], normal: [f64; 3]) -> [f64; 3] {
    [0, 1, 2].map(|axis| v[axis] - 2.0 * speed(v, normal) * normal[axis])
}

impl Listing {
    fn centre_of(&self, node: usize) -> usize {
        self.chart.centre_of(self.numbers[node] as usize)
    }

    /// Those of the nodes around `v` that move along `direction`, with linear weights that sum to one.
    fn corners(
        &self,
        centre: usize,
        v: [f64; 3],
        direction: [f64; 3],
    ) -> ArrayVec<(usize, f64), 8> {
        let mut corners = ArrayVec::new();
        self.chart.stencil(centre, 2, v, |number, weight| {
            let node = self.places[number] as usize;
            corners.extend((speed(self.velocity(node), direction) > 0.0).then_some((node, weight)));
        });
        let total: f64 = corners.iter().map(|(_, weight)| weight).sum();
        corners.iter_mut().for_each(|(_, weight)| *weight /= total);
        corners
    }
}

/// Linear along each axis, and constant beyond the outermost nodes, from those that leave along
/// `normal`. The others hold values taken downwind, and sending those back in is unstable. `v` is the
/// image of the value `origin`, and has its place along the axes that are not whole.
fn interpolate(
    grid: &VelocityGrid,
    ratios: &[f64],
    origin: usize,
    normal: [f64; 3],
    v: [f64; 3],
) -> f64 {
    // The node, the weight and the outward speed of each corner around v.
    let mut corners = [(origin, 1.0, 0.0); 8];
    let mut count = 1;
    for (axis, &points) in grid.points().iter().enumerate().filter(|&(axis, _)| !grid.is_even(axis))
    {
        let own = origin / grid.stride(axis) % points * grid.stride(axis);
        let place = grid.axis(axis).place(v[axis]);
        let below = (place as usize).min(points - 2);
        let step = |(node, weight, speed): (usize, f64, f64), index: usize| {
            let (share, along) = (1.0 - (place - index as f64).abs(), grid.nodes(axis)[index]);
            (node - own + index * grid.stride(axis), weight * share, speed + along * normal[axis])
        };
        for k in 0..count {
            (corners[k], corners[k + count]) =
                (step(corners[k], below), step(corners[k], below + 1));
        }
        count *= 2;
    }
    let leaving = corners.into_iter().filter(|&(_, _, speed)| speed > 0.0);
    let (sum, total) = leaving.fold((0.0, 0.0), |(sum, total), (node, weight, _)| {
        (sum + weight * ratios[node], total + weight)
    });
    if total > 0.0 { sum / total } else { 1.0 }
}
