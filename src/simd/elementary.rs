//! The exponential and the logarithm without branches or calls, so that loops over them vectorise.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use super::Fused;
use super::loops::{max, min};

/// Adding this rounds to an integer, which is then the low bits of the sum.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// `exp(x)` to round-off, with x limited to +-230: the product of three results is then a
/// normal number, and subnormal ones are very slow on some processors.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    exp_fused(Fused::NEVER, x)
}

#[inline(always)]
pub fn exp_fused(fused: Fused, x: f64) -> f64 {
    // ln 2 in two parts, the first short enough that its product with the power is exact.
    const LN_2_HIGH: f64 = f64::from_bits(LN_2.to_bits() >> 32 << 32);
    const LN_2_LOW: f64 = (LN_2 - LN_2_HIGH) + 2.319_046_813_846_299_6e-17;
    const TAYLOR: [f64; 14] = {
        let mut terms = [1.0; 14];
        let mut order = 1;
        while order < 14 {
            terms[order] = terms[order - 1] / order as f64;
            order += 1;
        }
        terms
    };
    let x = min(max(x, -230.0), 230.0);
    let rounded = fused.mul_add(x, LOG2_E, ROUNDER);
    let power = rounded - ROUNDER;
    let r = fused.mul_add(power, -LN_2_LOW, fused.mul_add(power, -LN_2_HIGH, x));
    let pair = |order: usize| fused.mul_add(r, TAYLOR[order + 1], TAYLOR[order]);
    let r2 = r * r;
    let r4 = r2 * r2;
    let four = |order: usize| fused.mul_add(r2, pair(order + 2), pair(order));
    let series = 1.0
        + fused.mul_add(r2, fused.mul_add(r4, fused.mul_add(r4, four(10), four(6)), four(2)), r);
    f64::from_bits(series.to_bits().wrapping_add(rounded.to_bits() << 52))
}

/// `x ln x` to about 1e-15 of x or of the result, and zero where x is not positive.
///
/// With `x = 2^power m` and m within a factor sqrt 2 of one, `ln m = 2 artanh((m - 1)/(m + 1))`.
/// A loop for each of the three stages is faster than one that waits for the whole chain.
#[inline(always)]
pub fn x_ln_x(x: f64) -> f64 {
    max(x, 0.0) * ln_from(Fused::NEVER, x, twice_artanh(Fused::NEVER, reduced(x)))
}

/// The bits of `power + 1023`, above those of `m - sqrt(1/2)`.
#[inline(always)]
fn shifted(x: f64) -> u64 {
    x.to_bits().wrapping_add(1.0_f64.to_bits() - FRAC_1_SQRT_2.to_bits())
}

/// `(m - 1)/(m + 1)`.
#[inline(always)]
pub fn reduced(x: f64) -> f64 {
    let m = f64::from_bits((shifted(x) & ((1 << 52) - 1)) + FRAC_1_SQRT_2.to_bits());
    (m - 1.0) / (m + 1.0)
}

#[inline(always)]
pub fn twice_artanh(fused: Fused, s: f64) -> f64 {
    // The Taylor series in s^2, economised by Chebyshev polynomials on [0, 0.0295].
    const SERIES: [f64; 7] = [
        2.0000000000000004,
        0.6666666666655087,
        0.40000000062638025,
        0.28571415879017975,
        0.22223444651117627,
        0.18121605409155375,
        0.16841656000523578,
    ];
    let s2 = s * s;
    let s4 = s2 * s2;
    let pair = |order: usize| fused.mul_add(s2, SERIES[order + 1], SERIES[order]);
    let high = fused.mul_add(s4, SERIES[6], pair(4));
    s * fused.mul_add(s4, fused.mul_add(s4, high, pair(2)), pair(0))
}

/// Finite even where x is not positive.
#[inline(always)]
pub fn ln_from(fused: Fused, x: f64, ln_m: f64) -> f64 {
    let power = f64::from_bits(ROUNDER.to_bits() | (shifted(x) >> 52)) - (ROUNDER + 1023.0);
    fused.mul_add(power, LN_2, ln_m)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::vectorized_fused;

    #[test]
    fn both_match_the_standard_library() {
        for step in -20_000..=20_000 {
            let x = f64::from(step) * 0.011_37;
            let y = x.exp();
            assert!((exp(x) / y - 1.0).abs() < 5e-16, "exp({x})");
            assert!(
                (vectorized_fused(|fused| exp_fused(fused, x)) / y - 1.0).abs() < 5e-16,
                "fused exp({x})"
            );
            assert!((x_ln_x(y) - y * y.ln()).abs() < 1e-15 * y * x.abs().max(1.0), "x_ln_x({y})");
            let ln = vectorized_fused(|fused| ln_from(fused, y, twice_artanh(fused, reduced(y))));
            assert!((ln - y.ln()).abs() < 1e-15 * x.abs().max(1.0), "fused ln({y})");
        }
        assert_eq!([x_ln_x(0.0), x_ln_x(-1e-9)], [0.0; 2]);
    }
}
