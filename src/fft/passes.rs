//! The fast transforms along one axis, which has `4 C::LEN` points, with other axes across the lanes.
//!
//! A table of `weights` is laid out as the source is, and multiplies it.

use super::codelet::{Codelet, Complex, Quarter};
use super::cosines::{Halved, Shifts};
use super::line::{Filled, Quarters, unrolled};
use super::rows::{Source, Span, Target};
use super::turn::Places;
use crate::simd::lanes::Lanes;

/// The complex transform, from the real and the imaginary parts to the same.
#[inline(always)]
pub fn fourier<V: Lanes, C: Codelet>(
    span: Span,
    source: [&[V::Real]; 2],
    target: [&mut [V::Real]; 2],
) {
    span.columns(
        4 * C::LEN,
        (source, target),
        #[inline(always)]
        |[re, im], target| {
            complex::<V, C>(
                #[inline(always)]
                |k| [re.get(k), im.get(k)],
                target,
            )
        },
    );
}

#[inline(always)]
pub fn weighted_fourier<V: Lanes, C: Codelet>(
    span: Span,
    weights: &[V::Real],
    [re, im]: [&[V::Real]; 2],
    target: [&mut [V::Real]; 2],
) {
    span.columns::<V, 3, 2>(
        4 * C::LEN,
        ([weights, re, im], target),
        #[inline(always)]
        |[weights, re, im], target| {
            complex::<V, C>(
                #[inline(always)]
                |k| [weights.get(k).mul(re.get(k)), weights.get(k).mul(im.get(k))],
                target,
            )
        },
    );
}

#[inline(always)]
fn complex<V: Lanes, C: Codelet>(
    input: impl Fn(usize) -> Complex<V>,
    [mut first, mut second]: [Target<V>; 2],
) {
    let mut quarters = Quarters::<_, C>::new();
    let quarters = quarters.fourier(
        #[inline(always)]
        |j, m| input(j + 4 * m),
    );
    unrolled(
        0..C::LEN / 2,
        #[inline(always)]
        |index| {
            for k in [2 * index, 2 * index + 1] {
                for (r, [re, im]) in quarters.results(k).into_iter().enumerate() {
                    first.set(k + r * C::LEN, re);
                    second.set(k + r * C::LEN, im);
                }
            }
        },
    );
}

/// From the modes of half an axis to its nodes.
#[inline(always)]
pub fn halved<V: Lanes, C: Quarter>(
    span: Span,
    shifts: &Shifts<V::Real>,
    source: &[V::Real],
    target: &mut [V::Real],
) {
    let transform = Halved::<V, C::Half>::new(shifts);
    span.columns(
        2 * C::LEN,
        ([source], [target]),
        #[inline(always)]
        |[source], [mut target]| {
            let nodes = transform.inverse(
                #[inline(always)]
                |k| source.get(k),
            );
            for (node, &value) in nodes[..2 * C::LEN].iter().enumerate() {
                target.set(node, value);
            }
        },
    );
}

/// The same for the product of two arrays, with each column going to its place among the `rows`.
#[inline(always)]
pub fn weighted_halved<V: Lanes, C: Quarter>(
    span: Span,
    shifts: &Shifts<V::Real>,
    source: [&[V::Real]; 2],
    places: &Places,
    rows: &mut [V::Real],
) {
    let (transform, mut blocks) =
        (Halved::<V, C::Half>::new(shifts), places.blocks::<V>(2 * C::LEN, rows));
    span.columns::<V, 2, 0>(
        2 * C::LEN,
        (source, []),
        #[inline(always)]
        |[weights, source], []| {
            blocks.store(
                &transform.inverse(
                    #[inline(always)]
                    |k| weights.get(k).mul(source.get(k)),
                )[..2 * C::LEN],
            )
        },
    );
}

/// From the nodes of half an axis to its modes.
#[inline(always)]
pub fn halved_forward<V: Lanes, C: Quarter>(
    span: Span,
    shifts: &Shifts<V::Real>,
    source: &[V::Real],
    target: &mut [V::Real],
) {
    let transform = Halved::<V, C::Half>::new(shifts);
    span.columns(
        2 * C::LEN,
        ([source], [target]),
        #[inline(always)]
        |[source], [mut target]| {
            transform.forward(
                #[inline(always)]
                |node| source.get(node),
                #[inline(always)]
                |k, value| target.set(k, value),
            )
        },
    );
}

/// The first stage of a Hartley transform.
#[inline(always)]
fn start<'a, V: Lanes, C: Codelet>(
    source: Source<V>,
    quarters: &'a mut Quarters<V, C>,
) -> Filled<'a, V, C> {
    quarters.hartley(
        #[inline(always)]
        |j, m| source.get(j + 4 * m),
    )
}

/// The Hartley transform.
#[inline(always)]
pub fn hartley<V: Lanes, C: Codelet>(span: Span, source: &[V::Real], target: &mut [V::Real]) {
    span.columns(
        4 * C::LEN,
        ([source], [target]),
        #[inline(always)]
        |[source], [mut target]| {
            let mut quarters = Quarters::new();
            let quarters = start::<V, C>(source, &mut quarters);
            store::<V, C>(&mut target, [0, C::LEN / 2], quarters.ends());
            unrolled(
                1..C::LEN / 2,
                #[inline(always)]
                |k| store::<V, C>(&mut target, [k, C::LEN - k], quarters.mirrored(k)),
            );
        },
    );
}

#[inline(always)]
fn store<V: Lanes, C: Codelet>(target: &mut Target<V>, starts: [usize; 2], values: [[V; 4]; 2]) {
    for side in 0..2 {
        for (r, &value) in values[side].iter().enumerate() {
            target.set(starts[side] + r * C::LEN, value);
        }
    }
}

/// Adds the product of two Hartley transforms to `sum`, without storing either. The span must be whole
/// registers.
#[inline(always)]
pub fn multiply<V: Lanes, C: Codelet>(span: Span, factors: [&[V::Real]; 2], sum: &mut [V::Real]) {
    span.columns(
        4 * C::LEN,
        (factors, [sum]),
        #[inline(always)]
        |[first, second], [mut sum]| {
            let (mut a, mut b) = (Quarters::new(), Quarters::new());
            let (a, b) = (start::<V, C>(first, &mut a), start::<V, C>(second, &mut b));
            add_products::<V, C>(&mut sum, [0, C::LEN / 2], a.ends(), b.ends());
            unrolled(
                1..C::LEN / 2,
                #[inline(always)]
                |k| add_products::<V, C>(&mut sum, [k, C::LEN - k], a.mirrored(k), b.mirrored(k)),
            );
        },
    );
}

/// Each product is rounded before it is added, so that another thread could have formed it.
#[inline(always)]
fn add_products<V: Lanes, C: Codelet>(
    sum: &mut Target<V>,
    starts: [usize; 2],
    a: [[V; 4]; 2],
    b: [[V; 4]; 2],
) {
    for side in 0..2 {
        for r in 0..4 {
            let row = starts[side] + r * C::LEN;
            sum.set(row, sum.get(row).add(a[side][r].mul(b[side][r])));
        }
    }
}
