//! A Gaussian at the nodes of one axis, with its sums. All of it is for code inside `vectorized`.

use super::axis::{Axis, Register};
use crate::simd::elementary::exp_fused;
use crate::simd::{Buffer, Fused};

/// Below this, five terms give an exponential to round-off.
pub const SLIGHT: f64 = 1.5e-3;

/// Gives a factor the `value` of each old one, its node and its share. Gives the sums of the result with
/// the powers of `v - origin` up to the fourth.
#[inline(always)]
fn renew(
    out: &mut Buffer,
    axis: &Axis,
    origin: f64,
    value: impl Fn(f64, f64, f64) -> f64,
) -> [f64; 5] {
    let (out, registers): (&mut [Register], _) =
        (out.padded_mut().as_chunks_mut().0, &axis.registers[..]);
    let mut partial = [Register::default(); 5];
    for (out, [nodes, shares]) in out.iter_mut().zip(registers) {
        let (mut terms, mut offsets) = (Register::default(), Register::default());
        for lane in 0..terms.len() {
            terms[lane] = value(out[lane], nodes[lane], shares[lane]);
            offsets[lane] = nodes[lane] - origin;
        }
        let values = terms;
        for partial in &mut partial {
            for lane in 0..terms.len() {
                partial[lane] += terms[lane];
                terms[lane] *= offsets[lane];
            }
        }
        *out = values;
    }
    // Handing the lanes on through memory keeps the loop on vectors.
    let mut sums = [0.0; 5];
    for (sum, &[a, b, c, d]) in sums.iter_mut().zip(std::hint::black_box(&partial)) {
        *sum = (a + c) + (b + d);
    }
    sums
}

/// `out = exp(rate (v - mean)^2)`, and its sums about `origin`.
#[inline(always)]
pub fn gaussian(
    fused: Fused,
    out: &mut Buffer,
    axis: &Axis,
    [mean, rate, origin]: [f64; 3],
) -> [f64; 5] {
    renew(
        out,
        axis,
        origin,
        #[inline(always)]
        |_, v, share| share * exp_fused(fused, rate * (v - mean) * (v - mean)),
    )
}

/// `out *= exp(slope c + rate c^2)` with `c = v - origin`, for an exponent below [`SLIGHT`], and its sums.
#[inline(always)]
pub fn tilt(
    fused: Fused,
    out: &mut Buffer,
    axis: &Axis,
    [slope, rate, origin]: [f64; 3],
) -> [f64; 5] {
    renew(
        out,
        axis,
        origin,
        #[inline(always)]
        |old, v, _| {
            let x = (v - origin) * fused.mul_add(rate, v - origin, slope);
            let series = fused.mul_add(
                x,
                fused.mul_add(x, fused.mul_add(x, 1.0 / 24.0, 1.0 / 6.0), 0.5),
                1.0,
            );
            fused.mul_add(old * x, series, old)
        },
    )
}
