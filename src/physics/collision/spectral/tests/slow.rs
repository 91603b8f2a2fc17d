//! The operators against the collision integrals themselves, taken by quadrature in
//! velocity space for a distribution that is a short sum of waves.

use std::f64::consts::{PI, SQRT_2, TAU};

use super::*;

use crate::mesh::dot;
use crate::physics::collision::spectral::modes::{graded_rule, wave_vector};
use crate::physics::collision::spectral::reach::truncation_radius;
use crate::physics::collision::spectral::sphere::directions;

/// Amplitude, wave vector and phase. No product of two waves is aliased on 16 points.
struct Waves(Vec<(f64, [f64; 3], f64)>);

impl Waves {
    fn new(grid: &VelocityGrid) -> Self {
        let modes = [(1.0, [0, 0, 0]), (0.7, [1, -2, 1]), (0.5, [0, 1, -3]), (0.3, [3, 1, 2])];
        Self(modes.map(|(amplitude, mode)| (amplitude, wave_vector(grid, mode), amplitude)).into())
    }

    /// f with each wave scaled by a function of its wave vector.
    fn scaled(&self, v: [f64; 3], scale: impl Fn([f64; 3]) -> f64) -> f64 {
        self.0.iter().map(|&(size, k, phase)| size * scale(k) * (dot(k, v) + phase).cos()).sum()
    }

    fn at(&self, v: [f64; 3]) -> f64 {
        self.scaled(v, |_| 1.0)
    }
}

fn moved(v: [f64; 3], length: f64, direction: [f64; 3]) -> [f64; 3] {
    std::array::from_fn(|axis| v[axis] + length * direction[axis])
}

/// Nodes and weights on `[-length, length]`, for an integrand that need not be smooth at zero.
fn both_ways(length: f64) -> Vec<(f64, f64)> {
    graded_rule(length, 0).into_iter().flat_map(|(s, weight)| [(s, weight), (-s, weight)]).collect()
}

/// Points and weights on the disc normal to a direction.
fn disc(normal: [f64; 3], radius: f64) -> Vec<([f64; 3], f64)> {
    let oblique = [0.3, 0.5, 0.7];
    let a = moved(oblique, -dot(oblique, normal), normal);
    let a = a.map(|component| component / square(a).sqrt());
    let b: [f64; 3] = std::array::from_fn(|i| {
        normal[(i + 1) % 3] * a[(i + 2) % 3] - normal[(i + 2) % 3] * a[(i + 1) % 3]
    });
    let ring = |(r, weight): (f64, f64)| {
        (0..32).map(move |step| {
            let (sin, cos) = (TAU * f64::from(step) / 32.0).sin_cos();
            (moved(moved([0.0; 3], r * cos, a), r * sin, b), weight * r * TAU / 32.0)
        })
    };
    graded_rule(radius, 0).into_iter().flat_map(ring).collect()
}

/// The integral over s and y in Carleman's form, for one direction.
fn carleman(
    f: &Waves,
    v: [f64; 3],
    e: [f64; 3],
    along: &[(f64, f64)],
    across: &[([f64; 3], f64)],
) -> f64 {
    let here = f.at(v);
    let term = |&(y, area): &([f64; 3], f64)| {
        let second = f.at(moved(v, 1.0, y));
        let collision = |&(s, length): &(f64, f64)| {
            let first = moved(v, s, e);
            length * (f.at(first) * second - here * f.at(moved(first, 1.0, y)))
        };
        area * along.iter().map(collision).sum::<f64>()
    };
    across.iter().map(term).sum()
}

/// Compares `apply` with `integral` at two nodes.
fn check(
    grid: &VelocityGrid,
    mut apply: impl FnMut(&[f64], &mut [f64]) -> f64,
    integral: impl Fn(&Waves, [f64; 3]) -> f64,
) {
    let waves = Waves::new(grid);
    let f: Vec<_> = grid.velocities().map(|v| waves.at(v)).collect();
    let mut rate = f.clone();
    apply(&f, &mut rate);
    for node in [grid.size() / 3 + 5, grid.size() - 2] {
        let expected = integral(&waves, grid.velocities().nth(node).unwrap());
        assert_below("against quadrature", (rate[node] - expected) / peak(&rate), 1e-9);
    }
}

#[test]
fn boltzmann_in_2v() {
    let (grid, angles) = (VelocityGrid::new(&[24, 32], &[5.0, 5.9]), 6);
    let line = both_ways(truncation_radius(&grid));
    let integral = |f: &Waves, v| {
        let angle = |index: usize| {
            let (sin, cos) = (PI * index as f64 / angles as f64).sin_cos();
            let across: Vec<_> =
                line.iter().map(|&(y, weight)| ([-y * sin, y * cos, 0.0], weight)).collect();
            carleman(f, v, [cos, sin, 0.0], &line, &across) / angles as f64
        };
        (0..angles).map(angle).sum()
    };
    check(&grid, |f, out| Boltzmann::new(&grid, Kernel::Maxwell, angles).apply(f, out), integral);
}

#[test]
fn boltzmann_in_3v() {
    let grid = VelocityGrid::new(&[24, 16, 32], &[5.5, 5.0, 5.9]);
    let radius = truncation_radius(&grid);
    let kernels =
        [(Kernel::HardSphere, 1.0 / (SQRT_2 * PI), 1), (Kernel::Maxwell, 5.0 / (8.0 * PI), 0)];
    for (kernel, constant, power) in kernels {
        let along: Vec<_> = both_ways(radius)
            .iter()
            .map(|&(s, weight)| (s, weight * s.abs().powi(power)))
            .collect();
        let integral = |f: &Waves, v| {
            let direction =
                |(e, weight)| TAU * weight * carleman(f, v, e, &along, &disc(e, radius));
            constant * directions(7).into_iter().map(direction).sum::<f64>()
        };
        check(&grid, |f, out| Boltzmann::new(&grid, kernel, 7).apply(f, out), integral);
    }
}

/// With the divergence carried out, `Q = int A(z) : (f(v - z) D^2 f(v) - f(v) D^2 f(v - z)) dz`.
#[test]
fn landau_in_2v_and_3v() {
    let plane = VelocityGrid::new(&[24, 32], &[5.0, 6.0]);
    let space = VelocityGrid::new(&[24, 16, 32], &[6.0, 5.0, 7.0]);
    for (grid, gamma) in [(&plane, -3.0), (&plane, 1.0), (&space, -3.0)] {
        let [xs, ys, zs] = [0, 1, 2]
            .map(|axis| grid.max().get(axis).map_or(vec![(0.0, 1.0)], |&max| both_ways(max)));
        let integral = |f: &Waves, v| {
            let integrand = |z: [f64; 3]| {
                let (other, contraction) =
                    (moved(v, -1.0, z), |k| dot(k, z).powi(2) - square(k) * square(z));
                square(z).powf(0.5 * gamma)
                    * (f.at(other) * f.scaled(v, contraction)
                        - f.at(v) * f.scaled(other, contraction))
            };
            let line =
                |x, y| zs.iter().map(|&(z, weight)| weight * integrand([x, y, z])).sum::<f64>();
            let sheet = |x| ys.iter().map(|&(y, weight)| weight * line(x, y)).sum::<f64>();
            xs.iter().map(|&(x, weight)| weight * sheet(x)).sum()
        };
        check(grid, |f, out| Landau::new(grid, gamma).apply(f, out), integral);
    }
}
