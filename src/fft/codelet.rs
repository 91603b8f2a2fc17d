//! Short Fourier and Hartley transforms, one for each lane of a register.
//!
//! Both are radix-2 decimations in time down to one or three points, and compile to straight-line
//! code. With the rotations factored for fused multiply-adds, radix 2 costs about as many
//! instructions as split radix, and spreads them evenly over the adders and the multipliers.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use crate::simd::lanes::Lanes;

/// The real and the imaginary part.
pub type Complex<V> = [V; 2];

/// Both transforms read `input(first + j step)` for each j, and then give each result to `output`.
pub trait Codelet: Copy {
    const LEN: usize;

    /// `X[k] = sum_j x[j] exp(2 pi i j k / LEN)`.
    fn fourier<V: Lanes>(
        input: impl Fn(usize) -> Complex<V> + Copy,
        first: usize,
        step: usize,
        output: impl FnMut(usize, Complex<V>),
    );

    /// `H[k] = sum_j x[j] (cos + sin)(2 pi j k / LEN)`, which is its own inverse up to a factor LEN.
    fn hartley<V: Lanes>(
        input: impl Fn(usize) -> V + Copy,
        first: usize,
        step: usize,
        output: impl FnMut(usize, V),
    );
}

#[derive(Clone, Copy)]
pub struct Points<const LEN: usize>;

impl Codelet for Points<1> {
    const LEN: usize = 1;

    #[inline(always)]
    fn fourier<V: Lanes>(
        input: impl Fn(usize) -> Complex<V> + Copy,
        first: usize,
        _: usize,
        mut output: impl FnMut(usize, Complex<V>),
    ) {
        output(0, input(first));
    }

    #[inline(always)]
    fn hartley<V: Lanes>(
        input: impl Fn(usize) -> V + Copy,
        first: usize,
        _: usize,
        mut output: impl FnMut(usize, V),
    ) {
        output(0, input(first));
    }
}

/// The sum of three values, and the cosine sum and unscaled sine sum of their first harmonic.
#[inline(always)]
fn three_point<V: Lanes>(a: V, b: V, c: V) -> [V; 3] {
    let sum = b.add(c);
    [a.add(sum), a.sub_product(V::splat(0.5), sum), b.sub(c)]
}

const SINE_OF_THIRD: f64 = 0.5 * 1.732_050_807_568_877_2;

impl Codelet for Points<3> {
    const LEN: usize = 3;

    #[inline(always)]
    fn fourier<V: Lanes>(
        input: impl Fn(usize) -> Complex<V> + Copy,
        first: usize,
        step: usize,
        mut output: impl FnMut(usize, Complex<V>),
    ) {
        let (a, b, c) = (input(first), input(first + step), input(first + 2 * step));
        let (re, im) = (three_point(a[0], b[0], c[0]), three_point(a[1], b[1], c[1]));
        let sine = V::splat(SINE_OF_THIRD);
        output(0, [re[0], im[0]]);
        output(1, [re[1].sub_product(sine, im[2]), im[1].add_product(sine, re[2])]);
        output(2, [re[1].add_product(sine, im[2]), im[1].sub_product(sine, re[2])]);
    }

    #[inline(always)]
    fn hartley<V: Lanes>(
        input: impl Fn(usize) -> V + Copy,
        first: usize,
        step: usize,
        mut output: impl FnMut(usize, V),
    ) {
        let [sum, cosines, sines] =
            three_point(input(first), input(first + step), input(first + 2 * step));
        output(0, sum);
        output(1, cosines.add_product(V::splat(SINE_OF_THIRD), sines));
        output(2, cosines.sub_product(V::splat(SINE_OF_THIRD), sines));
    }
}

/// The cosine and sine of `index / len` of a turn, up to a half turn, exact at right angles.
pub const fn cos_sin(index: usize, len: usize) -> (f64, f64) {
    if 4 * index > len {
        let (cos, sin) = cos_sin(len - 2 * index, 2 * len);
        return (-cos, sin);
    }
    if 8 * index > len {
        let (cos, sin) = cos_sin(len - 4 * index, 4 * len);
        return (sin, cos);
    }
    // Taylor series, as `sin` is not available to constants. (pi/4)^20 / 20! is 3e-21.
    let angle = TAU * index as f64 / len as f64;
    let (mut cos, mut sinc, mut order) = (1.0, 1.0, 20.0);
    while order > 0.0 {
        cos = 1.0 - cos * angle * angle / (order * (order - 1.0));
        sinc = 1.0 - sinc * angle * angle / (order * (order + 1.0));
        order -= 2.0;
    }
    (cos, sinc * angle)
}

#[derive(Clone, Copy)]
pub enum Rotation {
    None,
    /// By an eighth of a turn.
    Diagonal,
    /// `cos (1 + i tan)`, which leaves only fused multiply-adds in a butterfly.
    Any([f64; 2]),
}

