//! The exponential and the logarithm without branches or calls, so that loops over them vectorise.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use super::loops::{max, min};

/// Adding this rounds to an integer, which is then the low bits of the sum.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// `exp(x)` to round-off, with x limited to +-230: the product of three results is then a
/// normal number, and subnormal ones are very slow on some processors.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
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
    let rounded = x * LOG2_E + ROUNDER;
    let power = rounded - ROUNDER;
    let r = (x - power * LN_2_HIGH) - power * LN_2_LOW;
    let pair = |order: usize| TAYLOR[order] + r * TAYLOR[order + 1];
    let r2 = r * r;
    let r4 = r2 * r2;
    let high = (pair(6) + r2 * pair(8)) + r4 * (pair(10) + r2 * pair(12));
    let series = 1.0 + (r + r2 * ((pair(2) + r2 * pair(4)) + r4 * high));
    f64::from_bits(series.to_bits().wrapping_add(rounded.to_bits() << 52))
}

/// `x ln x` to about 1e-15 of x or of the result, and zero where x is not positive.
#[inline(always)]
pub fn x_ln_x(x: f64) -> f64 {
    // x = 2^power m with m within a factor sqrt 2 of one, and ln m = 2 artanh((m - 1)/(m + 1)).
    const OFFSET: u64 = 1.0_f64.to_bits() - FRAC_1_SQRT_2.to_bits();
    let x = max(x, 0.0);
    let shifted = x.to_bits() + OFFSET;
    let power = f64::from_bits(ROUNDER.to_bits() | (shifted >> 52)) - (ROUNDER + 1023.0);
    let m = f64::from_bits((shifted & ((1 << 52) - 1)) + FRAC_1_SQRT_2.to_bits());
    let s = (m - 1.0) / (m + 1.0);
    let s2 = s * s;
    let s4 = s2 * s2;
    let pair = |odd: f64| 2.0 / odd + s2 * (2.0 / (odd + 2.0));
    let series = (pair(1.0) + s4 * pair(5.0))
        + s4 * s4 * (pair(9.0) + s4 * (pair(13.0) + s4 * (2.0 / 17.0)));
    x * (power * LN_2 + s * series)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_match_the_standard_library() {
        for step in -20_000..=20_000 {
            let x = f64::from(step) * 0.011_37;
            let y = x.exp();
            assert!((exp(x) / y - 1.0).abs() < 5e-16, "exp({x})");
            assert!((x_ln_x(y) - y * y.ln()).abs() < 1e-15 * y * x.abs().max(1.0), "x_ln_x({y})");
        }
        assert_eq!([x_ln_x(0.0), x_ln_x(-1e-9)], [0.0; 2]);
    }
}
