//! The two loops that all work on distributions is made of, compiled for each SIMD path.
//!
//! Pass `move` closures, and mark long ones `#[inline(always)]`.

use crate::fft::vectorized;

const LANES: usize = 8;

#[inline(always)]
fn gather<const N: usize>(inputs: &[&[f64]; N], index: usize) -> [f64; N] {
    let mut values = [0.0; N];
    for (value, input) in values.iter_mut().zip(inputs) {
        *value = input[index];
    }
    values
}

#[inline(always)]
fn cut<const N: usize>(mut inputs: [&[f64]; N], start: usize, len: usize) -> [&[f64]; N] {
    for input in &mut inputs {
        *input = &input[start..][..len];
    }
    inputs
}

/// `out[j] = rule(out[j], inputs[..][j])`.
#[inline]
pub fn update<const N: usize>(
    out: &mut [f64],
    inputs: [&[f64]; N],
    rule: impl Fn(f64, [f64; N]) -> f64,
) {
    // As arguments of a function, the slices are known not to overlap.
    #[inline(always)]
    fn run<const N: usize>(
        out: &mut [f64],
        inputs: [&[f64]; N],
        rule: impl Fn(f64, [f64; N]) -> f64,
    ) {
        let inputs = cut(inputs, 0, out.len());
        // With an iterator over `out`, the compiler leaves a scalar last pass for the bounds of the inputs.
        #[expect(clippy::needless_range_loop)]
        for index in 0..out.len() {
            out[index] = rule(out[index], gather(&inputs, index));
        }
    }
    vectorized(
        #[inline(always)]
        move || run(out, inputs, rule),
    );
}

/// The sums over j of `terms(inputs[..][j])`, in an order that is the same on every path.
#[inline]
pub fn sums<const N: usize, const M: usize>(
    inputs: [&[f64]; N],
    terms: impl Fn([f64; N]) -> [f64; M],
) -> [f64; M] {
    let len = inputs[0].len();
    let whole = len - len % LANES;
    let mut lanes = [[0.0; LANES]; M];
    vectorized(
        #[inline(always)]
        || {
            let (inputs, terms) = (cut(inputs, 0, len), &terms);
            let mut partial = [[0.0; LANES]; M];
            for chunk in 0..len / LANES {
                let chunk = cut(inputs, chunk * LANES, LANES);
                for lane in 0..LANES {
                    for (partial, term) in partial.iter_mut().zip(terms(gather(&chunk, lane))) {
                        partial[lane] += term;
                    }
                }
            }
            // Handing the lanes out through memory keeps the compiler from mixing them up with
            // the horizontal sums below, which would undo the vectorisation.
            *std::hint::black_box(&mut lanes) = partial;
        },
    );
    let mut totals =
        lanes.map(|l| ((l[0] + l[4]) + (l[2] + l[6])) + ((l[1] + l[5]) + (l[3] + l[7])));
    for index in whole..len {
        for (total, term) in totals.iter_mut().zip(terms(gather(&inputs, index))) {
            *total += term;
        }
    }
    totals
}

/// The smaller of two numbers, in one instruction: `f64::min` takes more, to treat NaN.
#[inline(always)]
pub fn min(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
pub fn max(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
