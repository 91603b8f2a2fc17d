//! The sums of a Maxwellian on a listed set, times the powers of its peculiar velocity c.

use super::exponent::{Exponent, PIECE};
use super::factors::Factors;
use super::grad::Frame;
use super::grid::VelocityGrid;
use super::listing::Listing;
use crate::simd::loops::{max, update};
use crate::simd::vectorized_fused;

/// Products of two of Grad's polynomials have powers below this.
pub const DEGREES: usize = 7;

/// Sums of `cx^p cy^q cz^r`, by p, q and r.
pub type PowerSums = [[[f64; 8]; DEGREES]; DEGREES];

const LANES: usize = 8;

/// By the powers along the two axes in a plane.
type PlaneSums = [[f64; 8]; DEGREES];

impl Factors {
    /// On a listed set, the integrals of the shape times the powers of c in its frame. With `ways`, it is multiplied by
    /// the sum of the speeds along those directions, each where it is positive and with its weight.
    pub(super) fn power_sums(
        &self,
        grid: &VelocityGrid,
        ways: Option<&[([f64; 3], f64)]>,
    ) -> Option<PowerSums> {
        let (&exponent, listing) = (self.exponent.as_deref()?, grid.listing.as_deref()?);
        let hidden = [0, 1, 2].map(|axis| {
            grid.reduced_axes().contains(&axis).then(|| {
                let all = self.axis_sums(grid, axis);
                all.map(|sum| sum / all[0])
            })
        });
        let (frame, axes) = (Frame::of(self), grid.plane_axes());
        let shape = Shape { grid, listing, exponent, frame };
        // Planes that are alike have the same sums, unless a direction crosses them.
        let is_shared = listing.stack.is_some()
            && ways.into_iter().flatten().all(|(way, _)| way[axes[0]] == 0.0);
        let mut pattern = Vec::new();
        if listing.stack.is_some() && !is_shared {
            pattern.resize(grid.plane_size(), 0.0);
            exponent.fill(listing, 0, &mut pattern);
        }
        let (mut sums, mut own) = (PowerSums::default(), PlaneSums::default());
        for plane in 0..grid.plane_count() {
            if plane == 0 || !is_shared {
                own = shape.plane_sums(plane, &pattern, ways);
            }
            let across =
                hidden[axes[0]].unwrap_or_else(|| frame.powers(axes[0], grid.across(plane), 1.0));
            let factor = grid.weight() * exponent.factor(listing, plane);
            for (p, sums) in sums.iter_mut().enumerate() {
                for (sums, own) in sums.iter_mut().zip(&own).take(DEGREES - p) {
                    (0..8).for_each(|r| sums[r] += factor * across[p] * own[r]);
                }
            }
        }
        let mut ordered = PowerSums::default();
        for (p, q) in (0..DEGREES).flat_map(|p| (0..DEGREES - p).map(move |q| (p, q))) {
            for r in 0..DEGREES - p - q {
                let mut powers = [0; 3];
                (powers[axes[0]], powers[axes[1]], powers[axes[2]]) = (p, q, r);
                // In a plane, a reduced axis has no powers but the zeroth.
                ordered[powers[0]][powers[1]][powers[2]] =
                    hidden[axes[2]].map_or(sums[p][q][r], |means| means[r] * sums[p][q][0]);
            }
        }
        Some(ordered)
    }
}

struct Shape<'a> {
    grid: &'a VelocityGrid,
    listing: &'a Listing,
    exponent: Exponent,
    frame: Frame,
}

impl Shape<'_> {
    /// Those of the pattern on one plane, whose values are found unless they are `known`.
    fn plane_sums(
        &self,
        plane: usize,
        known: &[f64],
        ways: Option<&[([f64; 3], f64)]>,
    ) -> PlaneSums {
        let Self { grid, listing, exponent, frame } = *self;
        let (size, axes, unit) = (grid.plane_size(), grid.plane_axes(), frame.speed.recip());
        let mut sums = PlaneSums::default();
        for first in (0..size).step_by(PIECE) {
            let (count, node) = (PIECE.min(size - first), plane * size + first);
            // The last register is filled up with nodes of no weight.
            let [mut shape, mut values, mut a, mut b] = [[0.0; PIECE]; 4];
            let tables = grid.in_plane(plane).map(|table| &table[first..]);
            match known.get(first..first + count) {
                Some(known) => shape[..count].copy_from_slice(known),
                None => exponent.fill(listing, node, &mut shape[..count]),
            }
            for &(way, weight) in ways.into_iter().flatten() {
                let [constant, p, q] = grid.speed_along(way, plane);
                update(
                    &mut values[..count],
                    [&shape, tables[0], tables[1]],
                    move |out, [m, a, b]| out + weight * m * max(constant + p * a + q * b, 0.0),
                );
            }
            for (k, out) in [&mut a, &mut b].into_iter().enumerate() {
                let origin = frame.velocity[axes[1 + k]];
                update(&mut out[..count], [tables[k]], move |_, [v]| (v - origin) * unit);
            }
            let (values, count) = (
                if ways.is_some() { &mut values } else { &mut shape },
                count.next_multiple_of(LANES),
            );
            add_rows::<7>(&mut values[..count], [&a, &b], &mut sums[0]);
            add_rows::<6>(&mut values[..count], [&a, &b], &mut sums[1]);
            add_rows::<5>(&mut values[..count], [&a, &b], &mut sums[2]);
            add_rows::<4>(&mut values[..count], [&a, &b], &mut sums[3]);
            add_rows::<3>(&mut values[..count], [&a, &b], &mut sums[4]);
            add_rows::<2>(&mut values[..count], [&a, &b], &mut sums[5]);
            add_rows::<1>(&mut values[..count], [&a, &b], &mut sums[6]);
        }
        sums
    }
}

/// Adds the sums of `values` times the first `K` powers of b, and then multiplies them by a.
fn add_rows<const K: usize>(values: &mut [f64], [a, b]: [&[f64; PIECE]; 2], sums: &mut [f64; 8]) {
    vectorized_fused(
        #[inline(always)]
        |_| {
            let (mut partial, factors) =
                ([[0.0; LANES]; K], a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0));
            for (values, (a, b)) in values.as_chunks_mut::<LANES>().0.iter_mut().zip(factors) {
                let mut terms = *values;
                for partial in &mut partial {
                    for lane in 0..LANES {
                        partial[lane] += terms[lane];
                        terms[lane] *= b[lane];
                    }
                }
                *values = std::array::from_fn(|lane| values[lane] * a[lane]);
            }
            // Handing the lanes on through memory keeps the loop on vectors.
            for (sum, l) in sums.iter_mut().zip(std::hint::black_box(&partial)) {
                *sum += ((l[0] + l[4]) + (l[2] + l[6])) + ((l[1] + l[5]) + (l[3] + l[7]));
            }
        },
    );
}
