//! Free flight on a velocity grid brings a wave of number k back at the time `2 pi / (k dv)`.

use std::f64::consts::{PI, TAU};

use ndarray::{Array3, Axis};
use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

use super::solution::Solution;
use crate::equation::Problem;
use crate::mesh::dot;
use crate::parallel::{ExactSums, flatten, unflatten};
use crate::run::settling::{Sides, Uniform, numerical_damping};
use crate::text::to_digits;

/// An echo counts from this share of the strongest initial wave.
const AUDIBLE: f64 = 0.01;
/// An echo is a Gaussian in time, and reaches that share this many of its widths before its peak.
const ONSET: f64 = 3.0;
/// Waves below this share of the density are round-off.
const ROUND_OFF: f64 = 1e-13;
/// Sides that replace this share of the molecules leave no wave to come back.
const DIFFUSE: f64 = 0.2;
/// Landau's diffusion coefficient for the faster molecules, over the density over the Knudsen number.
const TAIL_DIFFUSION: f64 = 0.1;
/// Over the thermal speed.
const SLOW: f64 = 0.25;
/// A finer mesh is averaged down to this many cells an axis, in one, two and three dimensions.
const MOST_BINS: [usize; 3] = [4096, 128, 24];

struct Wave {
    number: [f64; 3],
    /// Over that of the strongest.
    amplitude: f64,
}

/// The points of each axis at which no wave of the initial state comes back before the end, with this frequency
/// of `collisions`. The short waves of a jump come back as rays. Collective.
pub fn points_against_recurrence(solution: &Solution, collisions: f64) -> Vec<usize> {
    // The rays of slow molecules stay sharp, since the mesh damps a wave as fast as it moves.
    echoes(solution, collisions, SLOW).1
}

/// The time and the number of the first wave to come back, and those points. The mesh damps it as it does
/// molecules of this `share` of the thermal speed. Collective.
fn echoes(
    solution: &Solution,
    mut collisions: f64,
    share: f64,
) -> (Option<(f64, f64)>, Vec<usize>) {
    let (&Solution { world, macroscopic, .. }, problem, end) =
        (solution, solution.problem(), solution.case.time.end);
    let (grid, axes, sides) = (&problem.grid, 0..problem.mesh.dims(), Sides::of(problem));
    let gas = Uniform::of(world, problem, macroscopic).gas;
    let speed = gas.temperature.sqrt();
    if problem.is_diffusive() {
        // On its way back, the wave in velocity passes through all lengths that the grid has.
        collisions *= TAIL_DIFFUSION * (PI / grid.spacing(0)).powi(2) / 3.0;
    }
    let (mut first, mut points) = (None::<(f64, f64)>, grid.points().to_vec());
    if problem.is_tied_across() {
        return (first, points);
    }
    for wave in waves(solution, gas.density, speed) {
        let numerical = problem.mesh.spacings().map(|(axis, spacing)| {
            numerical_damping(problem, spacing, share * speed, wave.number[axis])
        });
        let damping = collisions + sides.reemission_rate(speed) + numerical.sum::<f64>();
        let Some(time) = wave.echo(problem, speed, damping, end) else { continue };
        if first.is_none_or(|(earliest, _)| time < earliest) {
            first = Some((time, dot(wave.number, wave.number).sqrt()));
        }
        let heard_until = end.min(libm::log(wave.amplitude / AUDIBLE) / damping);
        for axis in axes.clone().filter(|&axis| wave.number[axis] != 0.0) {
            let needed = (wave.number[axis] * heard_until + ONSET / speed) * grid.max()[axis] / PI;
            points[axis] = points[axis].max((needed.ceil() as usize).next_multiple_of(2));
        }
    }
    (first, points)
}

/// A warning, if a wave comes back before the end. Collective.
pub fn warning(solution: &Solution, collisions: f64) -> Option<String> {
    let (sides, end) = (Sides::of(solution.problem()), solution.case.time.end);
    if sides.reemitted_share.iter().any(|[lower, upper]| lower + upper >= DIFFUSE) {
        return None;
    }
    let (first, points) = echoes(solution, collisions, 1.0);
    let (time, number) = first?;
    let digits = |value: f64| to_digits(value, 3);
    let points = if let [points] = points[..] { points.to_string() } else { format!("{points:?}") };
    let effect = if solution.macroscopic.filter_rate > 0.0 {
        "would come back around 2 pi/(k dv), so scheme.filter damps its filaments, and any true \
         echo with them"
    } else {
        "comes back around 2 pi/(k dv), which is not physical"
    };
    Some(format!(
        "the velocity grid recurs at t = {}: the initial wave of number k = {} {effect}; to reach \
         time.end = {end}, use velocity.points = {points} or more",
        digits(time),
        digits(number)
    ))
}

