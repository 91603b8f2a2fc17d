//! The two arguments of a quadratic operator, in the precision of its transforms.
//!
//! With `g = M + h/2`, `Q(M + h) - Q(M) = Q(h, g) + Q(g, h)`. The rounding of that is relative to h,
//! however small h is, where that of two evaluations would be relative to M.

use crate::fft::{Crew, EVEN, Runs, Shape, Spectrum, Transform};
use crate::physics::collision::Precision;
use crate::simd::loops::{largest, widen_inline};
use crate::simd::{Aligned, Real, SimdPath, vectorized};
use crate::velocity::VelocityGrid;

/// Adding this and taking it off again makes zeros of all below 1e-25. In single precision the tails would
/// be subnormal numbers, which are very slow on some processors.
const FLUSH: f64 = 1e-9;

pub fn transform<T: Real>(grid: &VelocityGrid) -> Transform<T> {
    Transform::new(
        Shape::new(grid.points(), &[0, 1, 2].map(|axis| grid.is_even(axis))),
        SimdPath::current(),
    )
}

/// About those of one field, on these `points` in the layout of `grid`.
pub fn field_bytes(points: &[usize], grid: &VelocityGrid, precision: Precision) -> u64 {
    let held = points
        .iter()
        .enumerate()
        .map(|(axis, &count)| (count as u64 >> u8::from(grid.is_even(axis))) + 1);
    held.product::<u64>() * if precision == Precision::Single { 4 } else { 8 }
}

#[derive(Clone)]
pub struct Arguments<T> {
    pub crew: Crew<T>,
    /// h and g, each over its scale: the field and its spectrum.
    pub inputs: [(Aligned<T>, Spectrum<T>); 2],
    runs: Runs,
}

impl<T: Real> Arguments<T> {
    pub fn new(transform: Transform<T>) -> Self {
        let input = (transform.field(), transform.spectrum());
        Self {
            inputs: [input.clone(), input],
            runs: transform.runs(),
            crew: Crew::new(transform, 1),
        }
    }

    pub fn shared_by(mut self, threads: usize) -> Self {
        Self { crew: Crew::new(self.crew.leader().clone(), threads), ..self }
    }

    /// Takes in M and h, and gives the scales of h and of g. They keep any units within range.
    pub fn load(&mut self, m: &[f64], h: &[f64]) -> [f64; 2] {
        let small = largest(h, f64::abs).max(1e-140);
        let large = largest(m, f64::abs).max(small);
        let (Runs { len, starts }, [(first, _), (second, _)]) = (&self.runs, &mut self.inputs);
        let (first, second) = (&mut first[..], &mut second[..]);
        let runs = starts.iter().zip(m.chunks_exact(*len).zip(h.chunks_exact(*len)));
        let narrow = |value: f64, scale: f64| T::narrow((value * scale + FLUSH) - FLUSH);
        let scales = [small.recip(), large.recip()];
        vectorized(
            #[inline(always)]
            move || {
                for (&start, (m, h)) in runs {
                    for ((first, second), (m, h)) in
                        first[start..].iter_mut().zip(&mut second[start..]).zip(m.iter().zip(h))
                    {
                        (*first, *second) = (narrow(*h, scales[0]), narrow(m + 0.5 * h, scales[1]));
                    }
                }
            },
        );
        self.crew.share(&mut self.inputs, |transform, _, (field, spectrum)| {
            transform.forward(field, EVEN, spectrum)
        });
        [small, large]
    }

    /// `out[j] = rule(fields[..][j], others[..][j])`, at each node j of the grid.
    #[inline]
    pub fn export<const K: usize, const N: usize>(
        &self,
        fields: [&[T]; K],
        others: [&[f64]; N],
        out: &mut [f64],
        rule: impl Fn([f64; K], [f64; N]) -> f64,
    ) {
        let (len, starts) = (self.runs.len, &self.runs.starts[..]);
        vectorized(
            #[inline(always)]
            move || {
                for (run, (out, &start)) in out.chunks_exact_mut(len).zip(starts).enumerate() {
                    let (fields, others) = (
                        fields.map(|field| &field[start..]),
                        others.map(|other| &other[run * len..]),
                    );
                    widen_inline(out, fields, others, &rule);
                }
            },
        );
    }
}
