//! The spectral derivative along the first velocity axis, which the electric force needs.

use std::f64::consts::PI;

use crate::simd::{Buffer, vectorized};

/// Differentiates the trigonometric interpolant, with the Nyquist mode zeroed.
#[derive(Clone)]
pub struct Derivative {
    /// The derivative is the sum over k of `weights[k - 1] (f[j + k] - f[j - k])`.
    weights: Vec<f64>,
    stride: usize,
    /// f, continued periodically by half a period at each end.
    extended: Buffer,
}

impl Derivative {
    /// For arrays of the shape `points`, whose first axis spans `[-max, max]`.
    pub fn new(points: &[usize], max: f64) -> Self {
        let weight = |k: usize| {
            let sign = if k % 2 == 1 { 1.0 } else { -1.0 };
            sign * PI / (2.0 * max) / (PI * k as f64 / points[0] as f64).tan()
        };
        let stride: usize = points[1..].iter().product();
        let extended = Buffer::zeros(2 * points[0] * stride);
        Self { weights: (1..points[0] / 2).map(weight).collect(), stride, extended }
    }

    /// `out += scale df/dvx`.
    pub fn add(&mut self, f: &[f64], scale: f64, out: &mut [f64]) {
        let (len, half) = (f.len(), f.len() / 2);
        self.extended[..half].copy_from_slice(&f[half..]);
        self.extended[half..half + len].copy_from_slice(f);
        self.extended[half + len..].copy_from_slice(&f[..half]);
        vectorized(
            #[inline(always)]
            || {
                for (k, weight) in self.weights.iter().enumerate() {
                    let shift = (k + 1) * self.stride;
                    let pairs =
                        self.extended[half + shift..].iter().zip(&self.extended[half - shift..]);
                    for (out, (above, below)) in out.iter_mut().zip(pairs) {
                        *out += scale * weight * (above - below);
                    }
                }
            },
        );
    }
}
