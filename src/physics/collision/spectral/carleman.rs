//! The Fourier weights of the Boltzmann operator in Carleman's form,
//!
//! `Q(v) = int de int ds int dy C |s|^p [f(v + s e) f(v + y) - f(v) f(v + s e + y)]`,
//!
//! with e on the half circle or half sphere and y normal to e. For each e the gain is the product
//! of two convolutions (Mouhot and Pareschi 2006).

use std::f64::consts::{PI, TAU};

use super::kernel::Kernel;
use super::modes::{graded_rule, wave_vector};
use super::sphere;
use crate::fft::{Image, Transform};
use crate::mesh::dot;
use crate::simd::Buffer;
use crate::velocity::VelocityGrid;

/// The two tables of weights of a product in the gain term, and what its mirror image is.
pub type Pair = ([Buffer; 2], Image);

/// `radius` bounds `|s|` and `|y|`.
pub fn gain_pairs(
    grid: &VelocityGrid,
    transform: &Transform,
    radius: f64,
    kernel: Kernel,
    angles: usize,
) -> Vec<Pair> {
    if grid.dims() == 2 {
        circle_pairs(grid, transform, radius, angles)
    } else {
        sphere_pairs(grid, transform, radius, kernel, angles)
    }
}

/// `C = 1/pi` and `p = 0`. An angle and its normal give the same product, which is taken once.
fn circle_pairs(
    grid: &VelocityGrid,
    transform: &Transform,
    radius: f64,
    angles: usize,
) -> Vec<Pair> {
    // Angles of both signs, and one scale for both factors, make mirror images equal to the last bit.
    let scale = 2.0 * radius * (2.0 / angles as f64).sqrt();
    let line = |index: f64| {
        let (sin, cos) = (PI * index / angles as f64).sin_cos();
        transform.tabulate(|mode| {
            let phase = radius * dot(wave_vector(grid, mode), [cos, sin, 0.0]);
            scale * if phase == 0.0 { 1.0 } else { phase.sin() / phase }
        })
    };
    let pair = |index: usize, image| {
        ([line(index as f64), line(index as f64 - 0.5 * angles as f64)], image)
    };
    let mut pairs = vec![pair(0, Image::Unknown)];
    for index in 1..=angles / 4 {
        if 4 * index == angles {
            pairs.push(pair(index, Image::Swapped));
        } else {
            pairs.extend([pair(index, Image::Next), pair(angles / 2 - index, Image::Unknown)]);
        }
    }
    pairs
}

/// A weighted segment along each direction, and a disc across it.
fn sphere_pairs(
    grid: &VelocityGrid,
    transform: &Transform,
    radius: f64,
    kernel: Kernel,
    angles: usize,
) -> Vec<Pair> {
    let (constant, power) = separable_kernel(kernel);
    let highest = (0..3).map(|axis| (PI / grid.spacing(axis)).powi(2)).sum::<f64>().sqrt();
    let segment = PowerCosine::new(power, radius * highest);
    let pair = |(direction, weight): ([f64; 3], f64)| {
        let scale = TAU * weight * constant * 2.0 * radius.powf(power + 1.0);
        let along = |mode| scale * segment.at(radius * dot(wave_vector(grid, mode), direction));
        let across = |mode| {
            let k = wave_vector(grid, mode);
            let phase = radius * (dot(k, k) - dot(k, direction).powi(2)).max(0.0).sqrt();
            TAU * radius * radius * if phase == 0.0 { 0.5 } else { libm::j1(phase) / phase }
        };
        [transform.tabulate(along), transform.tabulate(across)]
    };
    let (mut rest, mut pairs) = (sphere::directions(angles), Vec::new());
    while let Some(direction @ ([x, y, z], _)) = rest.pop() {
        match rest.iter().position(|&(other, _)| dot(other, [-x, y, z]).abs() > 1.0 - 1e-12) {
            Some(image) => pairs.extend([
                (pair(direction), Image::Next),
                (pair(rest.remove(image)), Image::Unknown),
            ]),
            None => pairs.push((pair(direction), Image::Unknown)),
        }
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
