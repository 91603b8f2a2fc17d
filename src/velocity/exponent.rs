//! The shape of a Maxwellian on a listed set.

use super::listing::Listing;
use crate::linalg::Matrix3;
use crate::simd::elementary::{exp, exp_fused};
use crate::simd::loops::{Sums, update_fused};

/// Values are made this many at a time, so that they need no memory but the stack.
pub const PIECE: usize = 256;

/// The shape is `peak exp(sum rate_a (v_a - centre_a)^2)`, times each node's share.
///
/// Where all the planes of a set are alike, it is a factor for each plane times one *pattern*, the first plane's.
/// Otherwise the pattern has all the nodes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Exponent {
    pub centre: [f64; 3],
    pub rates: [f64; 3],
    pub peak: f64,
    /// Of the covariance of the velocity, if the shape was fitted. That of a sampled one counts as diagonal.
    pub inverse: Option<Matrix3>,
}

impl Exponent {
    /// The values of the pattern, from the node `first` on.
    pub fn fill(mut self, listing: &Listing, first: usize, out: &mut [f64]) {
        listing.stack.iter().for_each(|stack| self.rates[stack.axis] = 0.0);
        let Self { centre: [u, v, w], rates: [a, b, c], peak, .. } = self;
        let [x, y, z] = listing.velocities.each_ref().map(|values| &values[first..]);
        update_fused(
            out,
            [x, y, z, &listing.shares[first..]],
            #[inline(always)]
            move |fused, _, [x, y, z, share]| {
                let (x, y, z) = (x - u, y - v, z - w);
                let exponent = fused.mul_add(a * x, x, fused.mul_add(b * y, y, c * z * z));
                peak * share * exp_fused(fused, exponent)
            },
        );
    }

    /// What multiplies the pattern on a plane of f.
    pub fn factor(self, listing: &Listing, plane: usize) -> f64 {
        listing.stack.as_ref().map_or(1.0, |stack| {
            let (v, share) = stack.planes[plane];
            share * exp(self.rates[stack.axis] * (v - self.centre[stack.axis]).powi(2))
        })
    }

    /// The sums of its values times the products of 1, `c = v - origin` and `|c|^2`.
    pub fn gram(self, listing: &Listing, mut origin: [f64; 3]) -> [[f64; 5]; 5] {
        let Some(stack) = &listing.stack else { return self.pattern_gram(listing, origin) };
        let (mut powers, own) = ([0.0; 5], 1 + stack.axis);
        for (plane, (v, _)) in stack.planes.iter().enumerate() {
            let mut term = self.factor(listing, plane);
            for sum in &mut powers {
                *sum += term;
                term *= v - origin[stack.axis];
            }
        }
        origin[stack.axis] = stack.planes[0].0;
        let plane = self.pattern_gram(listing, origin);
        // Each function is a power across the planes times a function in them. The square is the sum of the last two.
        let mut terms = [(0, 0), (0, 1), (0, 2), (0, 3), (0, 4), (2, 0)];
        terms[own] = (1, 0);
        let mut gram = [[0.0; 5]; 5];
        for (i, &(p, a)) in terms.iter().enumerate() {
            for (j, &(q, b)) in terms.iter().enumerate() {
                gram[i.min(4)][j.min(4)] += powers[p + q] * plane[a][b];
            }
        }
        gram
    }

    fn pattern_gram(self, listing: &Listing, [u, v, w]: [f64; 3]) -> [[f64; 5]; 5] {
        let (mut piece, mut first_half, mut second_half) = ([0.0; PIECE], Sums::ZERO, Sums::ZERO);
        for first in (0..listing.pattern_size()).step_by(PIECE) {
            let values = &mut piece[..PIECE.min(listing.pattern_size() - first)];
            self.fill(listing, first, values);
            let [x, y, z] = listing.velocities.each_ref().map(|values| &values[first..]);
            // Two loops keep their sums in registers.
            first_half.add(
                [values, x, y, z],
                #[inline(always)]
                move |_, [m, x, y, z]| {
                    let (x, y, z) = (x - u, y - v, z - w);
                    let (mx, my) = (m * x, m * y);
                    [(m, 1.0), (mx, 1.0), (my, 1.0), (m, z), (mx, y), (mx, z), (my, z)]
                },
                |sums| sums,
            );
            second_half.add(
                [values, x, y, z],
                #[inline(always)]
                move |_, [m, x, y, z]| {
                    let (x, y, z) = (x - u, y - v, z - w);
                    let (xx, yy, zz) = (x * x, y * y, z * z);
                    let ms = m * (xx + yy + zz);
                    [(m, xx), (m, yy), (m, zz), (ms, x), (ms, y), (ms, z), (ms, xx + yy + zz)]
                },
                |sums| sums,
            );
        }
        let ([m, x, y, z, xy, xz, yz], [xx, yy, zz, sx, sy, sz, ss]) =
            (first_half.totals(), second_half.totals());
        let s = xx + yy + zz;
        [
            [m, x, y, z, s],
            [x, xx, xy, xz, sx],
            [y, xy, yy, yz, sy],
            [z, xz, yz, zz, sz],
            [s, sx, sy, sz, ss],
        ]
    }
}
