//! The implicit solve of the linear Fokker-Planck penalty `P h = div(M grad(h/M))` of Jin and Yan
//! (2011).
//!
//! P is a sum of tridiagonal matrices, one an axis. All axes but the first are diagonalised, which
//! leaves one tridiagonal system along vx for each transverse mode. The solve is exact: factoring
//! it by axis would stop the relaxation at large steps.

use super::axis_product::along_axis;
use crate::linalg::diagonalize;
use crate::simd::elementary::exp;
use crate::simd::loops::{max, min, update};
use crate::simd::{Buffer, vectorized};
use crate::velocity::{Maxwellian, VelocityGrid};

/// The square root of a factor of M, at a node where M is `exp(-exponent)` of its peak.
///
/// Diagonalising divides by it, which would magnify the noise in the tails of h past all its
/// digits. Below `exp(-20)`, M therefore goes on as a power of the speed. A constant floor would
/// not do: without a drift towards the centre the penalty does not bound the operator.
#[inline(always)]
fn root_of_factor(exponent: f64) -> f64 {
    let excess = 1.0 + max(exponent - 20.0, 0.0) / 6.0;
    exp(-0.5 * min(exponent, 20.0)) / (excess * excess * excess)
}

#[derive(Clone)]
struct Axis {
    /// What leaves through each end of the box, over the coupling of two nodes.
    leak: f64,
    /// The square root of the factor of M.
    root: Vec<f64>,
    /// The diagonal of P, and after `diagonalize` its eigenvalues.
    diagonal: Vec<f64>,
    off_diagonal: Vec<f64>,
    /// Node values to modes, and back, as matrices that multiply from the right.
    forward: Buffer,
    backward: Buffer,
}

impl Axis {
    fn new(points: usize, leak: f64) -> Self {
        let (line, square) = (vec![0.0; points], Buffer::zeros(points * points));
        Self {
            leak,
            root: line.clone(),
            diagonal: line.clone(),
            off_diagonal: line,
            forward: square.clone(),
            backward: square,
        }
    }

    /// The symmetric form of P.
    #[inline(always)]
    fn assemble(&mut self, grid: &VelocityGrid, equilibrium: &Maxwellian, axis: usize) {
        let (mean, rate) = (equilibrium.gas().velocity[axis], 0.5 / equilibrium.width());
        for (root, v) in self.root.iter_mut().zip(grid.held(axis)) {
            *root = root_of_factor(rate * (v - mean) * (v - mean));
        }
        let coupling = grid.spacing(axis).powi(-2);
        self.off_diagonal.fill(coupling);
        for (j, diagonal) in self.diagonal.iter_mut().enumerate() {
            let beside = |k: usize| self.root.get(k).copied().unwrap_or(0.0);
            *diagonal = -coupling * (beside(j.wrapping_sub(1)) + beside(j + 1)) / self.root[j];
        }
        // Nothing crosses the middle of an axis that is held by half.
        for end in [0, self.root.len() - 1].into_iter().skip(usize::from(grid.is_even(axis))) {
            self.diagonal[end] -= self.leak * coupling;
        }
    }

    #[inline(always)]
    fn diagonalize(&mut self) {
        let n = self.root.len();
        diagonalize(&mut self.diagonal, &mut self.off_diagonal, &mut self.backward);
        let (forward, backward) = (&mut self.forward[..], &mut self.backward[..]);
        for (j, root) in self.root.iter().enumerate() {
            let inverse = root.recip();
            for k in 0..n {
                forward[j * n + k] = backward[k * n + j] * inverse;
                backward[k * n + j] *= root;
            }
        }
    }
}

#[derive(Clone)]
pub struct FokkerPlanck {
    axes: Vec<Axis>,
    /// `1 - z lambda` for each transverse mode.
    shifts: Buffer,
    spare: Buffer,
}

impl FokkerPlanck {
    /// The operator is periodic, so it sees a jump between the ends of the box where P sees none.
    /// Where it diffuses fastest at the ends, they must be `absorbing` for P to bound it.
    pub fn new(grid: &VelocityGrid, absorbing: bool) -> Self {
        let leak = if absorbing { 2.0 } else { 0.0 };
        Self {
            axes: grid.shape().iter().map(|&points| Axis::new(points, leak)).collect(),
            shifts: Buffer::zeros(grid.stride(0)),
            spare: Buffer::zeros(grid.size()),
        }
    }

