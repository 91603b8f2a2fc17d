//! The BKW solution, and the isotropisation of a Coulomb plasma.

use std::f64::consts::{PI, TAU};

use super::*;

/// The BKW distribution with the parameter K, and its time derivative if `dK/dt = rate (1 - K)`.
fn bkw(grid: &VelocityGrid, k: f64, rate: f64) -> (Vec<f64>, Vec<f64>) {
    let dims = grid.dims() as f64;
    let at = |v: [f64; 3]| {
        let energy = square(v) / (2.0 * k);
        let gaussian = (TAU * k).powf(-0.5 * dims) * (-energy).exp();
        let polynomial = ((dims + 2.0) * k - dims) / (2.0 * k) + (1.0 - k) * energy / k;
        let slope =
            (energy - 0.5 * dims) / k * polynomial + (0.5 * dims + (k - 2.0) * energy) / (k * k);
        (gaussian * polynomial, gaussian * slope * rate * (1.0 - k))
    };
    grid.velocities().map(at).unzip()
}

/// The largest errors of `Q(f)` and of `Q(M + h) - Q(M)`, and the peak of f.
fn bkw_errors<Operator: Collision>(
    grid: &VelocityGrid,
    (k, rate): (f64, f64),
    mut operator: Operator,
    apply: fn(&mut Operator, &[f64], &mut [f64]) -> f64,
) -> ([f64; 2], f64) {
    let (f, exact) = bkw(grid, k, rate);
    let (equilibrium, values) = maxwellian(grid, at_rest(1.0));
    let (mut single, mut split) = (f.clone(), f.clone());
    apply(&mut operator, &f, &mut single);
    operator.evaluate(&equilibrium, &difference(&f, &values), &mut split);
    ([distance(&single, &exact), distance(&split, &exact)], peak(&f))
}

#[test]
fn boltzmann_meets_bkw() {
    let plane = (1.0 - 0.5 * (-2.0f64 / 8.0).exp(), 1.0 / 8.0);
    let space = (1.0 - (-6.5f64 / 6.0).exp(), 1.0 / 6.0);
    for (dims, points, max, state, limit) in
        [(2, 32, 8.4, plane, 1e-5), (2, 64, 11.0, plane, 1e-10), (3, 32, 7.5, space, 1e-5)]
    {
        let grid = cube(dims, points, max);
        let operator = Boltzmann::new(&grid, Kernel::Maxwell, Kernel::Maxwell.default_angles(dims));
        for error in bkw_errors(&grid, state, operator, Boltzmann::apply).0 {
            assert_below(&format!("Boltzmann BKW, {points}^{dims}"), error, limit);
        }
    }
}

#[test]
fn landau_meets_bkw_in_2v() {
    for (points, max, limit) in [(32, 7.0, 1e-4), (64, 10.0, 1e-9)] {
        let grid = cube(2, points, max);
        for error in bkw_errors(&grid, (0.6, 2.0), Landau::new(&grid, 0.0), Landau::apply).0 {
            assert_below(&format!("Landau BKW, {points}^2"), error, limit);
        }
    }
}

/// `Q(f)` at the first moment that f is positive, and then f itself under `Q(M + h) - Q(M)`.
#[test]
#[ignore = "takes ten seconds"]
fn landau_meets_bkw_in_3v() {
    let grid = cube(3, 32, 7.0);
    let mut operator = Landau::new(&grid, 0.0);
    let ([error, split], height) = bkw_errors(&grid, (0.6, 4.0), operator.clone(), Landau::apply);
    assert_below("Landau BKW, 32^3, Q(f)", error / height, 1e-4);
    assert_below("Landau BKW, 32^3, Q(M + h) - Q(M)", split / height, 3e-4);

    // The midpoint rule, at a step that the diffusion in the corners of the box allows.
    let (dt, steps) = (1e-4, 1000);
    let (equilibrium, values) = maxwellian(&grid, at_rest(1.0));
    let mut deviation = difference(&bkw(&grid, 0.6, 4.0).0, &values);
    let mut rate = values.clone();
    for _ in 0..steps {
        let mut stage = deviation.clone();
        for fraction in [0.5, 1.0] {
            operator.evaluate(&equilibrium, &stage, &mut rate);
            stage = deviation.iter().zip(&rate).map(|(h, rate)| h + fraction * dt * rate).collect();
        }
        deviation = stage;
    }
    let exact = bkw(&grid, 1.0 - 0.4 * (-4.0 * dt * f64::from(steps)).exp(), 4.0).0;
    let error = distance(&deviation, &difference(&exact, &values)) / peak(&exact);
    assert_below("Landau BKW, 32^3, f at t = 0.1", error, 1e-4);
}

/// The rate is that of the NRL Plasma Formulary.
#[test]
fn coulomb_collisions_isotropise_at_the_known_rate() {
    let (across, along) = (1.2, 0.6f64);
    let anisotropy = across / along - 1.0;
    let shape = (anisotropy + 3.0) * anisotropy.sqrt().atan() / anisotropy.sqrt() - 3.0;
    let exact = -(across - along) * shape / (PI.sqrt() * along.powf(1.5) * anisotropy.powi(2));
    for grid in [cube(3, 32, 7.0), VelocityGrid::new(&[24, 24, 32], &[6.0, 7.0, 7.5])] {
        let exponent = |[x, y, z]: [f64; 3]| -0.5 * (x * x / along + (y * y + z * z) / across);
        let f: Vec<_> = grid
            .velocities()
            .map(|v| exponent(v).exp() / (TAU.powf(1.5) * across * along.sqrt()))
            .collect();
        let (equilibrium, values) = maxwellian(&grid, at_rest(1.0));
        let mut rate = f.clone();
        Landau::new(&grid, -3.0).evaluate(&equilibrium, &difference(&f, &values), &mut rate);
        let heating = moment(&grid, &rate, |[_, y, z]| 0.5 * (y * y + z * z));
        assert_below("Coulomb isotropisation", heating / exact - 1.0, 0.01);
    }
}
