//! The velocity set: nodes and weights, and how a cell stores its values at them.

use std::ops::Range;
use std::sync::Arc;

use super::axis::Axis;
use super::listing::Listing;
use super::storage::{Content, Layout, Storage};
use crate::simd::Buffer;

/// A set is a tensor product unless it is [curvilinear](Self::curved), and so listed node by node. The paths that need a product ask
/// [`is_tensor`](Self::is_tensor).
///
/// A product has `points` nodes an axis at `-L + (j + 1/2) 2L/points`. Values are stored row-major: vx varies
/// slowest. Axes past `dims` have one node, at zero.
///
/// Loops see the grid as a few *planes*, each a flat run of nodes that fits the first-level cache:
/// one plane for each vx where three axes are held, and a single one otherwise. That keeps them long enough to
/// vectorise, and the same in every dimension.
///
/// On a graded axis, a node holds f times its share of the weight, so that every sum is a plain one.
///
/// A cell may [hold less](Storage) than the whole of an axis. The planes of f may be followed by as many
/// of other [contents](Content), and transport treats them all as one. `points`, `max` and `nodes`
/// describe the whole axes; `shape`, `held` and all that counts values describe what is held.
#[derive(Clone, Debug)]
pub struct VelocityGrid {
    dims: usize,
    points: [usize; 3],
    max: [f64; 3],
    spacings: [f64; 3],
    axes: [Axis; 3],
    rotational_dof: usize,
    layout: Layout,
    shape: [usize; 3],
    /// The number of axes that are not reduced.
    kept: usize,
    contents: Vec<Content>,
    pub(super) planes: Planes,
    pub(super) listing: Option<Arc<Listing>>,
}

/// The nodes of f, as loops see them.
#[derive(Clone, Debug, Default)]
pub(super) struct Planes {
    /// The axis that numbers them, then the two that lie in them.
    pub axes: [usize; 3],
    pub count: usize,
    pub size: usize,
    /// The velocity across each plane, for all the contents.
    pub across: Vec<f64>,
    /// How far apart the tables of two planes start. Planes that are alike share one.
    pub stride: usize,
    /// The two velocity components that vary within a plane, node by node.
    pub velocities: [Buffer; 2],
    /// Unless the weights are equal, the logarithms of the shares.
    pub log_shares: Option<Buffer>,
}

impl VelocityGrid {
    /// One even count and one half-width for each dimension.
    pub fn new(points: &[usize], max: &[f64]) -> Self {
        Self::graded(points, max, &[])
    }

    /// The same, and whether each is graded.
    pub fn graded(points: &[usize], max: &[f64], graded: &[bool]) -> Self {
        let dims = points.len();
        assert!((1..=3).contains(&dims) && max.len() == dims && points.iter().all(|n| n % 2 == 0));
        let points: [usize; 3] = std::array::from_fn(|axis| points.get(axis).copied().unwrap_or(1));
        let max: [f64; 3] = std::array::from_fn(|axis| max.get(axis).copied().unwrap_or(0.5));
        let axes: [Axis; 3] = std::array::from_fn(|axis| match graded.get(axis) {
            Some(true) => Axis::graded(points[axis], max[axis]),
            _ => Axis::uniform(points[axis], max[axis]),
        });
        let spacings = std::array::from_fn(|axis| 2.0 * max[axis] / points[axis] as f64);
        let (contents, planes) = Default::default();
        Self {
            dims,
            points,
            max,
            spacings,
            axes,
            rotational_dof: 0,
            layout: Storage::WHOLE,
            shape: points,
            kept: dims,
            contents,
            planes,
            listing: None,
        }
        .with_layout(Storage::WHOLE)
    }

    /// One of the same kind and layout, with these counts and half-widths.
    pub fn reshaped(&self, points: &[usize], max: &[f64]) -> Self {
        let graded = [0, 1, 2].map(|axis| self.is_graded(axis));
        let grid = Self::graded(points, max, &graded[..self.dims]);
        let grid = Self { rotational_dof: self.rotational_dof, ..grid }.with_layout(self.layout);
        self.listing.iter().fold(grid, |grid, listing| grid.curved_like(listing))
    }

