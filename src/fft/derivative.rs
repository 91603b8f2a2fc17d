//! The spectral derivative along one velocity axis, which a force needs, and a filter.

use std::f64::consts::{PI, TAU};

use crate::simd::{Buffer, vectorized};

/// The filter weighs a mode by this power of its wave number over the highest (Hou and Li 2007).
const FILTER_ORDER: i32 = 36;

/// Works on the trigonometric interpolant. The derivative has the Nyquist mode zeroed.
#[derive(Clone)]
pub struct Derivative {
    /// The derivative is the sum over k of `weights[k - 1] (f[j + k] - f[j - k])`.
    weights: Vec<f64>,
    /// The shortest waves of f are the sum over k of `shortest[k] (f[j + k] + f[j - k])`.
    shortest: Vec<f64>,
    stride: usize,
    /// f, continued periodically by half a period at each end.
    extended: Buffer,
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
        // Zero and the middle are their own mirror images, and would count twice.
        let once = |k: usize| if k.is_multiple_of(half) { 0.5 } else { 1.0 };
        let cosines: Vec<f64> = (0..2 * half).map(|k| (TAU * k as f64 / count).cos()).collect();
        let gains: Vec<f64> = (0..=half)
            .map(|mode| once(mode) * (mode as f64 / half as f64).powi(FILTER_ORDER))
            .collect();
        let shortest = |k: usize| {
            let modes =
                gains.iter().enumerate().map(|(mode, gain)| gain * cosines[k * mode % (2 * half)]);
            once(k) * modes.sum::<f64>() / half as f64
        };
        let stride: usize = points[1..].iter().product();
        Self {
            weights: (1..half).map(weight).collect(),
            shortest: (0..=half).map(shortest).collect(),
            stride,
            extended: Buffer::zeros(2 * points[0] * stride),
        }
    }

    /// `out += scale df/dv - damping (the shortest waves of f)`.
    pub fn add(&mut self, f: &[f64], scale: f64, damping: f64, out: &mut [f64]) {
        let period = self.extended.len() / 2;
        for (f, out) in f.chunks_exact(period).zip(out.chunks_exact_mut(period)) {
            self.add_period(f, scale, damping, out);
        }
    }

    fn add_period(&mut self, f: &[f64], scale: f64, damping: f64, out: &mut [f64]) {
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
                for (k, weight) in self.weights.iter().enumerate() {
                    for (out, (above, below)) in out.iter_mut().zip(pairs(k + 1)) {
                        *out += scale * weight * (above - below);
                    }
                }
                for (k, weight) in self.shortest.iter().enumerate().filter(|_| damping != 0.0) {
                    for (out, (above, below)) in out.iter_mut().zip(pairs(k)) {
                        *out -= damping * weight * (above + below);
                    }
                }
            },
        );
    }
}
