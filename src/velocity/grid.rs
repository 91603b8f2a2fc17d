//! The velocity grid.

use super::axis::Axis;
use crate::simd::Buffer;

/// `points` nodes an axis at `-L + (j + 1/2) 2L/points`. Values are stored row-major: vx varies
/// slowest. Axes past `dims` have one node, at zero.
///
/// Loops see the grid as a few *planes*, each a flat run of nodes that fits the first-level cache:
/// one plane for each vx in 3V, and a single one otherwise. That keeps them long enough to
/// vectorise, and the same in every dimension.
///
/// On a graded axis, a node holds f times its share of the weight, so that every sum is a plain one.
/// For a gas that rotates, the planes of f are followed by as many of g, its energy of rotation at
/// each velocity. Transport then treats the two as one.
#[derive(Clone, Debug)]
pub struct VelocityGrid {
    dims: usize,
    points: [usize; 3],
    max: [f64; 3],
    spacings: [f64; 3],
    axes: [Axis; 3],
    rotational_dof: usize,
    /// The two velocity components that vary within a plane, node by node.
    in_plane: [Buffer; 2],
    /// If an axis is graded, the logarithms of the shares of a plane's nodes.
    log_shares: Option<Buffer>,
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
        let [first, second] = [0, 1].map(|k| &axes[k + usize::from(dims == 3)]);
        let (rows, columns) = (&first.nodes, &second.nodes);
        let log =
            |axis: &Axis, node: usize| axis.shares.as_ref().map_or(0.0, |shares| shares[node].ln());
        let logs = (0..rows.len() * columns.len())
            .map(|node| log(first, node / columns.len()) + log(second, node % columns.len()));
        let log_shares = graded.contains(&true).then(|| logs.collect());
        let in_plane = [
            rows.iter().flat_map(|&v| columns.iter().map(move |_| v)).collect(),
            rows.iter().flat_map(|_| columns.iter().copied()).collect(),
        ];
        let spacings = std::array::from_fn(|axis| 2.0 * max[axis] / points[axis] as f64);
        Self { dims, points, max, spacings, axes, rotational_dof: 0, in_plane, log_shares }
    }

    /// For a gas with these degrees of freedom of rotation, which needs three dimensions.
    pub fn with_rotation(self, rotational_dof: usize) -> Self {
        assert!(rotational_dof == 0 || self.dims == 3);
        Self { rotational_dof, ..self }
    }

    pub fn rotational_dof(&self) -> usize {
        self.rotational_dof
    }

    /// Of translation and of rotation together.
    pub fn freedoms(&self) -> usize {
        self.dims + self.rotational_dof
    }

    /// The energy for a unit mass in which g is counted. It makes g about as large as f in any units.
    pub fn rotational_unit(&self) -> f64 {
        (self.max[0] / 6.0).powi(2)
    }

    pub fn axis(&self, axis: usize) -> &Axis {
        &self.axes[axis]
    }

    pub fn is_graded(&self, axis: usize) -> bool {
        self.axes[axis].shares.is_some()
    }

    /// Each node's weight over the mean one, for f.
    pub fn shares(&self) -> impl Iterator<Item = f64> + '_ {
        let share = move |node: usize, axis: usize| {
            let shares = self.axes[axis].shares.as_ref();
            shares.map_or(1.0, |shares| shares[node / self.stride(axis) % self.points[axis]])
        };
        (0..self.node_count()).map(move |node| (0..3).map(|axis| share(node, axis)).product())
    }

    /// If an axis is graded, the logarithms of the shares on a plane are this number plus this table.
    pub fn log_shares(&self, plane: usize) -> Option<(f64, &[f64])> {
        let across = self.axes[self.plane_axes()[0]].shares.as_ref();
        self.log_shares
            .as_ref()
            .map(|table| (across.map_or(0.0, |shares| shares[plane].ln()), &table[..]))
    }

    /// The widest gap along `axis` between the nodes that a gas of this speed and thermal speed covers.
    pub fn gap(&self, axis: usize, speed: f64, thermal: f64) -> f64 {
        if self.is_graded(axis) {
            self.axes[axis].gap(speed.abs() + 1.5 * thermal)
        } else {
            self.spacing(axis)
        }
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

    pub fn fastest(&self, axis: usize) -> f64 {
        -self.nodes(axis)[0]
    }

    pub fn node_count(&self) -> usize {
        self.points.iter().product()
    }

    /// The number of values in a cell: those of f, and then those of g.
    pub fn size(&self) -> usize {
        self.node_count() << usize::from(self.rotational_dof > 0)
    }

    /// The number of the planes of f.
    #[inline]
    pub fn plane_count(&self) -> usize {
        self.points[self.plane_axes()[0]]
    }

    /// The velocity across a plane, of f or of g.
    #[inline]
    pub fn across(&self, plane: usize) -> f64 {
        let nodes = self.nodes(self.plane_axes()[0]);
        nodes[plane.checked_sub(nodes.len()).unwrap_or(plane)]
    }

    /// The quadrature weight of every node.
    pub fn weight(&self) -> f64 {
        self.spacings.iter().product()
    }

    /// How far apart in memory the neighbours along `axis` are.
    pub fn stride(&self, axis: usize) -> usize {
        self.points[axis + 1..].iter().product()
    }

    /// The velocity of every value, in storage order. For set-up and tests; steps work plane by plane.
    pub fn velocities(&self) -> impl Iterator<Item = [f64; 3]> + '_ {
        let [x, y, z] = [0, 1, 2].map(|axis| self.nodes(axis));
        x.iter().cycle().take(self.size() / self.stride(0)).flat_map(move |&vx| {
            y.iter().flat_map(move |&vy| z.iter().map(move |&vz| [vx, vy, vz]))
        })
    }

    /// Along the storage order, the velocity on `axis` is negative for this many nodes, then
    /// positive for as many, and so on.
    pub fn run_length(&self, axis: usize) -> usize {
        self.stride(axis) * self.points[axis] / 2
    }

    /// `out(v) = f(v')`, where v' is v with its components on the `reversed` axes turned round.
    pub fn mirror(&self, reversed: [bool; 3], f: &[f64], out: &mut [f64]) {
        let ([outer, inner, last], points) = (self.plane_axes(), self.points);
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

    pub fn plane_size(&self) -> usize {
        self.in_plane[0].len()
    }

    /// The axis that numbers the planes, then the two that lie in them.
    pub fn plane_axes(&self) -> [usize; 3] {
        if self.dims == 3 { [0, 1, 2] } else { [2, 0, 1] }
    }

    /// On a plane, the velocity along `axis` is `constant + slope * table`.
    pub fn speed(&self, axis: usize, plane: usize) -> (f64, f64, &[f64]) {
        let axes = self.plane_axes();
        let table = &self.in_plane[usize::from(axis == axes[2])];
        if axis == axes[0] { (self.across(plane), 0.0, table) } else { (0.0, 1.0, table) }
    }

    #[inline(always)]
    pub fn in_plane(&self) -> [&[f64]; 2] {
        [&self.in_plane[0], &self.in_plane[1]]
    }
}