    /// The tensor product that it is, or stands in for.
    pub fn as_box(&self) -> Self {
        Self { listing: None, ..self.clone() }.with_layout(self.layout)
    }

    /// The same nodes, of which a cell holds this much. The first axis is always whole.
    pub fn with_layout(mut self, layout: Layout) -> Self {
        if let Some(listing) = self.listing.take() {
            return self.with_layout(layout).curved_like(&listing);
        }
        self.layout = layout;
        self.kept =
            self.dims - layout.iter().filter(|&&storage| storage == Storage::Reduced).count();
        assert!(layout[0] == Storage::Whole && !layout[..self.kept].contains(&Storage::Reduced));
        assert!(layout[self.dims..].iter().all(|&storage| storage == Storage::Whole));
        self.shape = [0, 1, 2].map(|axis| self.held(axis).len());
        let rotation = (self.rotational_dof > 0).then_some(Content::Rotation);
        self.contents = [Content::Molecules]
            .into_iter()
            .chain(self.reduced_axes().map(Content::Square))
            .chain(rotation)
            .collect();
        let axes @ [outer, first, second] = if self.kept == 3 { [0, 1, 2] } else { [2, 0, 1] };
        let table = |value: &dyn Fn(usize, usize) -> f64| -> Buffer {
            (0..self.shape[first] * self.shape[second])
                .map(|node| value(node / self.shape[second], node % self.shape[second]))
                .collect()
        };
        let velocities =
            [table(&|row, _| self.held(first)[row]), table(&|_, column| self.held(second)[column])];
        let log_shares = (0..self.kept).any(|axis| self.is_graded(axis)).then(|| {
            table(&|row, column| self.share(first, row).ln() + self.share(second, column).ln())
        });
        let (count, size) = (self.shape[outer], velocities[0].len());
        let across = self.held(outer).repeat(self.contents.len());
        Self {
            planes: Planes { axes, count, size, across, stride: 0, velocities, log_shares },
            ..self
        }
    }

    /// Whether its nodes are the product of its axes, in their order. If not, the axes only give its scales.
    #[inline]
    pub fn is_tensor(&self) -> bool {
        self.listing.is_none()
    }

    /// Whether a speed and angles take the place of `axis`.
    pub fn is_curved(&self, axis: usize) -> bool {
        self.design().is_some_and(|design| design.coordinates.curved_axes().contains(&axis))
    }

    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// Whether f is known to be even along `axis`.
    #[inline]
    pub fn is_even(&self, axis: usize) -> bool {
        self.layout[axis] != Storage::Whole
    }

    #[inline]
    pub fn reduced_axes(&self) -> Range<usize> {
        self.kept..self.dims
    }

    /// The distributions of a cell, in their order.
    #[inline]
    pub fn contents(&self) -> &[Content] {
        &self.contents
    }

