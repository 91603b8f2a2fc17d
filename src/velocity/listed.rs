//! A velocity set that is no tensor product, as a list of nodes and weights.
//!
//! It stands in for a box, which gives it its scales, its straight axes, and the nodes on which f is written.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::chart::{Chart, Node, distance};
use super::design::{Coordinates, Design};
use super::grid::{Planes, VelocityGrid};
use super::line::Line;
use super::listing::{Listing, Stack};
use super::mirrors::Mirrors;
use super::moments::Primitive;
use super::storage::Storage;
use crate::simd::Buffer;

/// Gauss's rule integrates as well as even nodes that are this many times as close.
const GAUSS_GAIN: f64 = 1.35;

/// The points of an axis on which a spectral operator works, beside a set that follows a stream.
const STREAM_POINTS: usize = 32;

impl VelocityGrid {
    /// The nodes of `design` in place of its own.
    pub fn curved(self, design: Design) -> Self {
        let origin = (design, self.points().to_vec(), self.max().to_vec());
        self.as_box().listed(design, origin)
    }

    /// The set of the same origin as `other`, grown as this box has. The way there does not matter.
    pub(super) fn curved_like(self, other: &Listing) -> Self {
        let (design, points, max) = &other.origin;
        let ratio = |of: &dyn Fn(usize) -> f64| {
            design.coordinates.curved_axes().map(of).reduce(f64::max).unwrap_or(1.0)
        };
        let width = ratio(&|axis| self.max()[axis] / max[axis]);
        let fineness = ratio(&|axis| 2.0 * max[axis] / points[axis] as f64 / self.spacing(axis));
        let is_same = self.points() == points && self.max() == max;
        let grown = if is_same { *design } else { design.scaled(width, fineness) };
        self.listed(grown, other.origin.clone())
    }

    /// What a tensor product holds of one axis. A reduced one has a node of unit weight.
    pub(super) fn straight_line(&self, axis: usize) -> Line {
        let weight = |node: usize| match self.layout()[axis] {
            Storage::Reduced => 1.0,
            _ => self.spacing(axis) * self.share(axis, node),
        };
        let line =
            Line::new((0..).zip(self.held(axis)).map(|(node, &v)| (v, weight(node))).collect());
        if self.layout()[axis] == Storage::Half { line.continued([&|v| -v]) } else { line }
    }

    pub(super) fn charted(&self, design: Design) -> Chart {
        Chart::new(design, [0, 1, 2].map(|axis| self.straight_line(axis)), self.is_even(2))
    }

    fn listed(mut self, design: Design, origin: (Design, Vec<usize>, Vec<f64>)) -> Self {
        let chart = self.charted(design);
        let charted = chart.nodes();
        let numbers = order(&design, charted.len());
        let mut places = vec![0; numbers.len()];
        numbers.iter().zip(0..).for_each(|(&number, place)| places[number as usize] = place);
        let nodes: Vec<_> = numbers.iter().map(|&number| charted[number as usize]).collect();

        if design.coordinates == Coordinates::Polar {
            self.planes.axes = [2, 0, 1];
        }
        let axes @ [outer, first, second] = self.planes.axes;
        let runs = nodes.chunk_by(|a, b| a.velocity[outer] == b.velocity[outer]).map(<[_]>::len);
        let size = runs.fold(0, greatest_common_divisor);
        let unit: f64 = (0..self.reduced_axes().start).map(|axis| self.spacing(axis)).product();
        let shares: Buffer = nodes.iter().map(|node| node.weight / unit).collect();
        let across: Vec<_> = nodes.iter().step_by(size).map(|node| node.velocity[outer]).collect();
        let velocities: [Buffer; 3] =
            [0, 1, 2].map(|axis| nodes.iter().map(|node| node.velocity[axis]).collect());
        let is_stacked =
            matches!(design.coordinates, Coordinates::Polar | Coordinates::Cylindrical);
        let planes = Planes {
            axes,
            count: across.len(),
            size,
            across: across.repeat(self.contents().len()),
            stride: if is_stacked { 0 } else { size },
            velocities: [first, second].map(|axis| velocities[axis].clone()),
            log_shares: Some(shares.iter().map(|&share| libm::log(share)).collect()),
        };
        let image = |axis: usize, number: u32| {
            let reversed = [0, 1, 2].map(|other| other == axis && !self.is_even(axis));
            let v = Mirrors { frame: chart.frame, ..Mirrors::OF_BOX }
                .image(reversed, charted[number as usize].velocity);
            let (centre, mut found) = (chart.centre_of(number as usize), None);
            chart.stencil(centre, 2, v, |other, _| {
                let is_there = distance(charted[other].velocity, v) < 1e-12 * self.max()[0];
                found = found.or(is_there.then_some(places[other]));
            });
            found
        };
        let images =
            [0, 1, 2].map(|axis| numbers.iter().map(|&number| image(axis, number)).collect());
        let outermost = outermost(&nodes, self.dims());
        let stack = is_stacked.then(|| {
            let plane = |node: &Node| (node.velocity[outer], node.weight / nodes[0].weight);
            Stack { axis: outer, planes: nodes.iter().step_by(size).map(plane).collect() }
        });
        let listing = Listing {
            chart,
            stack,
            places,
            numbers,
            velocities,
            shares,
            images,
            outermost,
            origin,
        };
        (self.planes, self.listing) = (planes, Some(Arc::new(listing)));
        self
    }

