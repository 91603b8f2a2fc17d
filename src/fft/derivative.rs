//! The spectral derivative along one velocity axis, which a force needs, and a filter.

use std::f64::consts::{PI, TAU};

use super::long_derivative::LongDerivative;
use crate::simd::{Buffer, vectorized};

/// The filter weighs a mode by this power of its wave number over the highest (Hou and Li 2007).
const FILTER_ORDER: i32 = 36;

/// From this many points, transforms are faster than the convolution.
const LONG: usize = 96;

/// Works on the trigonometric interpolant. The derivative has the Nyquist mode zeroed.
#[derive(Clone)]
pub struct Derivative {
    /// The derivative is the sum over k of `weights[k - 1] (f[j + k] - f[j - k])`.
    weights: Vec<f64>,
    /// The shortest waves of f are the sum over k of `shortest[k] (f[j + k] + f[j - k])`.
    shortest: Vec<f64>,
    /// That of the longest wave, and its sine and cosine at each node.
    wave_number: f64,
    circle: Vec<(f64, f64)>,
    circulant: Circulant,
    long: Option<LongDerivative>,
}

impl Derivative {
    /// For arrays of the shape `points`, along an `axis` that spans `[-max, max]`.
    pub fn new(points: &[usize], axis: usize, max: f64) -> Self {
        let points = &points[axis..];
        let (count, half) = (points[0] as f64, points[0] / 2);
        let weight = |k: usize| {
            let sign = if k % 2 == 1 { 1.0 } else { -1.0 };
            sign * PI / (2.0 * max) / (PI * k as f64 / count).tan()
        };
        let once = |k: usize| once(k, half);
        let angles = (0..2 * half).map(|k| TAU * k as f64 / count);
        let circle: Vec<_> = angles.map(|angle| (angle.sin(), angle.cos())).collect();
        let gains: Vec<f64> = (0..=half)
            .map(|mode| once(mode) * (mode as f64 / half as f64).powi(FILTER_ORDER))
            .collect();
        let shortest = |k: usize| {
            let modes =
                gains.iter().enumerate().map(|(mode, gain)| gain * circle[k * mode % (2 * half)].1);
            once(k) * modes.sum::<f64>() / half as f64
        };
        let stride: usize = points[1..].iter().product();
        let symbol = |mode: usize| {
            [PI / max * (mode % half) as f64, (mode as f64 / half as f64).powi(FILTER_ORDER)]
        };
        Self {
            long: (points[0] >= LONG).then(|| LongDerivative::new(points[0], stride, symbol)),
            weights: (1..half).map(weight).collect(),
            shortest: (0..=half).map(shortest).collect(),
            wave_number: PI / max,
            circle,
            circulant: Circulant { stride, extended: Buffer::zeros(2 * points[0] * stride) },
        }
    }

    /// `out += scale df/dv - damping (the shortest waves of f)`.
    pub fn add(&mut self, f: &[f64], scale: f64, damping: f64, out: &mut [f64]) {
        if let Some(long) = &mut self.long {
            return long.add(f, scale, damping, out);
        }
        self.circulant.add(f, [(scale, &self.weights), (-damping, &self.shortest)], out);
    }

    /// Adds to `out` the x of `x + shift dx/dv = f`.
    pub fn add_solution(&mut self, f: &[f64], shift: f64, out: &mut [f64]) {
        let half = self.shortest.len() - 1;
        // The Nyquist mode has no derivative.
        let turns = (0..=half).map(|mode| shift * self.wave_number * (mode % half) as f64);
        let (mut odd, mut even) = (vec![0.0; half + 1], vec![0.0; half + 1]);
        for (mode, turn) in turns.enumerate() {
            let gain = once(mode, half) / (half as f64 * (1.0 + turn * turn));
            for (k, (odd, even)) in odd.iter_mut().zip(&mut even).enumerate() {
                let (sine, cosine) = self.circle[k * mode % (2 * half)];
                *odd -= gain * turn * sine;
                *even += once(k, half) * gain * cosine;
            }
        }
        self.circulant.add(f, [(1.0, &odd[1..half]), (1.0, &even)], out);
    }
}

/// Zero and the middle are their own mirror images, and would count twice.
fn once(k: usize, half: usize) -> f64 {
    if k.is_multiple_of(half) { 0.5 } else { 1.0 }
}

/// A periodic convolution along one axis.
#[derive(Clone)]
struct Circulant {
    stride: usize,
    /// f, continued periodically by half a period at each end.
    extended: Buffer,
}

impl Circulant {
    /// `parts` has a scale and weights for `f[j + k] - f[j - k]` from k = 1, and for their sum from k = 0.
    fn add(&mut self, f: &[f64], parts: [(f64, &[f64]); 2], out: &mut [f64]) {
        let period = self.extended.len() / 2;
        for (f, out) in f.chunks_exact(period).zip(out.chunks_exact_mut(period)) {
            self.add_period(f, parts, out);
        }
    }

    fn add_period(&mut self, f: &[f64], [odd, even]: [(f64, &[f64]); 2], out: &mut [f64]) {
        let (len, half) = (f.len(), f.len() / 2);
        self.extended[..half].copy_from_slice(&f[half..]);
        self.extended[half..half + len].copy_from_slice(f);
        self.extended[half + len..].copy_from_slice(&f[..half]);
        let pairs = |k: usize| {
            let shift = k * self.stride;
            self.extended[half + shift..].iter().zip(&self.extended[half - shift..])
        };
        vectorized(
            #[inline(always)]
            || {
                for (k, weight) in odd.1.iter().enumerate() {
                    for (out, (above, below)) in out.iter_mut().zip(pairs(k + 1)) {
                        *out += odd.0 * weight * (above - below);
                    }
                }
                for (k, weight) in even.1.iter().enumerate().filter(|_| even.0 != 0.0) {
                    for (out, (above, below)) in out.iter_mut().zip(pairs(k)) {
                        *out += even.0 * weight * (above + below);
                    }
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::{Noise, assert_below};

    #[test]
    fn transforms_give_what_the_convolution_does() {
        for (points, axis) in [([LONG + 2, 3, 1], 0), ([2, 128, 1], 1), ([2, 100, 4], 1)] {
            let mut f = vec![1.0; points.iter().product()];
            Noise(5).roughen(0.9, &mut f);
            let fast = Derivative::new(&points, axis, 30.0);
            let [slow, fast] = [Derivative { long: None, ..fast.clone() }, fast].map(|mut own| {
                let mut out = f.clone();
                own.add(&f, 0.3, 0.7, &mut out);
                out
            });
            slow.iter().zip(fast).for_each(|(slow, fast)| assert_below("term", fast - slow, 1e-12));
        }
    }

    #[test]
    fn the_solution_of_an_implicit_shift_meets_its_equation() {
        let mut f = vec![1.0; 6 * 10 * 4];
        Noise(3).roughen(0.9, &mut f);
        for (axis, shift) in [(0, 0.3), (1, -7.0), (2, 100.0)] {
            let (mut derivative, mut x) =
                (Derivative::new(&[6, 10, 4], axis, 3.0), vec![0.0; f.len()]);
            derivative.add_solution(&f, shift, &mut x);
            let mut left = x.clone();
            derivative.add(&x, shift, 0.0, &mut left);
            left.iter().zip(&f).for_each(|(left, f)| assert_below("equation", left - f, 1e-12));
        }
    }
}