    /// `values = (I - z P)^-1 values`, in 2V or 3V.
    pub fn solve(
        &mut self,
        grid: &VelocityGrid,
        equilibrium: &Maxwellian,
        z: f64,
        values: &mut [f64],
    ) {
        let Self { axes, shifts, spare } = self;
        let (mut held, mut free) = (values, &mut spare[..]);
        shifts.fill(1.0);
        axes[0].assemble(grid, equilibrium, 0);
        for (index, axis) in axes.iter_mut().enumerate().skip(1) {
            vectorized(
                #[inline(always)]
                || {
                    axis.assemble(grid, equilibrium, index);
                    axis.diagonalize();
                },
            );
            let modes =
                shifts.chunks_exact_mut(grid.stride(index)).zip(axis.diagonal.iter().cycle());
            for (shifts, eigenvalue) in modes {
                shifts.iter_mut().for_each(|shift| *shift -= z * eigenvalue.min(0.0));
            }
            along_axis(grid.shape(), index, &axis.forward, held, free);
            std::mem::swap(&mut held, &mut free);
        }
        solve_along_vx(&axes[0], z, shifts, held, free);
        for (index, axis) in axes.iter().enumerate().skip(1) {
            along_axis(grid.shape(), index, &axis.backward, held, free);
            std::mem::swap(&mut held, &mut free);
        }
    }
}

/// Gaussian elimination on `(shift - z P_x) x = values`, for all the shifts at once. The matrix is
/// diagonally dominant by columns, so it needs no pivoting.
fn solve_along_vx(
    axis: &Axis,
    z: f64,
    shifts: &[f64],
    values: &mut [f64],
    reciprocals: &mut [f64],
) {
    let (width, coupling) = (shifts.len(), z * axis.off_diagonal[0]);
    let top = z * axis.diagonal[0];
    update(&mut reciprocals[..width], [shifts], move |_, [shift]| 1.0 / (shift - top));
    for j in 1..axis.root.len() {
        let (diagonal, lower) = (z * axis.diagonal[j], coupling * axis.root[j] / axis.root[j - 1]);
        let (reciprocal_above, reciprocal) =
            reciprocals[(j - 1) * width..][..2 * width].split_at_mut(width);
        let (above, row) = values[(j - 1) * width..][..2 * width].split_at_mut(width);
        update(row, [above, reciprocal_above], move |value, [above, r]| value + lower * r * above);
        update(reciprocal, [shifts, reciprocal_above], move |_, [shift, r]| {
            1.0 / (shift - diagonal - coupling * coupling * r)
        });
    }
    for j in (0..axis.root.len()).rev() {
        let (row, below) = values[j * width..].split_at_mut(width);
        let reciprocal = &reciprocals[j * width..];
        if let Some(next) = axis.root.get(j + 1) {
            let upper = coupling * axis.root[j] / next;
            update(row, [reciprocal, below], move |value, [r, below]| r * (value + upper * below));
        } else {
            update(row, [reciprocal], |value, [r]| r * value);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::velocity::Primitive;

    /// P, from its definition as a difference of fluxes.
    fn apply(grid: &VelocityGrid, equilibrium: &Maxwellian, h: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; h.len()];
        for axis in 0..grid.dims() {
            let (stride, n, gas) = (grid.stride(axis), grid.points()[axis], equilibrium.gas());
            let factor = |j: usize| {
                root_of_factor(
                    (grid.nodes(axis)[j] - gas.velocity[axis]).powi(2) / (2.0 * gas.temperature),
                )
                .powi(2)
            };
            for node in (0..h.len()).filter(|node| node / stride % n + 1 < n) {
                let [here, next] = [0, 1].map(|offset| factor(node / stride % n + offset));
                let flux = (here * next).sqrt() * (h[node + stride] / next - h[node] / here);
                out[node] += flux / grid.spacing(axis).powi(2);
                out[node + stride] -= flux / grid.spacing(axis).powi(2);
            }
        }
        out
    }

    #[test]
    fn the_solve_inverts_the_penalty_for_warm_and_very_cold_gas() {
        for (dims, temperature, z) in [(2, 1.0, 0.01), (2, 0.1, 1e4), (3, 1.0, 1e4), (3, 0.2, 1.0)]
        {
            let grid = VelocityGrid::new(&[20, 26, 18][..dims], &[6.0, 7.0, 5.0][..dims]);
            let mut equilibrium = Maxwellian::new(&grid);
            equilibrium
                .sample(&grid, Primitive { density: 1.0, velocity: [0.4, -0.3, 0.0], temperature });
            let mut truth = vec![0.0; grid.size()];
            equilibrium.fill(&grid, &mut truth);
            for (j, value) in truth.iter_mut().enumerate() {
                *value = (*value + 1e-7) * (0.9 * j as f64).sin();
            }
            let penalty = apply(&grid, &equilibrium, &truth);
            let mut values: Vec<f64> = truth.iter().zip(penalty).map(|(h, p)| h - z * p).collect();
            FokkerPlanck::new(&grid, false).solve(&grid, &equilibrium, z, &mut values);
            let error = values
                .iter()
                .zip(&truth)
                .map(|(a, b)| (a - b).abs())
                .max_by(f64::total_cmp)
                .unwrap();
            assert!(error < 1e-9, "{dims}V at T = {temperature}: {error:e}");
        }
    }
}