    /// That of a curvilinear set.
    pub fn design(&self) -> Option<Design> {
        self.chart().map(|chart| chart.design)
    }

    pub(super) fn chart(&self) -> Option<&Chart> {
        let chart = self.listing.as_ref().map(|listing| &listing.chart);
        chart.filter(|chart| chart.design.coordinates != Coordinates::Box)
    }

    /// On a curvilinear set: see [`Chart::spread`].
    pub fn spread(&self, node: usize, shares: [f64; 3]) -> ([f64; 3], f64) {
        self.chart().expect("the set is curvilinear").spread(node, shares)
    }

    /// On a curvilinear set: the node that stands for `v`.
    pub fn nearest(&self, v: [f64; 3]) -> usize {
        let (chart, mut best) = (self.chart().expect("the set is curvilinear"), (0, 0.0));
        chart.stencil(chart.nearest_centre(v), 2, v, |node, weight| {
            best = if weight > best.1 { (node, weight) } else { best };
        });
        best.0
    }

    pub fn mirrors(&self) -> Mirrors {
        self.listing.as_ref().map_or(Mirrors::OF_BOX, |listing| Mirrors {
            frame: listing.chart.frame,
            exist: listing.images.each_ref().map(Option::is_some),
        })
    }

    /// The tensor product on which a spectral operator works. A cold stream and a cold wall would need too many
    /// points, so between them it resolves only the gas that their collisions have heated.
    pub fn spectral_box(&self) -> Self {
        let Some(design) = self.design() else { return self.as_box() };
        let curved = design.coordinates.curved_axes().start;
        let like = |axis: usize| if self.is_graded(axis) { curved } else { axis };
        let most = if design.follows_stream() { STREAM_POINTS } else { usize::MAX };
        let (points, max): (Vec<_>, Vec<_>) = (0..self.dims())
            .map(|axis| (self.points()[like(axis)].min(most), self.max()[like(axis)]))
            .unzip();
        Self::new(&points, &max).with_rotation(self.rotational_dof()).with_layout(self.layout())
    }

    /// On a curved `axis`, the spacing of even nodes that would do as well for a gas of this velocity and `thermal` speed.
    pub(super) fn curved_gap(&self, axis: usize, velocity: [f64; 3], thermal: f64) -> Option<f64> {
        let chart = self.chart()?;
        let [radial, arc] = chart.gaps(velocity, thermal);
        let is_curved = chart.design.coordinates.curved_axes().contains(&axis);
        is_curved.then(|| (radial.max(arc) / GAUSS_GAIN).max(self.spacing(axis)))
    }
}

impl Design {
    /// The largest relative error that the set makes in the moments of `gas` along its curved axes. A higher moment
    /// counts for less, as it does in a flow.
    pub fn errors(&self, gases: &[Primitive]) -> Vec<f64> {
        let (axes, grid) = (self.coordinates.curved_axes(), VelocityGrid::new(&[2; 3], &[1.0; 3]));
        let (nodes, dims) = (grid.charted(*self).nodes(), axes.len() as f64);
        // One plane of nodes has unit weight along a straight axis.
        let nodes = &nodes[..self.node_count()];
        let error = |gas: &Primitive| {
            let (thermal, mut sums) = (gas.temperature.sqrt(), [0.0; 7]);
            for Node { velocity, weight } in nodes {
                let mut c = [0.0; 3];
                axes.clone().for_each(|k| c[k] = (velocity[k] - gas.velocity[k]) / thermal);
                let s = c.iter().map(|c| c * c).sum::<f64>();
                let mass = weight * libm::exp(-0.5 * s);
                let terms = [1.0, s, s * s, s * s * s, c[0], c[1], c[2]];
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += mass * term);
            }
            let mut exact = libm::pow(TAU * gas.temperature, 0.5 * dims);
            let mut worst = sums[4..].iter().fold(0.0, |worst, sum| (sum / exact).abs().max(worst));
            for (order, (sum, weight)) in sums.into_iter().zip([1.0, 1.0, 0.2, 0.03]).enumerate() {
                worst = (weight * (sum / exact - 1.0).abs()).max(worst);
                exact *= dims + 2.0 * order as f64;
            }
            worst
        };
        gases.iter().map(error).collect()
    }
}

/// The chart's number of each node. A box is listed only to show that their order does not matter.
fn order(design: &Design, count: usize) -> Vec<u32> {
    let mut numbers: Vec<_> = (0..count as u32).collect();
    if design.coordinates == Coordinates::Box {
        numbers.sort_by_key(|number| xxhash_rust::xxh3::xxh3_64(&number.to_le_bytes()));
    }
    numbers
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

/// The furthest node along each direction to the surface of a cube of five points a side.
fn outermost(nodes: &[Node], dims: usize) -> Vec<[f64; 3]> {
    let steps = |axis: usize| if axis < dims { -2..=2 } else { 0..=0 };
    let all = steps(0).flat_map(|x| steps(1).flat_map(move |y| steps(2).map(move |z| [x, y, z])));
    let mut found = Vec::new();
    for direction in all.filter(|steps: &[i32; 3]| steps.iter().any(|step| step.abs() == 2)) {
        let reach = |v: &[f64; 3]| (0..3).map(|k| v[k] * f64::from(direction[k])).sum::<f64>();
        let furthest =
            nodes.iter().map(|node| node.velocity).max_by(|a, b| reach(a).total_cmp(&reach(b)));
        found.extend(furthest.filter(|v| !found.contains(v)));
    }
    found
}
