//! Every transform against rustfft, and rustfft against the sum that defines a transform.

use std::f64::consts::TAU;

use super::*;
use crate::simd::SimdPath;

const TUNED: [usize; 5] = [16, 24, 32, 48, 64];

/// Seeded values in [-1/2, 1/2), rough enough to fill every mode.
fn noise(len: usize) -> Vec<f64> {
    let value =
        |index: usize| xxhash_rust::xxh3::xxh3_64(&index.to_le_bytes()) as f64 / u64::MAX as f64;
    (0..len).map(|index| value(index) - 0.5).collect()
}

/// Under `k -> -k` these are even and odd. They have no other symmetry.
fn phase([x, y, z]: [i32; 3]) -> f64 {
    0.37 * f64::from(x) + 0.91 * f64::from(y) - 0.53 * f64::from(z)
}

fn even(mode: [i32; 3]) -> f64 {
    phase(mode).cos()
}

fn odd(mode: [i32; 3]) -> f64 {
    phase(mode).sin()
}

/// An even convolution, a sum of products, and an odd convolution.
fn convolutions(mut transform: Transform, field: &[f64]) -> [Vec<f64>; 3] {
    let mut results = [field.to_vec(), field.to_vec(), field.to_vec()];
    let mut spectrum = transform.spectrum();
    let powers = [1, 2, 0, 3].map(|power| transform.tabulate(|mode| even(mode).powi(power)));
    let multipliers = transform.multipliers(powers.into_iter().chain([transform.tabulate(odd)]));
    transform.import(field, &mut results[1]);
    transform.forward(&results[1], &mut spectrum);
    transform.inverse(&multipliers[0], &spectrum, &mut results[0]);
    let products: Vec<_> = (multipliers.as_chunks().0.iter().cloned())
        .map(|factors| Product { factors, image: Image::Unknown })
        .collect();
    transform.add_products(&products, &spectrum, false, &mut results[1]);
    spectrum.rotate();
    transform.inverse(&multipliers[4], &spectrum, &mut results[2]);
    results.map(|result| {
        let mut values = result.clone();
        transform.export(&result, &mut values);
        values
    })
}

#[track_caller]
fn assert_close(what: &str, found: &[f64], expected: &[f64]) {
    assert!(expected.iter().any(|value| value.abs() > 0.01), "{what}: nothing to compare");
    for (found, expected) in found.iter().zip(expected) {
        assert!((found - expected).abs() < 1e-14, "{what}: {found} for {expected}");
    }
}

#[test]
fn tuned_transforms_match_rustfft() {
    let planes = TUNED.iter().flat_map(|&x| TUNED.map(|y| vec![x, y]));
    let boxes = (0..5).map(|first| (0..3).map(|axis| TUNED[(first + 2 * axis) % 5]).collect());
    for points in planes.chain(boxes).chain([vec![16; 3], vec![24; 3], vec![32; 3]]) {
        let field = noise(points.iter().product());
        let expected = convolutions(Transform::general(&points), &field);
        for path in SimdPath::available() {
            let found = convolutions(Transform::tuned(&points, path).unwrap(), &field);
            for (index, (found, expected)) in found.iter().zip(&expected).enumerate() {
                assert_close(&format!("{points:?}, {path:?}, result {index}"), found, expected);
            }
        }
    }
}