impl Rotation {
    /// By `index / len` of a turn, less any whole quarter turns.
    pub const fn new(index: usize, len: usize) -> Self {
        let quarters = 4 * index % len;
        let (cos, sin) = cos_sin(quarters, 4 * len);
        match quarters {
            0 => Self::None,
            _ if 2 * quarters == len => Self::Diagonal,
            _ => Self::Any([cos, sin / cos]),
        }
    }

    /// `a + w b` and `a - w b`, where w is this rotation, times i if `turned`.
    #[inline(always)]
    pub fn butterfly<V: Lanes>(
        self,
        turned: bool,
        a: Complex<V>,
        [re, im]: Complex<V>,
    ) -> [Complex<V>; 2] {
        let (scale, x, y) = match self {
            Self::None => (None, re, im),
            Self::Diagonal => (Some(FRAC_1_SQRT_2), re.sub(im), im.add(re)),
            Self::Any([cos, tan]) => {
                (Some(cos), re.sub_product(V::splat(tan), im), im.add_product(V::splat(tan), re))
            }
        };
        if turned {
            let (re, im) = (spread(a[0], scale, y), spread(a[1], scale, x));
            [[re[1], im[0]], [re[0], im[1]]]
        } else {
            let (re, im) = (spread(a[0], scale, x), spread(a[1], scale, y));
            [[re[0], im[0]], [re[1], im[1]]]
        }
    }
}

/// `a + scale b` and `a - scale b`.
#[inline(always)]
fn spread<V: Lanes>(a: V, scale: Option<f64>, b: V) -> [V; 2] {
    match scale {
        None => [a.add(b), a.sub(b)],
        Some(scale) => [a.add_product(V::splat(scale), b), a.sub_product(V::splat(scale), b)],
    }
}

/// A transform from two of half the length. The list counts from zero to `LEN/2 - 1`: unrolling
/// by macro makes every index and rotation a constant, whatever the optimiser's budget for loops.
macro_rules! double {
    ($len:literal: $($k:literal)*) => {
        impl Codelet for Points<$len> {
            const LEN: usize = $len;

            #[inline(always)]
            fn fourier<V: Lanes>(
                input: impl Fn(usize) -> Complex<V> + Copy,
                first: usize,
                step: usize,
                mut output: impl FnMut(usize, Complex<V>),
            ) {
                const HALF: usize = $len / 2;
                #[inline(always)]
                fn half<V: Lanes>(input: impl Fn(usize) -> Complex<V> + Copy, first: usize, step: usize) -> [Complex<V>; HALF] {
                    let mut values = [[V::splat(0.0); 2]; HALF];
                    Points::<HALF>::fourier(input, first, step, #[inline(always)] |k, value| values[k] = value);
                    values
                }
                let (even, odd) = (half(input, first, 2 * step), half(input, first + step, 2 * step));
                $(
                    let rotation = const { Rotation::new($k, $len) };
                    let [lower, upper] = rotation.butterfly(const { 2 * $k >= HALF }, even[$k], odd[$k]);
                    output($k, lower);
                    output($k + HALF, upper);
                )*
            }

            /// The pair `(H[-k], H[k])` of the odd half turns as a complex number does.
            #[inline(always)]
            fn hartley<V: Lanes>(
                input: impl Fn(usize) -> V + Copy,
                first: usize,
                step: usize,
                mut output: impl FnMut(usize, V),
            ) {
                const HALF: usize = $len / 2;
                #[inline(always)]
                fn half<V: Lanes>(input: impl Fn(usize) -> V + Copy, first: usize, step: usize) -> [V; HALF] {
                    let mut values = [V::splat(0.0); HALF];
                    Points::<HALF>::hartley(input, first, step, #[inline(always)] |k, value| values[k] = value);
                    values
                }
                let (even, odd) = (half(input, first, 2 * step), half(input, first + step, 2 * step));
                $({
                    const K: usize = $k;
                    const MIRROR: usize = if K == 0 { 0 } else { HALF - K };
                    if const { K == MIRROR } {
                        output(K, even[K].add(odd[K]));
                        output(K + HALF, even[K].sub(odd[K]));
                    } else if const { K < MIRROR } {
                        let rotation = const { Rotation::new(K, $len) };
                        let [plus, minus] = rotation.butterfly(false, [even[MIRROR], even[K]], [odd[MIRROR], odd[K]]);
                        output(K, plus[1]);
                        output(K + HALF, minus[1]);
                        output(MIRROR, minus[0]);
                        output(MIRROR + HALF, plus[0]);
                    }
                })*
            }
        }
    };
}

double!(2: 0);
double!(4: 0 1);
double!(6: 0 1 2);
double!(8: 0 1 2 3);
double!(12: 0 1 2 3 4 5);
double!(16: 0 1 2 3 4 5 6 7);
double!(24: 0 1 2 3 4 5 6 7 8 9 10 11);
double!(32: 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);

/// The codelet of a quarter of an axis, with that of a half.
pub trait Quarter: Codelet {
    type Half: Codelet;
}

macro_rules! quarters {
    ($($len:literal)*) => {$(
        impl Quarter for Points<$len> {
            type Half = Points<{ 2 * $len }>;
        }
    )*};
}

quarters!(4 6 8 12 16);
