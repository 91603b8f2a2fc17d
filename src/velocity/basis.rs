//! Grad's polynomials, made orthonormal under the shape of one Maxwellian.

use super::columns::Entry;
use super::factors::Factors;
use super::grad::{Frame, GRAD, Present, Square, apply, products};
use super::grid::VelocityGrid;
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
        let [x, y, z] = [0, 1, 2].map(|axis| {
            grid.nodes(axis).iter().zip(&*shape.factors[axis]).fold([0.0; 8], |sums, (&v, m)| {
                let powers = frame.powers(axis, v, m * grid.spacing(axis));
                std::array::from_fn(|p| sums[p] + powers[p])
            })
        });
        let (mut lower, mut inverses) =
            (products(grid, |[p, q, r]| x[p] * y[q] * z[r]), [0.0; GRAD]);
        for (place, i) in present.all().enumerate() {
            for (before, j) in present.first(place + 1).enumerate() {
                let rest = lower[i][j]
                    - present.first(before).map(|k| lower[i][k] * lower[j][k]).sum::<f64>();
                // A gas that covers only two nodes of an axis has no room for a cubic.
                lower[i][j] = if i == j { rest.max(1e-8).sqrt() } else { rest * inverses[j] };
            }
            inverses[i] = lower[i][i].recip();
            lower[i][i + 1..].fill(0.0);
        }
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