#[test]
fn mirror_images_of_a_separable_field_match_the_full_passes() {
    for points in [&[32, 32][..], &[24, 48], &[64, 16], &[16, 24, 32], &[48, 16, 16]] {
        let (size, rough) = (points.iter().product(), noise(1024));
        let plane = size / points[0];
        let values: Vec<_> =
            (0..size).map(|node| rough[node / plane] * (1.0 + rough[node % plane])).collect();
        for path in SimdPath::available() {
            let mut transform = Transform::tuned(points, path).unwrap();
            let product = |factors: [(i32, i32); 2], image| {
                let tables = factors.map(|(sign, power)| {
                    transform.tabulate(|[x, y, z]| even([sign * x, y, z]).powi(power))
                });
                Product { factors: transform.multipliers(tables).try_into().unwrap(), image }
            };
            let products = [
                product([(1, 1), (1, 2)], Image::Next),
                product([(-1, 1), (-1, 2)], Image::Unknown),
                product([(1, 3), (-1, 3)], Image::Swapped),
            ];
            let (mut field, mut spectrum) = (values.clone(), transform.spectrum());
            transform.import(&values, &mut field);
            transform.forward(&field, &mut spectrum);
            let [quick, full] = [true, false].map(|is_separable| {
                let mut sum = vec![0.0; size];
                transform.add_products(&products, &spectrum, is_separable, &mut sum);
                sum
            });
            assert_close(&format!("{points:?}, {path:?}"), &quick, &full);
        }
    }
}

#[test]
fn rustfft_matches_the_defining_sum() {
    for points in [&[10, 6][..], &[4, 8, 6]] {
        let counts: [usize; 3] = std::array::from_fn(|axis| points.get(axis).copied().unwrap_or(1));
        let size: usize = counts.iter().product();
        let node = |index: usize| {
            [index / (counts[1] * counts[2]), index / counts[2] % counts[1], index % counts[2]]
        };
        let modes: Vec<[i32; 3]> = (0..size)
            .map(|index| {
                std::array::from_fn(|axis| node(index)[axis] as i32 - counts[axis] as i32 / 2)
            })
            .filter(|mode: &[i32; 3]| (0..3).all(|axis| -2 * mode[axis] != counts[axis] as i32))
            .collect();
        let field = noise(size);
        let convolve = |term: fn([i32; 3], f64) -> f64| -> Vec<f64> {
            let kernel = |to: [usize; 3], from: [usize; 3]| {
                let turns =
                    |axis: usize| (to[axis] as f64 - from[axis] as f64) / counts[axis] as f64;
                let angle = |mode: [i32; 3]| {
                    (0..3).map(|axis| TAU * f64::from(mode[axis]) * turns(axis)).sum()
                };
                modes.iter().map(|&mode| term(mode, angle(mode))).sum::<f64>() / size as f64
            };
            (0..size)
                .map(|to| (0..size).map(|from| kernel(node(to), node(from)) * field[from]).sum())
                .collect()
        };
        let found = convolutions(Transform::general(points), &field);
        assert_close("even", &found[0], &convolve(|mode, angle| even(mode) * angle.cos()));
        assert_close("odd", &found[2], &convolve(|mode, angle| -odd(mode) * angle.sin()));
    }
}

#[test]
fn the_derivative_is_exact_for_resolved_waves() {
    let (points, max) = ([12, 4], 1.5);
    let wave_number = 5.0 * TAU / (2.0 * max);
    let phases = || {
        (0..48)
            .map(|node| wave_number * f64::from(node / 4) * 2.0 * max / 12.0 + f64::from(node % 4))
    };
    let (f, mut out) = (phases().map(f64::sin).collect::<Vec<_>>(), vec![1.0; 48]);
    Derivative::new(&points, 0, max).add(&f, 0.1, 0.0, &mut out);
    let expected: Vec<_> = phases().map(|phase| 1.0 + 0.1 * wave_number * phase.cos()).collect();
    assert_close("derivative", &out, &expected);
}

#[test]
fn the_filter_weighs_each_wave_by_a_power_of_its_number() {
    for mode in [0, 3, 15, 16] {
        let wave = |j: usize| (std::f64::consts::PI * f64::from(mode) * j as f64 / 16.0).cos();
        let f: Vec<f64> = (0..32).map(wave).collect();
        let mut out = f.clone();
        Derivative::new(&[32], 0, 5.0).add(&f, 0.0, 0.5, &mut out);
        let kept = 1.0 - 0.5 * (f64::from(mode) / 16.0).powi(36);
        assert_close("filter", &out, &f.iter().map(|f| kept * f).collect::<Vec<_>>());
    }
}
