use std::f64::consts::PI;

use super::*;
use crate::physics::collision::Collision;
use crate::physics::collision::spectral::Landau;
use crate::tests::assert_below;
use crate::velocity::{Conserved, Maxwellian, Primitive, Storage, VelocityGrid};

fn split(grid: &VelocityGrid, f: &[f64]) -> (Primitive, Maxwellian, Vec<f64>) {
    let (moments, mut equilibrium, mut h) =
        (Conserved::of(grid, f), Maxwellian::new(grid), f.to_vec());
    equilibrium.set(grid, moments, true);
    equilibrium.deviation(grid, f, &mut h);
    (moments.gas(3), equilibrium, h)
}

fn sampled(grid: &VelocityGrid, velocity: [f64; 3], temperatures: [f64; 3]) -> Vec<f64> {
    let (mut shape, mut f) = (Maxwellian::new(grid), vec![0.0; grid.size()]);
    shape.sample_anisotropic(grid, 1.0, velocity, temperatures);
    shape.fill(grid, &mut f);
    f
}

#[test]
fn maxwellians_exchange_momentum_and_heat_at_the_exact_rates_at_any_mass_ratio() {
    let grid = VelocityGrid::new(&[24; 3], &[7.0; 3]);
    for (ratio, slip) in
        [1.0, 0.25, 0.06, 0.01, 1.0 / 1836.0].into_iter().flat_map(|it| [(it, 0.0), (it, 0.23)])
    {
        // For a gas that is faster by `lead`, and whose partner has this share of its temperature.
        let rates = |lead: f64, share: f64| {
            let (gas, equilibrium, h) =
                split(&grid, &sampled(&grid, [slip + lead, 0.0, 0.0], [1.0; 3]));
            let other =
                Primitive { density: 1.0, velocity: [slip, 0.0, 0.0], temperature: share * ratio };
            let mut flux = Flux::new(&grid);
            flux.load(gas, &equilibrium, &h);
            let (gain, _) = flux.add(Partner {
                gas: other,
                coupling: 1.0,
                mass_ratio: ratio,
                convolution: None,
            });
            let drag = 2.0 * (1.0 + ratio) * (2.0 / PI).sqrt()
                / (3.0 * (1.0 + other.temperature).powf(1.5));
            [gain.0[1], gain.energy() - slip * gain.0[1]].map(|rate| -rate / drag)
        };
        // A partner that is narrower than the spacing is resolved worst, and the more so near a node.
        let bound = if ratio > 0.1 {
            0.005
        } else if slip == 0.0 {
            0.04
        } else {
            0.06
        };
        assert_below("force", rates(1e-3, 1.0)[0] / 1e-3 - 1.0, bound);
        assert_below("heat", rates(0.0, 0.5)[1] / (1.5 * ratio / (1.0 + ratio)) - 1.0, bound);
    }
}

#[test]
fn a_partner_of_its_own_kind_on_another_grid_gives_the_operator_of_one_species() {
    for layout in [Storage::WHOLE, [Storage::Whole, Storage::Half, Storage::Half]] {
        let [grid, other] = [([32; 3], [8.0; 3]), ([26, 24, 28], [7.0, 6.5, 7.5])]
            .map(|(points, max)| VelocityGrid::new(&points, &max).with_layout(layout));
        let sideways = if layout == Storage::WHOLE { 0.2 } else { 0.0 };
        let beams = |grid: &VelocityGrid| {
            let [a, b] = [
                ([0.6, sideways, 0.0], [0.7, 1.0, 1.2]),
                ([-0.4, 0.0, -sideways], [1.1, 0.8, 0.9]),
            ]
            .map(|(velocity, temperatures)| sampled(grid, velocity, temperatures));
            split(grid, &Vec::from_iter(a.iter().zip(b).map(|(a, b)| a + 0.5 * b)))
        };
        let ((gas, equilibrium, h), (partner, _, g)) = (beams(&grid), beams(&other));
        let [mut exact, mut found] = [(); 2].map(|()| vec![0.0; grid.size()]);
        Landau::<f64>::new(&grid, -3.0).undamped().evaluate(&equilibrium, &h, &mut exact);
        let (mut flux, mut convolution) =
            (Flux::new(&grid), Convolution::new(&other, &grid).unwrap());
        convolution.apply(&g);
        flux.load(gas, &equilibrium, &h);
        flux.add(Partner {
            gas: partner,
            coupling: 1.0,
            mass_ratio: 1.0,
            convolution: Some(&convolution),
        });
        flux.diverge(&mut found);
        let error: f64 = found.iter().zip(&exact).map(|(a, b)| (a - b).abs()).sum();
        assert_below("error", error / exact.iter().map(|q| q.abs()).sum::<f64>(), 2e-3);
    }
}