    /// Of the values of a cell, those of one distribution. None if the grid lacks it.
    pub fn content<'a>(&self, content: Content, values: &'a [f64]) -> &'a [f64] {
        let index = self.contents.iter().position(|&own| own == content);
        index.map_or(&[], |index| &values[index * self.node_count()..][..self.node_count()])
    }

    #[inline]
    pub fn content_of(&self, plane: usize) -> Content {
        if plane < self.plane_count() {
            Content::Molecules
        } else {
            self.contents[plane / self.plane_count()]
        }
    }

    /// The nodes that are held along `axis`. A reduced one has one, at zero.
    #[inline]
    pub fn held(&self, axis: usize) -> &[f64] {
        match self.layout[axis] {
            Storage::Whole => self.nodes(axis),
            Storage::Half => &self.nodes(axis)[self.points[axis] / 2..],
            Storage::Reduced => &[0.0],
        }
    }

    /// Their number on each of the `dims` axes.
    pub fn shape(&self) -> &[usize] {
        &self.shape[..self.dims]
    }

    /// The weight of one of them over the mean one.
    pub(super) fn share(&self, axis: usize, index: usize) -> f64 {
        let shares =
            self.axes[axis].shares.as_ref().filter(|_| self.layout[axis] != Storage::Reduced);
        shares.map_or(1.0, |shares| shares[self.points[axis] - self.shape[axis] + index])
    }

    /// For a gas with these degrees of freedom of rotation, which needs three dimensions.
    pub fn with_rotation(self, rotational_dof: usize) -> Self {
        assert!(rotational_dof == 0 || self.dims == 3);
        let layout = self.layout;
        Self { rotational_dof, ..self }.with_layout(layout)
    }

    pub fn rotational_dof(&self) -> usize {
        self.rotational_dof
    }

    /// Of translation and of rotation together.
    pub fn freedoms(&self) -> usize {
        self.dims + self.rotational_dof
    }

    /// The energy for a unit mass in which the other contents are counted. It makes them about as large as f
    /// in any units.
    pub fn energy_unit(&self) -> f64 {
        (self.max[0] / 6.0).powi(2)
    }

    pub fn axis(&self, axis: usize) -> &Axis {
        &self.axes[axis]
    }

    /// Whether vy and vz have the same nodes.
    pub fn has_twin_axes(&self) -> bool {
        let shape = |axis: usize| (self.points[axis], self.max[axis], self.is_graded(axis));
        shape(1) == shape(2)
    }

    pub fn is_graded(&self, axis: usize) -> bool {
        self.axes[axis].shares.is_some()
    }

    /// Each node's weight over the mean one, for f.
    pub fn shares(&self) -> impl Iterator<Item = f64> + '_ {
        let share = move |node: usize, axis: usize| {
            self.share(axis, node / self.stride(axis) % self.shape[axis])
        };
        (0..self.node_count()).map(move |node| match &self.listing {
            Some(listing) => listing.shares[node],
            None => (0..3).map(|axis| share(node, axis)).product(),
        })
    }

    /// Unless the weights are equal, the logarithms of the shares on a plane are this number plus this table.
    pub fn log_shares(&self, plane: usize) -> Option<(f64, &[f64])> {
        let table = &self.planes.log_shares.as_ref()?[self.table_range(plane)];
        let share = match &self.listing {
            Some(listing) => listing.stack.as_ref().map_or(1.0, |stack| stack.planes[plane].1),
            None => self.share(self.plane_axes()[0], plane),
        };
        Some((share.ln(), table))
    }

    /// The widest gap along `axis` between the nodes that a gas of this velocity and thermal speed covers.
    pub fn gap(&self, axis: usize, velocity: [f64; 3], thermal: f64) -> f64 {
        self.curved_gap(axis, velocity, thermal).unwrap_or_else(|| match self.is_graded(axis) {
            true => self.axes[axis].gap(velocity[axis].abs() + 1.5 * thermal),
            false => self.spacing(axis),
        })
    }

    pub fn dims(&self) -> usize {
        self.dims
    }

    /// The node count of each of the `dims` axes.
    pub fn points(&self) -> &[usize] {
        &self.points[..self.dims]
    }

    /// The half-width of each of the `dims` axes.
    pub fn max(&self) -> &[f64] {
        &self.max[..self.dims]
    }

    pub fn nodes(&self, axis: usize) -> &[f64] {
        &self.axes[axis].nodes
    }

    /// On a graded axis, the mean one.
    pub fn spacing(&self, axis: usize) -> f64 {
        self.spacings[axis]
    }

    /// That of the box.
    pub fn fastest(&self, axis: usize) -> f64 {
        -self.nodes(axis)[0]
    }

    /// Nodes among which any convex function of the velocity is about its greatest, but for its sign.
    pub fn outermost(&self) -> Vec<[f64; 3]> {
        let corner = |[y, z]: [f64; 2]| [self.fastest(0), y * self.fastest(1), z * self.fastest(2)];
        let corners = || [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]].map(corner).into();
        let listing = self.listing.as_ref().filter(|_| self.design().is_some());
        listing.map_or_else(corners, |listing| listing.outermost.clone())
    }

    #[inline]
    pub fn node_count(&self) -> usize {
        self.planes.count * self.planes.size
    }

    /// The number of values in a cell.
    #[inline]
    pub fn size(&self) -> usize {
        self.node_count() * self.contents.len()
    }

    /// The number of the planes of f.
    #[inline]
    pub fn plane_count(&self) -> usize {
        self.planes.count
    }

    /// The velocity across a plane.
    #[inline]
    pub fn across(&self, plane: usize) -> f64 {
        self.planes.across[plane]
    }

    /// The quadrature weight of every value that is held. The value includes its node's [share](Self::shares).
    #[inline]
    pub fn weight(&self) -> f64 {
        (0..3)
            .map(|axis| {
                self.spacings[axis] * if self.layout[axis] == Storage::Half { 2.0 } else { 1.0 }
            })
            .product()
    }

    /// How far apart in memory the neighbours along `axis` are.
    pub fn stride(&self, axis: usize) -> usize {
        self.shape[axis + 1..].iter().product()
    }

    /// The velocity of every value, in storage order. For set-up and tests; steps work plane by plane.
    pub fn velocities(&self) -> impl Iterator<Item = [f64; 3]> + '_ {
        let is_stacked = self.planes.axes[0] == 0;
        self.planes.across.iter().enumerate().flat_map(move |(plane, &c)| {
            let [first, second] = self.in_plane(plane);
            first
                .iter()
                .zip(second)
                .map(move |(&a, &b)| if is_stacked { [c, a, b] } else { [a, b, c] })
        })
    }

    /// Along the storage order, the velocity on `axis` is negative for this many nodes, then
    /// positive for as many, and so on.
    pub fn run_length(&self, axis: usize) -> usize {
        self.stride(axis) * self.shape[axis] / 2
    }

    /// The greatest speed of a node along `direction`.
    pub fn fastest_along(&self, direction: [f64; 3]) -> f64 {
        (0..self.dims).map(|axis| direction[axis].abs() * self.fastest(axis)).sum()
    }

    /// On a plane, the velocity along `direction` is a constant plus multiples of the two
    /// [tables](Self::in_plane).
    #[inline]
    pub fn speed_along(&self, direction: [f64; 3], plane: usize) -> [f64; 3] {
        let axes = self.plane_axes();
        let [across, first, second] = axes.map(|axis| direction[axis]);
        [across * self.across(plane), first, second]
    }

    #[inline]
    pub fn plane_size(&self) -> usize {
        self.planes.size
    }

    /// The axis that numbers the planes, then the two that lie in them.
    #[inline]
    pub fn plane_axes(&self) -> [usize; 3] {
        self.planes.axes
    }

    /// On a plane, the velocity along `axis` is `constant + slope * table`.
    pub fn speed(&self, axis: usize, plane: usize) -> (f64, f64, &[f64]) {
        let axes = self.plane_axes();
        let table = self.in_plane(plane)[usize::from(axis == axes[2])];
        if axis == axes[0] { (self.across(plane), 0.0, table) } else { (0.0, 1.0, table) }
    }

    /// Whether all the planes have the same velocities in them.
    #[inline]
    pub fn has_like_planes(&self) -> bool {
        self.planes.stride == 0
    }

    /// Where a plane lies in a table of f's nodes, or in one that all the planes share.
    #[inline(always)]
    pub fn table_range(&self, plane: usize) -> Range<usize> {
        let Planes { count, size, stride, .. } = self.planes;
        let start = if stride == 0 { 0 } else { plane % count * stride };
        start..start + size
    }

    #[inline(always)]
    pub fn in_plane(&self, plane: usize) -> [&[f64]; 2] {
        let ([first, second], range) = (&self.planes.velocities, self.table_range(plane));
        [&first[range.clone()], &second[range]]
    }
}
