//! The Fourier weights of the Boltzmann operator in Carleman's form,
//!
//! `Q(v) = int de int ds int dy C |s|^p [f(v + s e) f(v + y) - f(v) f(v + s e + y)]`,
//!
//! with e on the half circle or half sphere and y normal to e. For each e the gain is the product
//! of two convolutions (Mouhot and Pareschi 2006).
//!
//! Where f is even along an axis, a direction and its mirror image give mirror images. Their sum is
//! twice the product of the even parts of one, plus twice that of its odd parts. So half of the
//! nodes and half of the directions serve, each twice, and a direction that is its own image only once.

use std::f64::consts::{PI, TAU};

use super::kernel::Kernel;
use super::modes::{graded_rule, wave_vector};
use super::sphere;
use crate::fft::{Parity, Table, Transform};
use crate::mesh::dot;
use crate::simd::Real;
use crate::velocity::VelocityGrid;

/// The two tables of weights of a product in the gain term, which have the same parity.
pub type Pair = (Parity, [Table; 2]);

/// `radius` bounds `|s|` and `|y|`.
pub fn gain_pairs<T: Real>(
    grid: &VelocityGrid,
    transform: &Transform<T>,
    radius: f64,
    kernel: Kernel,
    angles: usize,
) -> Vec<Pair> {
    let mut pairs = Vec::new();
    let mut add = |first: &dyn Fn([f64; 3]) -> f64, second: &dyn Fn([f64; 3]) -> f64| {
        let [first, mut second] =
            [first, second].map(|weight| transform.parts(|mode| weight(wave_vector(grid, mode))));
        for (parity, table) in first {
            let partner = second.iter().position(|(other, _)| *other == parity);
            pairs.extend(partner.map(|index| (parity, [table, second.swap_remove(index).1])));
        }
    };
    if grid.dims() == 2 {
        // `C = 1/pi` and `p = 0`. An angle and its normal give the same product, which is taken once.
        for index in (0..angles / 2).filter(|index| !grid.is_even(1) || 4 * index <= angles) {
            let copies = if grid.is_even(1) && index > 0 && 4 * index < angles { 2.0 } else { 1.0 };
            let (scale, (sin, cos)) = (
                2.0 * radius * (2.0 * copies / angles as f64).sqrt(),
                (PI * index as f64 / angles as f64).sin_cos(),
            );
            let line = |phase: f64| scale * if phase == 0.0 { 1.0 } else { phase.sin() / phase };
            add(&|k| line(radius * dot(k, [cos, sin, 0.0])), &|k| {
                line(radius * dot(k, [sin, -cos, 0.0]))
            });
        }
        return pairs;
    }
    // A weighted segment along each direction, and a disc across it.
    let (constant, power) = separable_kernel(kernel);
    let highest = (0..3).map(|axis| (PI / grid.spacing(axis)).powi(2)).sum::<f64>().sqrt();
    let segment = PowerCosine::new(power, radius * highest);
    for (direction, weight) in sphere::distinct(angles, [0, 1, 2].map(|axis| grid.is_even(axis))) {
        let scale = TAU * weight * constant * 2.0 * radius.powf(power + 1.0);
        let across = |k| {
            let phase = radius * (dot(k, k) - dot(k, direction).powi(2)).max(0.0).sqrt();
            TAU * radius * radius * if phase == 0.0 { 0.5 } else { libm::j1(phase) / phase }
        };
        add(&|k| scale * segment.at(radius * dot(k, direction)), &across);
    }
    pairs
}

/// C and p in 3V. They stand for `B = (C/4) |u|^p sin(theta/2)^(p-1)`, with `p = 2 - 2 omega`.
///
/// Viscosity depends on B through the integral of `B sin(theta)^2` over the sphere. That equals the
/// integral for the isotropic `S |u|^p / (4 pi)` if `C = S (p+3)(p+5) / (24 pi)`.
fn separable_kernel(kernel: Kernel) -> (f64, f64) {
    let (isotropic, power) = kernel.isotropic();
    (isotropic * (power + 3.0) * (power + 5.0) / (24.0 * PI), power)
}

/// `int_0^1 t^p cos(x t) dt` as a function of x, from its Taylor series at the nearest integer.
struct PowerCosine(Vec<[f64; Self::TERMS]>);

impl PowerCosine {
    /// No derivative exceeds one, so the remainder is below `2^-14 / 14! = 7e-16`.
    const TERMS: usize = 14;

    fn new(power: f64, largest: f64) -> Self {
        let rule = graded_rule(1.0, (largest / PI) as usize + 1);
        let series = |centre: usize| {
            let mut series = [0.0; Self::TERMS];
            for &(t, weight) in &rule {
                let (mut sin, mut cos) = (centre as f64 * t).sin_cos();
                let mut factor = weight * t.powf(power);
                for (order, coefficient) in series.iter_mut().enumerate() {
                    *coefficient += factor * cos;
                    (sin, cos) = (cos, -sin);
                    factor *= t / (order + 1) as f64;
                }
            }
            series
        };
        Self((0..=largest.ceil() as usize).map(series).collect())
    }

    fn at(&self, x: f64) -> f64 {
        let centre = (x.abs() + 0.5) as usize;
        let offset = x.abs() - centre as f64;
        self.0[centre].iter().rfold(0.0, |sum, coefficient| sum * offset + coefficient)
    }
}
