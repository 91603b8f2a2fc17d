//! The uniform velocity grid.

use crate::simd::Buffer;

/// `points` nodes an axis at `-L + (j + 1/2) 2L/points`. Values are stored row-major: vx varies
/// slowest. Axes past `dims` have one node, at zero.
///
/// Loops see the grid as a few *planes*, each a flat run of nodes that fits the first-level cache:
/// one plane for each vx in 3V, and a single one otherwise. That keeps them long enough to
/// vectorise, and the same in every dimension.
#[derive(Clone, Debug)]
pub struct VelocityGrid {
    dims: usize,
    points: [usize; 3],
    max: [f64; 3],
    spacings: [f64; 3],
    nodes: [Vec<f64>; 3],
    /// The two velocity components that vary within a plane, node by node.
    in_plane: [Buffer; 2],
}

impl VelocityGrid {
    /// One even count and one half-width for each dimension.
    pub fn new(points: &[usize], max: &[f64]) -> Self {
        let dims = points.len();
        assert!((1..=3).contains(&dims) && max.len() == dims && points.iter().all(|n| n % 2 == 0));
        let points: [usize; 3] = std::array::from_fn(|axis| points.get(axis).copied().unwrap_or(1));
        let max: [f64; 3] = std::array::from_fn(|axis| max.get(axis).copied().unwrap_or(0.5));
        let nodes: [Vec<f64>; 3] = std::array::from_fn(|axis| {
            let count = points[axis] as f64;
            (0..points[axis]).map(|j| (2.0 * j as f64 + 1.0 - count) * max[axis] / count).collect()
        });
        let (rows, columns) =
            if dims == 3 { (&nodes[1], &nodes[2]) } else { (&nodes[0], &nodes[1]) };
        let in_plane = [
            rows.iter().flat_map(|&v| columns.iter().map(move |_| v)).collect(),
            rows.iter().flat_map(|_| columns.iter().copied()).collect(),
        ];
        let spacings = std::array::from_fn(|axis| 2.0 * max[axis] / points[axis] as f64);
        Self { dims, points, max, spacings, nodes, in_plane }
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
        &self.nodes[axis]
    }

    pub fn spacing(&self, axis: usize) -> f64 {
        self.spacings[axis]
    }

    pub fn fastest(&self, axis: usize) -> f64 {
        -self.nodes[axis][0]
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.points.iter().product()
    }

    /// The quadrature weight of every node.
    pub fn weight(&self) -> f64 {
        self.spacings.iter().product()
    }

    /// How far apart in memory the neighbours along `axis` are.
    pub fn stride(&self, axis: usize) -> usize {
        self.points[axis + 1..].iter().product()
    }

    /// Every node's velocity, in storage order. For set-up and tests; steps work plane by plane.
    pub fn velocities(&self) -> impl Iterator<Item = [f64; 3]> + '_ {
        let [x, y, z] = &self.nodes;
        x.iter().flat_map(move |&vx| {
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
            let source = image(outer, row / points[inner]) * points[inner]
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
        [across * self.nodes[axes[0]][plane], first, second]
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
        if axis == axes[0] { (self.nodes[axis][plane], 0.0, table) } else { (0.0, 1.0, table) }
    }

    #[inline(always)]
    pub fn in_plane(&self) -> [&[f64]; 2] {
        [&self.in_plane[0], &self.in_plane[1]]
    }
}
