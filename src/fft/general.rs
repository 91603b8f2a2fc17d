//! Transforms of any even size, by rustfft.

use std::sync::Arc;

use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner, FftPlannerSse};

use super::spectrum::{Spectrum, wave_number};
use super::{Multiplier, Product};
use crate::simd::SimdPath;

/// Keeps every mode, in row-major order.
#[derive(Clone)]
pub struct General {
    /// The forward transform of each axis.
    plans: Vec<Arc<dyn Fft<f64>>>,
    values: Vec<Complex64>,
    transposed: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl General {
    pub fn new(points: &[usize]) -> Self {
        // Left to itself, rustfft would use AVX on those nodes that have it, whatever the path.
        let mut plain =
            FftPlannerSse::new().ok().filter(|_| SimdPath::current() == SimdPath::Portable);
        let mut fastest = FftPlanner::new();
        let plan = |&count| match &mut plain {
            Some(plain) => plain.plan_fft_forward(count),
            None => fastest.plan_fft_forward(count),
        };
        let plans: Vec<_> = points.iter().map(plan).collect();
        let scratch = plans.iter().map(|plan| plan.get_inplace_scratch_len()).max().unwrap_or(0);
        let values = vec![Complex64::ZERO; points.iter().product()];
        Self { plans, transposed: values.clone(), values, scratch: vec![Complex64::ZERO; scratch] }
    }

    pub fn modes(&self) -> usize {
        self.values.len()
    }

    /// The rows in a line of the spectrum, and the values in a row.
    pub fn line_shape(&self) -> (usize, usize) {
        (self.plans[self.plans.len() - 1].len(), 1)
    }

    pub fn mode(&self, mut index: usize) -> Option<[i32; 3]> {
        let mut mode = [0; 3];
        for (axis, plan) in self.plans.iter().enumerate().rev() {
            mode[axis] = wave_number(index % plan.len(), plan.len())?;
            index /= plan.len();
        }
        Some(mode)
    }

    pub fn import(&self, values: &[f64], field: &mut [f64]) {
        field.copy_from_slice(values);
    }

    pub fn export(&self, field: &[f64], values: &mut [f64]) {
        values.copy_from_slice(field);
    }

    pub fn forward(&mut self, field: &[f64], spectrum: &mut Spectrum) {
        self.values.iter_mut().zip(field).for_each(|(value, &real)| *value = real.into());
        self.transform();
        let scale = 1.0 / field.len() as f64;
        let (re, im) = spectrum.parts_mut();
        for ((re, im), value) in re.iter_mut().zip(im).zip(&self.values) {
            (*re, *im) = (scale * value.re, scale * value.im);
        }
    }

    pub fn inverse(&mut self, multiplier: &Multiplier, spectrum: &Spectrum, field: &mut [f64]) {
        self.invert_pair([multiplier, multiplier], spectrum);
        field.iter_mut().zip(&self.values).for_each(|(real, value)| *real = value.re);
    }

    pub fn add_products(&mut self, products: &[Product], spectrum: &Spectrum, sum: &mut [f64]) {
        for product in products {
            self.invert_pair(product.factors.each_ref(), spectrum);
            sum.iter_mut().zip(&self.values).for_each(|(sum, value)| *sum += value.re * value.im);
        }
    }

    /// Leaves the two real fields in the real and imaginary parts of `values`. The inverse
    /// transform of a real field's spectrum is the forward transform of its conjugate.
    fn invert_pair(&mut self, [first, second]: [&Multiplier; 2], spectrum: &Spectrum) {
        let (len, (re, im)) = (self.line_shape().0, spectrum.parts());
        for (line, values) in self.values.chunks_exact_mut(len).enumerate() {
            let (first, second) = (first.line(line), second.line(line));
            for (k, value) in values.iter_mut().enumerate() {
                let (half, row) = if 2 * k < len { (0, k) } else { (1, len - k) };
                let conjugate = Complex64::new(re[line * len + k], -im[line * len + k]);
                *value = Complex64::new(first[half][row], second[half][row]) * conjugate;
            }
        }
        self.transform();
    }

    /// Transforms the contiguous axis and makes it the slowest, until each has had its turn.
    fn transform(&mut self) {
        for plan in self.plans.iter().rev() {
            plan.process_with_scratch(&mut self.values, &mut self.scratch);
            let lines = self.values.len() / plan.len();
            for (index, row) in self.transposed.chunks_exact_mut(lines).enumerate() {
                for (target, line) in row.iter_mut().zip(self.values.chunks_exact(plan.len())) {
                    *target = line[index];
                }
            }
            std::mem::swap(&mut self.values, &mut self.transposed);
        }
    }
}
