//! The orthonormal Hermite functions `psi_n(x)`, which are polynomials times `exp(-x^2/2)`.

use std::f64::consts::{PI, SQRT_2};

use crate::simd::Real;

/// Drops what is below rounding beside one. In single precision, products of such numbers would be
/// subnormal, and those are very slow on some processors.
#[inline(always)]
pub fn flushed<T: Real>(value: f64) -> T {
    T::narrow((value + 4.0) - 4.0)
}

/// Those up to a degree.
pub struct Hermite {
    /// For the step from each degree to the next: `sqrt(2 / (n + 1))` and `sqrt(n / (n + 1))`.
    steps: Vec<[f64; 2]>,
}

impl Hermite {
    pub fn new(degree: usize) -> Self {
        let step = |n: usize| [2.0, n as f64].map(|above| (above / (n + 1) as f64).sqrt());
        Self { steps: (0..=degree).map(step).collect() }
    }

    /// Beyond this, all of them are negligible.
    pub fn end(&self) -> f64 {
        (2.0 * self.steps.len() as f64).sqrt() + 3.5
    }

    fn recur(&self, first: f64, [slope, memory]: [f64; 2]) -> impl Iterator<Item = f64> {
        self.steps.iter().scan([0.0, first], move |state, [a, b]| {
            let [before, value] = *state;
            *state = [value, slope * a * value + memory * b * before];
            Some(value)
        })
    }

    /// Their means over a normal distribution, which are its coefficients.
    pub fn of_normal(&self, mean: f64, variance: f64) -> impl Iterator<Item = f64> {
        let share = (1.0 + variance).recip();
        let first = (share / PI.sqrt()).sqrt() * (-0.5 * share * mean * mean).exp();
        self.recur(first, [share * mean, share * (variance - 1.0)])
    }

    pub fn at(&self, x: f64) -> impl Iterator<Item = f64> {
        self.of_normal(x, 0.0)
    }

    pub fn integrals(&self) -> impl Iterator<Item = f64> {
        self.recur(SQRT_2 * PI.sqrt().sqrt(), [0.0, 1.0])
    }
}

/// A rotation of the plane mixes the products `psi_q(x) psi_(t-q)(y)` of one total degree t. For each t,
/// row q holds the coefficients of that product on axes that are turned by `angle`.
pub fn rotation(angle: f64, degree: usize) -> Vec<Vec<Vec<f64>>> {
    let (sin, cos) = angle.sin_cos();
    let roots: Vec<_> = (0..=degree).map(|n| (n as f64).sqrt()).collect();
    let mut shells = vec![vec![vec![1.0]]];
    // Raising both indices at once keeps the recurrence stable (Risbo 1996).
    for t in 1..=degree {
        let mut shell = vec![vec![0.0; t + 1]; t + 1];
        for (q, row) in shells[t - 1].iter().enumerate() {
            for (p, value) in row.iter().enumerate() {
                let (x, y) = (roots[q + 1] * value / t as f64, roots[t - q] * value / t as f64);
                shell[q + 1][p + 1] += cos * x * roots[p + 1];
                shell[q][p + 1] += sin * y * roots[p + 1];
                shell[q + 1][p] -= sin * x * roots[t - p];
                shell[q][p] += cos * y * roots[t - p];
            }
        }
        shells.push(shell);
    }
    shells
}
