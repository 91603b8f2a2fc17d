//! The [derivative](super::Derivative) of a long axis, by transforms.

use std::sync::Arc;

use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

#[derive(Clone)]
pub struct LongDerivative {
    /// Forward, and back.
    transforms: [Arc<dyn Fft<f64>>; 2],
    stride: usize,
    /// For each mode, over their count: its wave number, and its weight in the filter.
    symbols: Vec<[f64; 2]>,
    line: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl LongDerivative {
    /// `symbol` gives those of each mode up to Nyquist's.
    pub fn new(count: usize, stride: usize, symbol: impl Fn(usize) -> [f64; 2]) -> Self {
        let mut planner = FftPlanner::new();
        let transforms = [planner.plan_fft_forward(count), planner.plan_fft_inverse(count)];
        let scratch = transforms.iter().map(|it| it.get_inplace_scratch_len()).fold(0, usize::max);
        let symbols = (0..count).map(|mode| {
            let [number, weight] = symbol(mode.min(count - mode));
            [if 2 * mode > count { -number } else { number }, weight].map(|it| it / count as f64)
        });
        Self {
            transforms,
            stride,
            symbols: symbols.collect(),
            line: vec![Complex64::ZERO; count],
            scratch: vec![Complex64::ZERO; scratch],
        }
    }

    /// See [`Derivative::add`](super::Derivative::add). The operator is real, so two lines go as one complex line.
    pub fn add(&mut self, f: &[f64], scale: f64, damping: f64, out: &mut [f64]) {
        let Self { transforms: [forward, back], stride, symbols, line, scratch } = self;
        let (stride, period) = (*stride, *stride * line.len());
        for (f, out) in f.chunks_exact(period).zip(out.chunks_exact_mut(period)) {
            for first in (0..stride).step_by(2) {
                let is_pair = first + 1 < stride;
                for (value, f) in line.iter_mut().zip(f.chunks_exact(stride)) {
                    *value = Complex64::new(f[first], if is_pair { f[first + 1] } else { 0.0 });
                }
                forward.process_with_scratch(line, scratch);
                for (mode, [number, weight]) in line.iter_mut().zip(&*symbols) {
                    *mode *= Complex64::new(-damping * weight, scale * number);
                }
                back.process_with_scratch(line, scratch);
                for (value, out) in line.iter().zip(out.chunks_exact_mut(stride)) {
                    out[first] += value.re;
                    if is_pair {
                        out[first + 1] += value.im;
                    }
                }
            }
        }
    }
}
