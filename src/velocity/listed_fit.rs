//! Fitting the Maxwellian on a listed set, where its sums are not products over the axes.

use super::exponent::Exponent;
use super::factors::{Factors, Shape};
use super::gaussian::gaussian;
use super::grad::Frame;
use super::grid::VelocityGrid;
use super::listing::Listing;
use super::moments::Primitive;
use crate::linalg::{Matrix3, inverse3};
use crate::simd::vectorized_fused;

fn times(matrix: &Matrix3, vector: [f64; 3]) -> [f64; 3] {
    matrix.map(|row| dot(row, vector))
}

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

impl Factors {
    /// Newton's method for the discrete equilibrium `exp(a + b.c + q |c|^2)`, with `c = v - u`. Its Jacobian is
    /// the covariance of c and `s = |c|^2`, and `g = s - k.c` is the part of s that is not correlated with c.
    pub(super) fn fit_listed(&mut self, grid: &VelocityGrid, listing: &Listing, gas: Primitive) {
        const ITERATIONS: usize = 16;
        let (kept, u) = (grid.reduced_axes().start, gas.velocity);
        let is_odd = [0, 1, 2].map(|axis| f64::from(axis < kept && !grid.is_even(axis)));
        let widest = grid.max().iter().fold(0.0_f64, |widest, max| widest.max(max * max));
        let (mut linear, mut width, mut is_last) = ([0.0; 3], gas.temperature, false);
        for _ in 0..ITERATIONS {
            self.width = width;
            let centre = [0, 1, 2].map(|axis| u[axis] + linear[axis] * width);
            let rates = [0, 1, 2].map(|axis| if axis < kept { -0.5 / width } else { 0.0 });
            let mut exponent = Exponent { centre, rates, peak: 1.0, inverse: None };
            let odd = [1.0, is_odd[0], is_odd[1], is_odd[2], 1.0];
            let gram = exponent.gram(listing, u);
            let sums: [[f64; 5]; 5] =
                std::array::from_fn(|i| std::array::from_fn(|j| odd[i] * odd[j] * gram[i][j]));
            let means = sums[0].map(|sum| sum / sums[0][0]);
            let covariance = |i: usize, j: usize| sums[i][j] / sums[0][0] - means[i] * means[j];
            let padding =
                |i: usize, j: usize| if i == j { (1.0 - is_odd[i] + 1e-14) * width } else { 0.0 };
            let (inverse, _) = inverse3(
                &[0, 1, 2].map(|i| [0, 1, 2].map(|j| covariance(1 + i, 1 + j) + padding(i, j))),
            );
            let (miss, coupling) =
                ([means[1], means[2], means[3]], [1, 2, 3].map(|i| covariance(i, 4)));
            let skews = times(&inverse, coupling);
            let (mut square, mut norm) = (means[4], covariance(4, 4) - dot(skews, coupling));
            // The projection reads only the sums of these over the axes, and the skews.
            let (variance, excess) = (square / kept as f64, norm / kept as f64);
            for (axis, shape) in self.shapes[..kept].iter_mut().enumerate() {
                let third = skews[axis] * variance;
                let fourth = variance * variance + skews[axis] * third + excess;
                *shape = Shape { mean: u[axis] + miss[axis], variance, third, fourth };
            }
            for axis in grid.reduced_axes() {
                let (factor, nodes) = (&mut self.factors[axis], grid.axis(axis));
                let powers = vectorized_fused(
                    #[inline(always)]
                    |fused| gaussian(fused, factor, nodes, [0.0, -0.5 / width, 0.0]),
                );
                let Shape { variance, fourth, .. } = self.measure(grid, axis, powers, 0.0);
                self.scale_factor(axis, 1.0 / (powers[0] * grid.spacing(axis)), powers);
                (square, norm) = (square + variance, norm + fourth - variance * variance);
            }
            (exponent.peak, exponent.inverse) = (1.0 / (sums[0][0] * grid.weight()), Some(inverse));
            self.set_exponent(exponent);

            let lack = grid.dims() as f64 * gas.temperature - square;
            let speed = gas.temperature.sqrt() + gas.speed();
            let error = (4.0 * dot(miss, miss).sqrt()).max(lack.abs() / gas.temperature.sqrt());
            if is_last || error < 4e-15 * speed {
                break;
            }
            // Newton's method squares the error, so that what is left of this one is round-off.
            is_last = error < 2e-9 * gas.temperature.sqrt();
            // The limits keep the shape sensible when the set has no such equilibrium.
            let quadratic = -0.5 / width;
            let change = ((lack + dot(skews, miss)) / norm).max(quadratic).min(-0.5 * quadratic);
            width = (-0.5 / (quadratic + change)).min(widest).max(0.25 * gas.temperature);
            for (axis, pull) in times(&inverse, miss).into_iter().enumerate().take(kept) {
                let limit = grid.max()[axis] / width;
                linear[axis] = (linear[axis] - pull - skews[axis] * change).max(-limit).min(limit);
            }
        }
        self.gas = gas;
        self.set_rotation(grid, gas.temperature);
    }

    /// Without allocating.
    pub(super) fn set_exponent(&mut self, exponent: Exponent) {
        self.exponent.iter_mut().for_each(|own| **own = exponent);
    }

    /// The integrals of one factor times the powers of c along its axis.
    pub(super) fn axis_sums(&self, grid: &VelocityGrid, axis: usize) -> [f64; 8] {
        let frame = Frame::of(self);
        grid.nodes(axis).iter().zip(&*self.factors[axis]).fold([0.0; 8], |sums, (&v, m)| {
            let powers = frame.powers(axis, v, m * grid.spacing(axis));
            std::array::from_fn(|p| sums[p] + powers[p])
        })
    }
}