impl Wave {
    /// The time of the first audible echo that sets in before `end`. The phase `k.v t` must come
    /// near a whole turn from node to node along all axes at once.
    fn echo(&self, problem: &Problem, speed: f64, damping: f64, end: f64) -> Option<f64> {
        let k = self.number;
        let turn = [0, 1, 2].map(|axis| TAU / problem.grid.spacing(axis));
        let (size, period) = (
            dot(k, k).sqrt(),
            (0..3).map(|axis| turn[axis] / k[axis]).fold(f64::INFINITY, f64::min),
        );
        let echoes = (1..=64).map(|count| {
            let whole = [0, 1, 2].map(|axis| {
                turn[axis] * (k[axis] * period * f64::from(count) / turn[axis]).round()
            });
            let time = dot(k, whole) / (size * size);
            let miss = [0, 1, 2].map(|axis| whole[axis] - time * k[axis]);
            (time, speed * dot(miss, miss).sqrt())
        });
        echoes
            .take_while(|(time, _)| time - ONSET / (size * speed) < end)
            .find(|(time, miss)| {
                self.amplitude * libm::exp(-damping * time - 0.5 * miss * miss) > AUDIBLE
            })
            .map(|(time, _)| time)
    }
}

/// The audible waves of the moments and of a field's background, with wave numbers that are not
/// negative. Between mirrors, the state is continued by its image. Collective.
fn waves(solution: &Solution, density: f64, speed: f64) -> Vec<Wave> {
    let (problem, macroscopic, mesh) =
        (solution.problem(), solution.macroscopic, &solution.problem().mesh);
    let mut bins = [1; 3];
    for (axis, spacing) in mesh.spacings() {
        // Cells of unlike size would leave some bins empty.
        let share = if mesh.as_box().is_some_and(|mesh| mesh.is_uniform()) { 1.0 } else { 0.3 };
        bins[axis] = ((share * mesh.length(axis) / spacing).round() as usize)
            .clamp(1, MOST_BINS[mesh.dims() - 1]);
    }
    let shape = [0, 1, 2].map(|axis| {
        if mesh.is_periodic(axis) || bins[axis] == 1 { bins[axis] } else { 2 * bins[axis] }
    });
    // For each bin: five moments, the background, and the volume.
    let (count, bounds) = (bins.iter().product::<usize>(), mesh.bounds());
    let mut sums = ExactSums::new(7 * count);
    for ((&centre, size), cell) in
        macroscopic.centres.iter().zip(&macroscopic.sizes).zip(&macroscopic.cells)
    {
        let place = |axis: usize| {
            (((centre[axis] - bounds[axis][0]) / mesh.length(axis) * bins[axis] as f64) as usize)
                .min(bins[axis] - 1)
        };
        let moments = cell
            .moments
            .value
            .0
            .into_iter()
            .zip([0, 1, 1, 1, 2])
            .map(|(moment, power)| moment / speed.powi(power));
        let terms = moments
            .chain([problem.field.as_ref().map_or(0.0, |field| field.background(centre)), 1.0]);
        terms.enumerate().for_each(|(k, term)| {
            sums.add(7 * flatten(bins, [0, 1, 2].map(place)) + k, size * term)
        });
    }
    sums.reduce_during(solution.world, || ());

    let (mut planner, mut amplitudes) = (FftPlanner::new(), vec![0.0_f64; shape.iter().product()]);
    for k in 0..6 {
        let [total, volume] =
            [k, 6].map(|k| (0..count).map(|bin| sums.total(7 * bin + k)).sum::<f64>());
        let mut modes = Array3::from_shape_fn(shape, |(x, y, z)| {
            let site = [x, y, z];
            let bin = 7 * flatten(
                bins,
                [0, 1, 2].map(|axis| site[axis].min(2 * bins[axis] - 1 - site[axis])),
            );
            let mean = if sums.total(bin + 6) > 0.0 {
                sums.total(bin + k) / sums.total(bin + 6)
            } else {
                total / volume
            };
            Complex64::from(if (0..3).any(|axis| k == 1 + axis && site[axis] >= bins[axis]) {
                -mean
            } else {
                mean
            })
        });
        for (axis, len) in shape.into_iter().enumerate() {
            let transform = planner.plan_fft_forward(len);
            for mut lane in modes.lanes_mut(Axis(axis)) {
                let mut values = lane.to_vec();
                transform.process(&mut values);
                lane.assign(&ndarray::aview1(&values));
            }
        }
        amplitudes.iter_mut().zip(&modes).skip(1).for_each(|(amplitude, mode)| {
            *amplitude = amplitude.max(mode.norm() / modes.len() as f64)
        });
    }
    let strongest = amplitudes.iter().copied().fold(0.0, f64::max);
    let number = |index: usize, axis: usize| {
        let mode = unflatten(shape, index)[axis];
        TAU * mode.min(shape[axis] - mode) as f64 * bins[axis] as f64
            / (shape[axis] as f64 * mesh.length(axis).max(f64::MIN_POSITIVE))
    };
    (amplitudes.into_iter().enumerate())
        .filter(|&(_, amplitude)| amplitude > (AUDIBLE * strongest).max(ROUND_OFF * density))
        .map(|(index, amplitude)| Wave {
            number: [0, 1, 2].map(|axis| number(index, axis)),
            amplitude: amplitude / strongest,
        })
        .collect()
}
