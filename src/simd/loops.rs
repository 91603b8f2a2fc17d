//! The two loops that all work on distributions is made of, compiled for each SIMD path.
//!
//! Pass `move` closures, and mark long ones `#[inline(always)]`.

use super::{Fused, Real, vectorized, vectorized_fused};

const LANES: usize = 8;

/// Slices that are known to hold `len` values. A bounds check in a loop, even one that cannot
/// fail, makes the compiler leave the last register's worth to scalar code.
#[derive(Clone, Copy)]
struct Inputs<'a, T, const N: usize>([&'a [T]; N]);

impl<'a, T: Real, const N: usize> Inputs<'a, T, N> {
    #[inline(always)]
    fn new(inputs: [&'a [T]; N], len: usize) -> Self {
        for input in inputs {
            assert!(input.len() >= len);
        }
        Self(inputs)
    }

    /// # Safety
    /// `index` must be below the length that `new` was given.
    #[inline(always)]
    unsafe fn at(self, index: usize) -> [T; N] {
        let mut values = [T::ZERO; N];
        for (value, input) in values.iter_mut().zip(self.0) {
            // SAFETY: `new` checked the length of each slice.
            *value = unsafe { *input.get_unchecked(index) };
        }
        values
    }
}

/// `out[j] = rule(out[j], inputs[..][j])`.
#[inline]
pub fn update<T: Real, const N: usize>(
    out: &mut [T],
    inputs: [&[T]; N],
    rule: impl Fn(T, [T; N]) -> T,
) {
    vectorized(
        #[inline(always)]
        move || update_inline(out, inputs, rule),
    );
}

/// The same, for a rule that fuses products.
#[inline]
pub fn update_fused<const N: usize>(
    out: &mut [f64],
    inputs: [&[f64]; N],
    rule: impl Fn(Fused, f64, [f64; N]) -> f64,
) {
    vectorized_fused(
        #[inline(always)]
        move |fused| {
            update_inline(
                out,
                inputs,
                #[inline(always)]
                move |out, values| rule(fused, out, values),
            )
        },
    );
}

/// [`update`], for code that is already inside `vectorized`.
#[inline(always)]
pub fn update_inline<T: Real, const N: usize>(
    out: &mut [T],
    inputs: [&[T]; N],
    rule: impl Fn(T, [T; N]) -> T,
) {
    let inputs = Inputs::new(inputs, out.len());
    for (index, out) in out.iter_mut().enumerate() {
        // SAFETY: the index is one of `out`.
        *out = rule(*out, unsafe { inputs.at(index) });
    }
}

/// `out[j] = rule(narrow[..][j], wide[..][j])` in double precision, for code that is inside `vectorized`.
#[inline(always)]
pub fn widen_inline<T: Real, const K: usize, const N: usize>(
    out: &mut [f64],
    narrow: [&[T]; K],
    wide: [&[f64]; N],
    rule: &impl Fn([f64; K], [f64; N]) -> f64,
) {
    let (narrow, wide) = (Inputs::new(narrow, out.len()), Inputs::new(wide, out.len()));
    for (index, out) in out.iter_mut().enumerate() {
        // SAFETY: the index is one of `out`.
        let (narrow, wide) = unsafe { (narrow.at(index), wide.at(index)) };
        let mut widened = [0.0; K];
        widened.iter_mut().zip(narrow).for_each(|(wide, narrow)| *wide = narrow.widen());
        *out = rule(widened, wide);
    }
}

/// Sums that are kept lane by lane until their totals are wanted. The order of the additions is
/// the same on every path.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Sums<const K: usize>([[f64; LANES]; K]);

impl<const K: usize> Sums<K> {
    pub const ZERO: Self = Self([[0.0; LANES]; K]);

    /// Adds `linear` of the sums over j of `terms(inputs[..][j])`, each given as two factors.
    #[inline]
    pub fn add<const N: usize, const M: usize>(
        &mut self,
        inputs: [&[f64]; N],
        terms: impl Fn(Fused, [f64; N]) -> [(f64, f64); M],
        linear: impl Fn([f64; M]) -> [f64; K],
    ) {
        vectorized_fused(
            #[inline(always)]
            move |fused| {
                let len = inputs[0].len();
                let inputs = Inputs::new(inputs, len);
                let mut partial = [[0.0; LANES]; M];
                for chunk in 0..len / LANES {
                    for lane in 0..LANES {
                        // SAFETY: whole chunks end at or before `len`.
                        let terms = terms(fused, unsafe { inputs.at(chunk * LANES + lane) });
                        for (partial, (a, b)) in partial.iter_mut().zip(terms) {
                            partial[lane] = fused.mul_add(a, b, partial[lane]);
                        }
                    }
                }
                // Handing the lanes on through memory keeps the compiler from mixing them up with
                // what follows, which would undo the vectorisation.
                let mut lanes = Sums(partial);
                let lanes = &mut std::hint::black_box(&mut lanes).0;
                for index in len - len % LANES..len {
                    // SAFETY: the index is below `len`.
                    let terms = terms(fused, unsafe { inputs.at(index) });
                    for (lanes, (a, b)) in lanes.iter_mut().zip(terms) {
                        lanes[index % LANES] += a * b;
                    }
                }
                for lane in 0..LANES {
                    let mut values = [0.0; M];
                    for (value, lanes) in values.iter_mut().zip(&*lanes) {
                        *value = lanes[lane];
                    }
                    for (sum, value) in self.0.iter_mut().zip(linear(values)) {
                        sum[lane] += value;
                    }
                }
            },
        );
    }

    #[inline]
    pub fn totals(&self) -> [f64; K] {
        self.0.map(|l| ((l[0] + l[4]) + (l[2] + l[6])) + ((l[1] + l[5]) + (l[3] + l[7])))
    }
}

/// The sums over j of `terms(inputs[..][j])`.
#[inline]
pub fn sums<const N: usize, const M: usize>(
    inputs: [&[f64]; N],
    terms: impl Fn([f64; N]) -> [f64; M],
) -> [f64; M] {
    let mut sums = Sums::ZERO;
    sums.add(
        inputs,
        #[inline(always)]
        move |_, values| {
            let mut factors = [(0.0, 1.0); M];
            for (factors, term) in factors.iter_mut().zip(terms(values)) {
                factors.0 = term;
            }
            factors
        },
        |sums| sums,
    );
    sums.totals()
}

/// The largest `size` of the values, or zero if none is positive. A NaN is passed over.
#[inline]
pub fn largest<T: Real>(values: &[T], size: impl Fn(T) -> T) -> f64 {
    vectorized(
        #[inline(always)]
        move || {
            let (mut lanes, (chunks, rest)) =
                ([T::ZERO; 4 * LANES], values.as_chunks::<{ 4 * LANES }>());
            let greater = |a: T, b: T| if a > b { a } else { b };
            for chunk in chunks {
                for (lane, &value) in lanes.iter_mut().zip(chunk) {
                    *lane = greater(size(value), *lane);
                }
            }
            let mut lanes = std::hint::black_box(lanes);
            for half in [2 * LANES, LANES, LANES / 2, LANES / 4, 1] {
                (0..half).for_each(|lane| lanes[lane] = greater(lanes[lane], lanes[lane + half]));
            }
            rest.iter().fold(lanes[0], |largest, &value| greater(size(value), largest)).widen()
        },
    )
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
