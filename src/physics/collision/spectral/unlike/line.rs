//! Collisions on a line, in the Hermite functions of both species.

use std::f64::consts::{PI, TAU};

use super::super::modes::graded_rule;
use super::basis::Degrees;
use super::hermite::{Hermite, flushed};
use crate::simd::loops::update;
use crate::simd::{Aligned, Real};

/// At `(m size + j) pitch + i`, with `size = degree + 1`:
///
/// `int int psi_j(x) psi_m(y) |u / (1 + ratio)|^power [psi_i(x - kick u) - psi_i(x)] dx dy`, `u = x - ratio y`.
///
/// `ratio` is the partner's unit of velocity over the molecule's, and `kick` twice its share of their mass.
/// Two more columns have `x` and `x^2/2` in place of `psi_i`: the exchange of momentum and of energy.
pub fn tensor<T: Real>(degrees: Degrees, ratio: f64, kick: f64, power: f64) -> Aligned<T> {
    let (size, hermite) = (degrees.degree + 1, Hermite::new(degrees.degree));
    // A Hermite function is its own Fourier transform, so this bounds wave numbers too.
    let end = hermite.end();
    let step = TAU / (end * (2.0 + ratio.recip()));
    let rule = graded_rule(1.0, (end * end * (1.0 + (kick * ratio).min(2.0)) / PI) as usize);
    let columns = size + 2;
    let tests = |x: f64| hermite.at(x).chain([x, 0.5 * x * x]);
    let mut sums = vec![0.0; size * size * columns];
    let (mut inner, mut change) = (vec![0.0; size * columns], vec![0.0; columns]);
    // Turning both velocities round gives the half with x < 0.
    for x in (0..(end / step) as usize + 1).map(|index| (index as f64 + 0.5) * step) {
        let before: Vec<_> = tests(x).collect();
        // The rule is graded towards the kink at u = 0.
        let kink = (x / ratio).min(end);
        inner.fill(0.0);
        for length in [-end - kink, end - kink].into_iter().filter(|&length| length != 0.0) {
            for &(node, weight) in &rule {
                let y = kink + length * node;
                let u = x - ratio * y;
                let weight = weight * length.abs() * (u.abs() / (1.0 + ratio)).powf(power);
                for ((change, after), before) in
                    change.iter_mut().zip(tests(x - kick * u)).zip(&before)
                {
                    *change = weight * (after - before);
                }
                for (row, partner) in inner.chunks_exact_mut(columns).zip(hermite.at(y)) {
                    row.iter_mut().zip(&change).for_each(|(sum, change)| *sum += partner * change);
                }
            }
        }
        for (sums, inner) in sums.chunks_exact_mut(size * columns).zip(inner.chunks_exact(columns))
        {
            for (sums, &own) in sums.chunks_exact_mut(columns).zip(&before) {
                update(sums, [inner], move |sum, [inner]| sum + 2.0 * step * own * inner);
            }
        }
    }
    let entry = |at: usize| {
        let (row, i) = (at / degrees.pitch, at % degrees.pitch);
        let degree = if i < size { i } else { i - size + 1 };
        let is_even = (row / size + row % size + degree).is_multiple_of(2);
        if i < columns && is_even { flushed(sums[row * columns + i]) } else { T::ZERO }
    };
    (0..size * size * degrees.pitch).map(entry).collect()
}
