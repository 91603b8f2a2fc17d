//! Viscosity and heat conductivity of the discrete Boltzmann operator, by the Chapman-Enskog
//! method: a Galerkin solution of the linearised equation in Sonine polynomials.

use std::f64::consts::TAU;

use super::*;

fn sonine(degree: usize, order: f64, x: f64) -> f64 {
    let next = |(before, last): (f64, f64), n: usize| {
        let n = n as f64;
        (last, ((2.0 * n + 1.0 + order - x) * last - (n + order) * before) / (n + 1.0))
    };
    (0..degree).fold((0.0, 1.0), next).1
}

/// `<phi_0 M, L^-1 phi_0 M>` in the span of the first `terms` of an orthogonal basis.
fn response(
    grid: &VelocityGrid,
    operator: &mut Boltzmann,
    temperature: f64,
    terms: usize,
    basis: impl Fn(usize, [f64; 3]) -> f64,
) -> f64 {
    /// Small enough to hide the quadratic term, and large enough to hide rounding.
    const AMPLITUDE: f64 = 1e-6;
    let (equilibrium, values) = maxwellian(grid, at_rest(temperature));
    let weighted = |n, scale: f64| -> Vec<f64> {
        grid.velocities().zip(&values).map(|(v, value)| scale * value * basis(n, v)).collect()
    };
    let mut brackets: Vec<Vec<f64>> = (0..terms)
        .map(|n| {
            let mut rate = values.clone();
            operator.evaluate(&equilibrium, &weighted(n, AMPLITUDE), &mut rate);
            (0..terms).map(|m| -moment(grid, &rate, |v| basis(m, v)) / AMPLITUDE).collect()
        })
        .collect();
    while let [rest @ .., last] = &mut brackets[..]
        && !rest.is_empty()
    {
        let pivot = rest.len();
        for row in rest {
            let factor = row[pivot] / last[pivot];
            row.iter_mut().zip(&*last).for_each(|(entry, below)| *entry -= factor * below);
        }
        brackets.pop();
    }
    moment(grid, &weighted(0, 1.0), |v| basis(0, v)).powi(2) / brackets[0][0]
}

/// Checks shear along and across the diagonals, and conduction, at two temperatures on one grid.
/// `expected` holds the viscosity and the conductivity at unit temperature.
fn check(dims: usize, kernel: Kernel, omega: f64, terms: usize, expected: [f64; 2], limit: f64) {
    let grid = cube(dims, 32, 8.5);
    let mut operator = Boltzmann::new(&grid, kernel, kernel.default_angles(dims));
    let order = 0.5 * dims as f64;
    for temperature in [0.8, 1.2] {
        let energy = |v| square(v) / (2.0 * temperature);
        let shear = |n, v: [f64; 3]| v[0] * v[1] * sonine(n, order + 1.0, energy(v));
        let strain =
            |n, v: [f64; 3]| 0.5 * (v[0] * v[0] - v[1] * v[1]) * sonine(n, order + 1.0, energy(v));
        let heat = |n, v: [f64; 3]| v[0] * sonine(n + 1, order, energy(v));
        let found = [
            (
                "shear",
                response(&grid, &mut operator, temperature, terms, shear)
                    / temperature
                    / expected[0],
            ),
            (
                "strain",
                response(&grid, &mut operator, temperature, terms, strain)
                    / temperature
                    / expected[0],
            ),
            ("heat", response(&grid, &mut operator, temperature, terms, heat) / expected[1]),
        ];
        for (name, value) in found {
            let what = format!("{kernel:?}, {dims}V, {name}, T = {temperature}");
            assert_below(&what, value / temperature.powf(omega) - 1.0, limit);
        }
    }
}

#[test]
fn hard_spheres() {
    let first = 5.0 * TAU.sqrt() / 16.0;
    check(3, Kernel::HardSphere, 0.5, 3, [1.016034 * first, 1.025218 * 3.75 * first], 0.005);
}

/// The Prandtl number is 1/2 in 2V and 2/3 in 3V.
#[test]
fn maxwell_molecules() {
    check(2, Kernel::Maxwell, 1.0, 3, [2.0, 8.0], 0.01);
    check(3, Kernel::Maxwell, 1.0, 3, [2.0, 7.5], 0.01);
}

/// The mean free path is defined by the first approximation, so only one term is taken.
#[test]
fn variable_hard_spheres() {
    for omega in [0.5, 0.81, 1.0] {
        let viscosity = 7.5 * TAU.sqrt() / ((5.0 - 2.0 * omega) * (7.0 - 2.0 * omega));
        check(3, Kernel::Vhs { omega }, omega, 1, [viscosity, 3.75 * viscosity], 0.01);
    }
}
