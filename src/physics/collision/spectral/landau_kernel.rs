//! The Fourier transform of the Landau kernel `A(z) = |z|^gamma (|z|^2 I - z z)`.
//!
//! The kernel is cut at the faces of the velocity box, so each velocity meets the nearest periodic
//! image of every other. A cut at a sphere would leave the corners of the box without diffusion.

use std::f64::consts::PI;

use super::modes::graded_rule;
use crate::velocity::VelocityGrid;

/// `int A_ij(z) exp(-i k.z) dz` over the box, for one component. It is real.
pub struct KernelComponent {
    /// Whether the component is odd along each axis.
    odd: [bool; 3],
    counts: [usize; 3],
    /// The modes with no negative wave number, row-major.
    values: Vec<f64>,
}

impl KernelComponent {
    /// A product quadrature over one octant, summed axis by axis.
    pub fn new(grid: &VelocityGrid, gamma: f64, row: usize, column: usize) -> Self {
        let odd = std::array::from_fn(|axis| (axis == row) != (axis == column));
        let axes = [0, 1, 2].map(|axis| AxisRule::new(grid, axis, odd[axis]));
        let kernel = |z: [f64; 3]| {
            let square = z[0] * z[0] + z[1] * z[1] + z[2] * z[2];
            // Two sines carry the square of the imaginary unit, which cancels the sign of -z z.
            let entry = if row == column { square - z[row] * z[row] } else { z[row] * z[column] };
            entry * square.powf(0.5 * gamma)
        };
        let line = |x: f64, y: f64| axes[2].integrate(|z| [kernel([x, y, z])]);
        let values = axes[0].integrate(|x| axes[1].integrate(|y| line(x, y)));
        Self { odd, counts: axes.each_ref().map(|axis| axis.modes), values }
    }

    pub fn at(&self, mode: [i32; 3]) -> f64 {
        let index = (0..3)
            .fold(0, |index, axis| index * self.counts[axis] + mode[axis].unsigned_abs() as usize);
        let flips = (0..3).filter(|&axis| self.odd[axis] && mode[axis] < 0).count();
        if flips % 2 == 0 { self.values[index] } else { -self.values[index] }
    }
}

/// The cosine or sine transform along one axis. Along an axis that the grid lacks, it is the value at zero.
struct AxisRule {
    modes: usize,
    /// Each node, with its weight in each mode.
    nodes: Vec<(f64, Vec<f64>)>,
}

impl AxisRule {
    fn new(grid: &VelocityGrid, axis: usize, odd: bool) -> Self {
        let Some(&max) = grid.max().get(axis) else {
            return Self { modes: 1, nodes: vec![(0.0, vec![1.0])] };
        };
        let modes = grid.points()[axis] / 2;
        let wave = if odd { f64::sin } else { f64::cos };
        let weights = |(z, weight): (f64, f64)| {
            (z, (0..modes).map(|mode| 2.0 * weight * wave(PI * mode as f64 * z / max)).collect())
        };
        Self { modes, nodes: graded_rule(max, modes).into_iter().map(weights).collect() }
    }

    /// Transforms an integrand with several values. The result holds those of each mode in turn.
    fn integrate<Values: AsRef<[f64]>>(&self, integrand: impl Fn(f64) -> Values) -> Vec<f64> {
        let mut sums = Vec::new();
        for (node, weights) in &self.nodes {
            let values = integrand(*node);
            let values = values.as_ref();
            sums.resize(self.modes * values.len(), 0.0);
            for (sums, weight) in sums.chunks_exact_mut(values.len()).zip(weights) {
                sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
            }
        }
        sums
    }
}
