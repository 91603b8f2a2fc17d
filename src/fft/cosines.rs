//! Sums of cosines or of sines on half an axis, by a Hartley transform of as many points.
//!
//! With the nodes of even number in ascending order, and then the others in descending order, each
//! wave is a shifted harmonic of that sequence (Makhoul 1980). The shift turns the modes k and `n - k`
//! into each other.

use std::f64::consts::{PI, SQRT_2};

use super::codelet::Codelet;
use crate::simd::lanes::Lanes;
use crate::simd::{Aligned, Real};

/// The most nodes.
const MOST: usize = 32;

/// For cosines or for sines, in one direction.
pub struct Shifts<T> {
    /// For each k, a register with the weight of k and one with that of `n - k`. Last, one with the
    /// sign of the nodes of odd number.
    registers: Aligned<T>,
}

impl<T: Real> Shifts<T> {
    /// For `n` nodes, with all results times `sign`.
    pub fn new((n, width): (usize, usize), (is_odd, is_forward): (bool, bool), sign: f64) -> Self {
        // The share of the mode k in the Hartley coefficients k and `n - k`.
        let shares = |k: usize| {
            let (sin, cos) = (0.5 * PI * k as f64 / n as f64).sin_cos();
            match (k, is_odd) {
                (0, _) => [f64::from(!is_odd) * if is_forward { 2.0 } else { 1.0 }, 0.0],
                _ if 2 * k == n => [SQRT_2, 0.0],
                (_, false) => [cos - sin, cos + sin],
                (_, true) => [sin + cos, sin - cos],
            }
        };
        let weights = (0..n)
            .flat_map(|k| [shares(k)[0], shares(if is_forward { k } else { (n - k) % n })[1]]);
        let numbers = weights.map(|weight| sign * weight).chain([if is_odd { -1.0 } else { 1.0 }]);
        Self { registers: numbers.flat_map(|number| vec![T::narrow(number); width]).collect() }
    }
}

/// The registers of some [`Shifts`], for `H::LEN` nodes.
#[derive(Clone, Copy)]
pub struct Halved<'a, V: Lanes, H>(&'a [V::Real], std::marker::PhantomData<H>);

impl<'a, V: Lanes, H: Codelet> Halved<'a, V, H> {
    #[inline(always)]
    pub fn new(shifts: &'a Shifts<V::Real>) -> Self {
        Self(&shifts.registers[..(2 * H::LEN + 1) * V::WIDTH], std::marker::PhantomData)
    }

    #[inline(always)]
    fn shifted(self, k: usize, values: &[V; MOST]) -> V {
        let own = values[k].mul(V::load(&self.0[2 * k * V::WIDTH..]));
        if k == 0 || 2 * k == H::LEN {
            own
        } else {
            own.add_product(values[H::LEN - k], V::load(&self.0[(2 * k + 1) * V::WIDTH..]))
        }
    }

    /// The node at a place of the sequence, and `value` with its sign.
    #[inline(always)]
    fn node(self, place: usize, value: impl Fn(usize) -> V) -> (usize, V) {
        if 2 * place < H::LEN {
            return (2 * place, value(2 * place));
        }
        let node = 2 * (H::LEN - place) - 1;
        (node, value(node).mul(V::load(&self.0[2 * H::LEN * V::WIDTH..])))
    }

    /// From the modes to the nodes.
    #[inline(always)]
    pub fn inverse(self, mode: impl Fn(usize) -> V) -> [V; MOST] {
        let (mut modes, mut nodes) = ([V::splat(0.0); MOST], [V::splat(0.0); MOST]);
        for (k, value) in modes[..H::LEN].iter_mut().enumerate() {
            *value = mode(k);
        }
        H::hartley(
            #[inline(always)]
            |k| self.shifted(k, &modes),
            0,
            1,
            #[inline(always)]
            |place, value| {
                let (node, value) = self.node(
                    place,
                    #[inline(always)]
                    |_| value,
                );
                nodes[node] = value;
            },
        );
        nodes
    }

    /// From the nodes to the modes, times the points of the whole axis.
    #[inline(always)]
    pub fn forward(self, node: impl Fn(usize) -> V + Copy, mut mode: impl FnMut(usize, V)) {
        let mut harmonics = [V::splat(0.0); MOST];
        H::hartley(
            #[inline(always)]
            |place| self.node(place, node).1,
            0,
            1,
            #[inline(always)]
            |k, value| harmonics[k] = value,
        );
        for k in 0..H::LEN {
            mode(k, self.shifted(k, &harmonics));
        }
    }
}
