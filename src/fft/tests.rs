//! Every kind of transform against convolutions by rustfft on the whole box.

use std::f64::consts::TAU;

use ndarray::{Array3, Axis};
use rustfft::num_complex::Complex64;
use rustfft::{FftDirection, FftPlanner};

use super::*;
use crate::simd::{Real, SimdPath};

/// Under `k -> -k` its cosine is even and its sine odd. They have no other symmetry.
fn phase([x, y, z]: [i32; 3]) -> f64 {
    0.37 * f64::from(x) + 0.91 * f64::from(y) - 0.53 * f64::from(z)
}

#[track_caller]
fn assert_close(what: &str, found: &[f64], expected: &[f64], tolerance: f64) {
    assert!(
        found.len() == expected.len() && expected.iter().any(|value| value.abs() > 0.003),
        "{what}: nothing to compare"
    );
    for (found, expected) in found.iter().zip(expected) {
        assert!((found - expected).abs() < tolerance, "{what}: {found} for {expected}");
    }
}

/// Seeded values, rough enough to fill every mode, with this parity along the halved axes.
fn noise(points: [usize; 3], halved: [bool; 3], parity: Parity) -> Array3<f64> {
    Array3::from_shape_fn(points, |(x, y, z)| {
        let (mut node, mut sign) = ([x, y, z], 1.0);
        for axis in (0..3).filter(|&axis| halved[axis] && 2 * [x, y, z][axis] < points[axis]) {
            node[axis] = points[axis] - 1 - node[axis];
            sign *= if parity[axis] { -1.0 } else { 1.0 };
        }
        sign * (xxhash_rust::xxh3::xxh3_64(bytemuck::bytes_of(&node)) as f64 / u64::MAX as f64
            - 0.5)
    })
}

fn convolved(field: &Array3<f64>, weight: impl Fn([i32; 3]) -> Complex64) -> Array3<f64> {
    let (mut values, mut planner, points) =
        (field.mapv(Complex64::from), FftPlanner::new(), field.shape());
    let mut transform = |values: &mut Array3<Complex64>, direction| {
        for (axis, &len) in points.iter().enumerate() {
            let plan = planner.plan_fft(len, direction);
            for mut lane in values.lanes_mut(Axis(axis)) {
                let mut line = lane.to_vec();
                plan.process(&mut line);
                lane.assign(&ndarray::aview1(&line));
            }
        }
    };
    transform(&mut values, FftDirection::Forward);
    for ((x, y, z), value) in values.indexed_iter_mut() {
        let signed = |axis: usize| {
            ([x, y, z][axis] + points[axis] / 2) as i32 % points[axis] as i32
                - points[axis] as i32 / 2
        };
        let is_nyquist = (0..3).any(|axis| 2 * [x, y, z][axis] == points[axis]);
        *value *= weight([0, 1, 2].map(signed)) * f64::from(!is_nyquist) / field.len() as f64;
    }
    transform(&mut values, FftDirection::Inverse);
    values.mapv(|value| value.re)
}

/// A real convolution, an imaginary one, and the even part of the square of the first.
fn check<T: Real>(points: &[usize], halved: [bool; 3], parity: Parity, tolerance: f64) {
    let all = [0, 1, 2].map(|axis| points.get(axis).copied().unwrap_or(1));
    let kept = |field: &Array3<f64>| -> Vec<f64> {
        field
            .slice_each_axis(|axis| (if halved[axis.axis.0] { axis.len / 2 } else { 0 }..).into())
            .iter()
            .copied()
            .collect()
    };
    let field = noise(all, halved, parity);
    let real = convolved(&field, |mode| phase(mode).cos().into());
    let imaginary = convolved(&field, |mode| Complex64::new(0.0, phase(mode).sin()));
    let mut square = &real * &real;
    for axis in (0..3).filter(|&axis| halved[axis]) {
        let mut image = square.clone();
        image.invert_axis(Axis(axis));
        square = 0.5 * (square + image);
    }
    for path in SimdPath::available() {
        let what = format!("{points:?}, halved {halved:?}, odd {parity:?}, {path:?}");
        let mut transform = Transform::<T>::new(Shape::new(points, &halved), path);
        let (Runs { len, starts }, mut values, mut spectrum) =
            (transform.runs(), transform.field(), transform.spectrum());
        let nodes = |field: &[T]| -> Vec<f64> {
            starts
                .iter()
                .flat_map(|&start| &field[start..][..len])
                .map(|value| value.widen())
                .collect()
        };
        let places = starts.iter().flat_map(|&start| start..start + len);
        places.zip(kept(&field)).for_each(|(place, value)| values[place] = T::narrow(value));
        transform.forward(&values, parity, &mut spectrum);
        for (is_imaginary, wave, expected) in
            [(false, f64::cos as fn(f64) -> f64, &real), (true, f64::sin, &imaginary)]
        {
            let (mut sum, mut squares) = (vec![0.0; len * starts.len()], transform.field());
            for (parity, table) in transform.parts(|mode| wave(phase(mode))) {
                let multiplier = transform.multiplier(table, parity, is_imaginary);
                transform.inverse(&multiplier, &spectrum, &mut values);
                sum.iter_mut().zip(nodes(&values)).for_each(|(sum, part)| *sum += part);
                transform.add_product([(&multiplier, &spectrum); 2], &mut squares);
            }
            assert_close(&what, &sum, &kept(expected), tolerance);
            if !is_imaginary {
                assert_close(&what, &nodes(&squares), &kept(&square), tolerance);
            }
        }
    }
}

#[test]
fn transforms_of_any_size_and_symmetry_match_rustfft() {
    let planes = [4, 10, 16, 24, 32, 36, 48, 64];
    let planes = planes.iter().flat_map(|&x| planes.map(|y| vec![x, y]));
    let boxes = [
        [16, 16, 16],
        [24, 24, 24],
        [16, 32, 24],
        [32, 48, 6],
        [4, 64, 16],
        [10, 6, 14],
        [20, 12, 32],
    ];
    for points in planes.chain(boxes.map(Vec::from)) {
        for choice in 0..1 << (points.len() - 1) {
            let halved = [false, choice & 1 == 1, choice & 2 == 2];
            for parity in
                [EVEN, [false, true, false], [false, true, true]].into_iter().take(1 + choice)
            {
                check::<f64>(&points, halved, parity, 2e-14);
                check::<f32>(&points, halved, parity, 2e-6);
            }
        }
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
    assert_close("derivative", &out, &expected, 1e-14);
}

#[test]
fn the_filter_weighs_each_wave_by_a_power_of_its_number() {
    for mode in [0, 3, 15, 16] {
        let wave = |j: usize| (std::f64::consts::PI * f64::from(mode) * j as f64 / 16.0).cos();
        let f: Vec<f64> = (0..32).map(wave).collect();
        let mut out = f.clone();
        Derivative::new(&[32], 0, 5.0).add(&f, 0.0, 0.5, &mut out);
        let kept = 1.0 - 0.5 * (f64::from(mode) / 16.0).powi(36);
        assert_close("filter", &out, &f.iter().map(|f| kept * f).collect::<Vec<_>>(), 1e-14);
    }
}
