//! Viscosity and heat conductivity of the discrete Boltzmann operator, by the Chapman-Enskog
//! method: the linearised equation is solved on the grid.

use std::f64::consts::TAU;

use super::*;

#[derive(Clone, Copy)]
enum Solution {
    /// In the span of the source alone.
    FirstApproximation,
    Full,
}

/// `<phi, L^-1 phi M>`, where -L is the operator linearised about a gas at rest.
fn response(
    (grid, operator): (&VelocityGrid, &mut Boltzmann),
    temperature: f64,
    solution: Solution,
    phi: impl Fn([f64; 3]) -> f64,
) -> f64 {
    /// Small enough to hide the quadratic term, and large enough to hide rounding.
    const AMPLITUDE: f64 = 1e-6;
    let (equilibrium, values) = maxwellian(grid, at_rest(temperature));
    let sampled =
        |weight: &dyn Fn([f64; 3]) -> f64| -> Vec<f64> { grid.velocities().map(weight).collect() };
    let shaped =
        |weights: &[f64]| -> Vec<f64> { weights.iter().zip(&values).map(|(a, b)| a * b).collect() };
    let inner =
        |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>() * grid.weight();
    let phi = sampled(&phi);
    let source: Vec<_> = shaped(&phi).iter().map(|value| AMPLITUDE * value).collect();
    let (mut deviation, mut rate) = (source.clone(), source.clone());
    if let Solution::FirstApproximation = solution {
        operator.evaluate(&equilibrium, &source, &mut rate);
        return -inner(&phi, &source).powi(2) / inner(&phi, &rate) / AMPLITUDE;
    }

    // The invariants that the sources of this file can reach. They are orthogonal.
    let mean_square = grid.dims() as f64 * temperature;
    let invariants = [sampled(&|_| 1.0), sampled(&|v| v[0]), sampled(&|v| square(v) - mean_square)]
        .map(|weights| (shaped(&weights), weights));
    // Relaxation to the steady state, as the penalized scheme would go about it.
    let mut last = 0.0;
    for _ in 0..400 {
        let strength = operator.evaluate(&equilibrium, &deviation, &mut rate);
        for ((h, rate), source) in deviation.iter_mut().zip(&rate).zip(&source) {
            *h += (rate + source) / strength;
        }
        for (shape, weights) in &invariants {
            let share = inner(weights, &deviation) / inner(weights, shape);
            deviation.iter_mut().zip(shape).for_each(|(h, shape)| *h -= share * shape);
        }
        let response = inner(&phi, &deviation) / AMPLITUDE;
        if (std::mem::replace(&mut last, response) / response - 1.0).abs() < 1e-6 {
            return response;
        }
    }
    panic!("the linearised equation did not converge");
}

/// A kernel, the exponent of its viscosity, and its viscosity and conductivity at unit temperature.
struct Law(Kernel, f64, [f64; 2]);

impl Law {
    fn hard_spheres() -> Self {
        let first = 5.0 * TAU.sqrt() / 16.0;
        Self(Kernel::HardSphere, 0.5, [1.016034 * first, 1.025218 * 3.75 * first])
    }

    /// Checks conduction, and shear both along the axes and along their diagonals.
    fn check(&self, grid: &VelocityGrid, temperatures: &[f64], solution: Solution, limit: f64) {
        let &Self(kernel, omega, [viscosity, conductivity]) = self;
        let mut operator = Boltzmann::new(grid, kernel, kernel.default_angles(grid.dims()));
        for &temperature in temperatures {
            let mut solve = |phi: &dyn Fn([f64; 3]) -> f64| {
                response((grid, &mut operator), temperature, solution, phi)
                    / temperature.powf(omega)
            };
            let enthalpy = 0.5 * grid.dims() as f64 + 1.0;
            let found = [
                ("shear", solve(&|v| v[0] * v[1]) / temperature / viscosity),
                ("strain", solve(&|v| 0.5 * (v[0] * v[0] - v[1] * v[1])) / temperature / viscosity),
                (
                    "heat",
                    solve(&|v| v[0] * (0.5 * square(v) / temperature - enthalpy)) / conductivity,
                ),
            ];
            for (name, ratio) in found {
                let place = format!("{:?} on {}, T = {temperature}", grid.points(), grid.max()[0]);
                assert_below(&format!("{kernel:?}, {place}, {name}"), ratio - 1.0, limit);
            }
        }
    }

    /// At two temperatures on one grid.
    fn check_resolved(&self, dims: usize, solution: Solution, limit: f64) {
        self.check(&cube(dims, 32, 8.5), &[0.7, 1.2], solution, limit);
    }
}

#[test]
fn hard_spheres() {
    Law::hard_spheres().check_resolved(3, Solution::Full, 0.005);
}

/// These are the errors that the manual tells users to expect.
#[test]
fn hard_spheres_on_coarse_grids() {
    for (points, max, limit) in
        [(16, 5.5, 0.11), (16, 6.0, 0.04), (16, 6.5, 0.015), (24, 7.0, 0.005), (24, 7.5, 0.002)]
    {
        Law::hard_spheres().check(&cube(3, points, max), &[1.0], Solution::Full, limit);
    }
}

/// The Prandtl number is 1/2 in 2V and 2/3 in 3V.
#[test]
fn maxwell_molecules() {
    Law(Kernel::Maxwell, 1.0, [2.0, 8.0]).check_resolved(2, Solution::Full, 0.01);
    Law(Kernel::Maxwell, 1.0, [2.0, 7.5]).check_resolved(3, Solution::Full, 0.01);
}

/// The mean free path is defined by the first approximation, which is nearly exact for argon.
#[test]
fn variable_hard_spheres() {
    let law = |omega: f64| {
        let viscosity = 7.5 * TAU.sqrt() / ((5.0 - 2.0 * omega) * (7.0 - 2.0 * omega));
        Law(Kernel::Vhs { omega }, omega, [viscosity, 3.75 * viscosity])
    };
    for omega in [0.5, 0.81, 1.0] {
        law(omega).check_resolved(3, Solution::FirstApproximation, 0.01);
    }
    law(0.81).check_resolved(3, Solution::Full, 0.01);
}
