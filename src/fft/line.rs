//! Transforms of a *line*: one register's worth of independent sequences.
//!
//! A line of length `4 C::LEN` takes two stages, in pieces that fit the registers: a loop of four
//! codelets over the interleaved quarters, then unrolled radix-4 butterflies. Unrolling the loop too
//! would be slower.

use std::f64::consts::SQRT_2;
use std::mem::MaybeUninit;

use super::codelet::{Codelet, Complex, Points, Rotation};
use crate::simd::fence;
use crate::simd::lanes::Lanes;

/// The longest codelet.
const LONGEST: usize = 16;

/// The rotations by `k / len` of a turn and by twice that, for each k below `len / 4`.
const fn twiddles(len: usize) -> [[Rotation; 2]; LONGEST] {
    let (mut table, mut k) = ([[Rotation::None; 2]; LONGEST], 0);
    while 4 * k < len {
        table[k] = [Rotation::new(k, len), Rotation::new(2 * k, len)];
        k += 1;
    }
    table
}

/// Calls `body` for each of these indices, which are below 8, as a constant. Rotations that are
/// known take fewer instructions.
#[inline(always)]
pub fn unrolled(indices: std::ops::Range<usize>, mut body: impl FnMut(usize)) {
    macro_rules! calls {
        ($($index:literal)*) => {$(if indices.contains(&$index) { body($index); fence() })*};
    }
    calls!(0 1 2 3 4 5 6 7);
}

/// From the value k of the transform of each quarter, the values `k + r C::LEN` of the whole.
#[inline(always)]
fn butterfly<V: Lanes, C: Codelet>(k: usize, [a, b, c, d]: [Complex<V>; 4]) -> [Complex<V>; 4] {
    let [once, twice] = const { &twiddles(4 * C::LEN) }[k];
    let turned = 2 * k >= C::LEN;
    let (even, odd) = (twice.butterfly(turned, a, c), twice.butterfly(turned, b, d));
    let lower = once.butterfly(false, even[0], odd[0]);
    let upper = once.butterfly(true, even[1], odd[1]);
    [lower[0], upper[0], lower[1], upper[1]]
}

/// Keeps the optimiser from interleaving the codelets, which spills every register several times.
#[inline(always)]
fn finish<T>(quarter: &mut [T]) {
    std::hint::black_box(quarter.as_mut_ptr());
}

/// The transforms of the four quarters. Clearing them first would cost as much as a stage.
pub struct Quarters<T, C> {
    values: [MaybeUninit<T>; 4 * LONGEST],
    codelet: std::marker::PhantomData<C>,
}

/// Quarters that the first stage has filled.
#[derive(Clone, Copy)]
pub struct Filled<'a, T, C>(&'a Quarters<T, C>);

impl<T: Copy, C: Codelet> Quarters<T, C> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { values: [MaybeUninit::uninit(); 4 * LONGEST], codelet: std::marker::PhantomData }
    }
}

impl<T: Copy, C: Codelet> Filled<'_, T, C> {
    #[inline(always)]
    fn at(&self, k: usize) -> [T; 4] {
        assert!(k < C::LEN);
        let (values, len) = (&self.0.values, C::LEN);
        let [a, b, c, d] =
            [&values[k], &values[k + len], &values[k + 2 * len], &values[k + 3 * len]];
        // SAFETY: the first stage ran a codelet for each quarter, which gave all `C::LEN` values.
        unsafe { [a.assume_init(), b.assume_init(), c.assume_init(), d.assume_init()] }
    }
}

impl<V: Lanes, C: Codelet> Quarters<Complex<V>, C> {
    /// The first stage of a Fourier transform. `input(j, m)` is the element `j + 4 m`.
    #[inline(always)]
    pub fn fourier(
        &mut self,
        input: impl Fn(usize, usize) -> Complex<V>,
    ) -> Filled<'_, Complex<V>, C> {
        for j in 0..4 {
            let quarter = &mut self.values[j * C::LEN..][..C::LEN];
            C::fourier(
                #[inline(always)]
                |m| input(j, m),
                0,
                1,
                #[inline(always)]
                |k, value| quarter[k] = MaybeUninit::new(value),
            );
            finish(quarter);
        }
        Filled(self)
    }
}

impl<V: Lanes, C: Codelet> Filled<'_, Complex<V>, C> {
    /// The second stage: the results `k + r C::LEN`, for r from 0 to 3.
    #[inline(always)]
    pub fn results(&self, k: usize) -> [Complex<V>; 4] {
        butterfly::<V, C>(k, self.at(k))
    }
}

impl<V: Lanes, C: Codelet> Quarters<V, C> {
    /// The first stage of a Hartley transform. `input(j, m)` is the element `j + 4 m`.
    #[inline(always)]
    pub fn hartley(&mut self, input: impl Fn(usize, usize) -> V) -> Filled<'_, V, C> {
        for j in 0..4 {
            let quarter = &mut self.values[j * C::LEN..][..C::LEN];
            C::hartley(
                #[inline(always)]
                |m| input(j, m),
                0,
                1,
                #[inline(always)]
                |k, value| quarter[k] = MaybeUninit::new(value),
            );
            finish(quarter);
        }
        Filled(self)
    }
}

/// The second stage of a Hartley transform. Each method gives the results `k + r C::LEN`, for r
/// from 0 to 3.
impl<V: Lanes, C: Codelet> Filled<'_, V, C> {
    /// For `k = 0` and `k = C::LEN / 2`.
    #[inline(always)]
    pub fn ends(&self) -> [[V; 4]; 2] {
        let (values, mut first) = (self.at(0), self.at(0));
        Points::<4>::hartley(
            #[inline(always)]
            |j| values[j],
            0,
            1,
            #[inline(always)]
            |r, value| first[r] = value,
        );
        let ([a, b, c, d], root) = (self.at(C::LEN / 2), V::splat(SQRT_2));
        let (sum, difference) = (a.add(c), a.sub(c));
        let middle = [
            sum.add_product(root, b),
            difference.add_product(root, d),
            sum.sub_product(root, b),
            difference.sub_product(root, d),
        ];
        [first, middle]
    }

    /// For a k between those and for `C::LEN - k`: `(H[-k], H[k])` turns as a complex number does.
    #[inline(always)]
    pub fn mirrored(&self, k: usize) -> [[V; 4]; 2] {
        let (re, im) = (self.at(C::LEN - k), self.at(k));
        let pairs = [[re[0], im[0]], [re[1], im[1]], [re[2], im[2]], [re[3], im[3]]];
        let [a, b, c, d] = butterfly::<V, C>(k, pairs);
        [[a[1], b[1], c[1], d[1]], [d[0], c[0], b[0], a[0]]]
    }
}
