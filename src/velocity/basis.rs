//! Grad's polynomials, made orthonormal under the shape of one Maxwellian.

use super::columns::Entry;
use super::factors::Factors;
use super::grad::{Frame, GRAD, Grad, Present, Square, apply, products};
use super::grid::VelocityGrid;
use crate::linalg::cholesky;
use crate::simd::vectorized;

#[derive(Clone, Debug)]
pub struct Basis {
    pub frame: Frame,
    present: Present,
    /// The Cholesky factor of the Gram matrix, and the inverses of its diagonal.
    lower: Square,
    inverses: [f64; GRAD],
}

impl Basis {
    pub fn of(grid: &VelocityGrid, shape: &Factors) -> Self {
        let (frame, present) = (Frame::of(shape), Present::on(grid));
        let mut lower = match shape.power_sums(grid, None) {
            Some(sums) => products(grid, |[p, q, r]| sums[p][q][r]),
            None => {
                let [x, y, z] = [0, 1, 2].map(|axis| shape.axis_sums(grid, axis));
                products(grid, |[p, q, r]| x[p] * y[q] * z[r])
            }
        };
        // A gas that covers only two nodes of an axis has no room for a cubic.
        cholesky(&mut lower, present.all(), |_| 1e-8);
        let mut inverses = [0.0; GRAD];
        present.all().for_each(|i| inverses[i] = lower[i][i].recip());
        Self { frame, present, lower, inverses }
    }

    fn orthonormal<E: Entry>(&self, plain: &[E; GRAD]) -> [E; GRAD] {
        vectorized(
            #[inline(always)]
            || {
                let mut out = [E::default(); GRAD];
                for (place, i) in self.present.all().enumerate() {
                    let mut rest = plain[i];
                    for k in self.present.first(place) {
                        rest = rest - out[k] * self.lower[i][k];
                    }
                    out[i] = rest * self.inverses[i];
                }
                out
            },
        )
    }

    pub fn split<E: Entry>(&self, plain: &[E; GRAD]) -> [E; GRAD] {
        let mut split = self.orthonormal(plain);
        split[..5].copy_from_slice(&Frame::GRID.convert(self.frame, plain)[..5]);
        split
    }

    /// The orthonormal components of what has these split moments.
    fn components<E: Entry>(&self, split: &[E; GRAD]) -> [E; GRAD] {
        let mut components = self.orthonormal(&self.frame.convert(Frame::GRID, split));
        components[5..].copy_from_slice(&split[5..]);
        components
    }

    pub fn plain<E: Entry>(&self, split: &[E; GRAD]) -> [E; GRAD] {
        apply(&self.lower, &self.components(split))
    }

    /// The plain moments of the shape times the square of the speed along `normal`.
    pub fn of_square(&self, normal: [f64; 3]) -> Grad {
        let Frame { velocity, speed } = self.frame;
        let (mean, [x, y, z]) =
            ((0..3).map(|k| velocity[k] * normal[k]).sum::<f64>(), normal.map(|part| speed * part));
        let mut p = Grad::default();
        p[..4].copy_from_slice(&[mean, 2.0 * x, 2.0 * y, 2.0 * z].map(|part| mean * part));
        // The square of cx is what is left of the energy.
        p[4..8].copy_from_slice(&[2.0 * x * x, -2.0 * x * x, y * y - x * x, z * z - x * x]);
        p[8..11].copy_from_slice(&[2.0 * x * y, 2.0 * x * z, 2.0 * y * z]);
        let mut components = Grad::default();
        for k in self.present.all() {
            components[k] = self.present.all().map(|i| self.lower[i][k] * p[i]).sum();
        }
        apply(&self.lower, &components)
    }

    /// The polynomial whose product with the shape has these split moments.
    pub fn polynomial<E: Entry>(&self, split: &[E; GRAD]) -> [E; GRAD] {
        let components = self.components(split);
        vectorized(
            #[inline(always)]
            || {
                let mut p = [E::default(); GRAD];
                for (place, i) in self.present.all().enumerate().rev() {
                    let mut rest = components[i];
                    for k in self.present.all().skip(place + 1) {
                        rest = rest - p[k] * self.lower[k][i];
                    }
                    p[i] = rest * self.inverses[i];
                }
                p
            },
        )
    }
}
