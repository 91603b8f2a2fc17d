//! Free flight on a velocity grid brings a wave of number k back at the time `2 pi / (k dv)`.

use std::f64::consts::{PI, TAU};

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

use super::decay::{collision_frequency, length, numerical_damping, renewal, renewal_rate};
use super::sample::Uniform;
use crate::parallel::{ExactSums, World};
use crate::scheme::{Ledger, Problem};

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
/// A finer mesh is averaged down to this many cells an axis, in one and in two dimensions.
const MOST_BINS: [usize; 2] = [4096, 128];

struct Wave {
    number: [f64; 2],
    /// Over that of the strongest.
    amplitude: f64,
}

/// A warning, if a wave of the initial state comes back before `end`. Collective.
pub fn warning(world: World, problem: &Problem, ledger: &Ledger, end: f64) -> Option<String> {
    let (grid, axes) = (&problem.grid, 0..problem.mesh.dims.min(problem.grid.dims()));
    if axes.clone().any(|axis| renewal(problem, axis, 0) + renewal(problem, axis, 1) >= DIFFUSE) {
        return None;
    }
    let gas = Uniform::of(world, problem, ledger.cells.iter().map(|cell| cell.moments.value)).gas;
    let (speed, mut collisions) =
        (gas.temperature.sqrt(), collision_frequency(world, problem, ledger));
    if problem.is_diffusive() {
        // On its way back, the wave in velocity passes through all lengths that the grid has.
        collisions *= TAIL_DIFFUSION * (PI / grid.spacing(0)).powi(2) / 3.0;
    }
    let (mut first, mut points) = (None::<(f64, f64)>, grid.points().to_vec());
    for wave in waves(world, problem, ledger, (gas.density, speed)) {
        let numerical = axes.clone().map(|axis| {
            numerical_damping(problem, axis, speed, wave.number[axis] * problem.mesh.spacing(axis))
        });
        let damping = collisions + renewal_rate(problem, speed) + numerical.sum::<f64>();
        let Some(time) = wave.echo(problem, speed, damping, end) else { continue };
        if first.is_none_or(|(earliest, _)| time < earliest) {
            first = Some((time, libm::hypot(wave.number[0], wave.number[1])));
        }
        for axis in axes.clone().filter(|&axis| wave.number[axis] != 0.0) {
            let needed = (wave.number[axis] * end + ONSET / speed) * grid.max()[axis] / PI;
            points[axis] = points[axis].max((needed.ceil() as usize).next_multiple_of(2));
        }
    }
    let (time, number) = first?;
    let digits = |value: f64| format!("{value:.2e}").parse().unwrap_or(value);
    let points = if let [points] = points[..] { points.to_string() } else { format!("{points:?}") };
    let effect = if ledger.filter_rate > 0.0 {
        "would come back around 2 pi/(k dv), so scheme.filter damps its filaments, and any true echo with them"
    } else {
        "comes back around 2 pi/(k dv), which is not physical"
    };
    Some(format!(
        "the velocity grid recurs at t = {}: the initial wave of number k = {} {effect}; \
     to reach time.end = {end}, use velocity.points = {points} or more",
        digits(time),
        digits(number)
    ))
}

impl Wave {
    /// The time of the first audible echo that sets in before `end`. The phase `k.v t` must come
    /// near a whole turn from node to node along both axes at once.
    fn echo(&self, problem: &Problem, speed: f64, damping: f64, end: f64) -> Option<f64> {
        let k = self.number;
        let turn = [0, 1].map(|axis| TAU / problem.grid.spacing(axis.min(problem.grid.dims() - 1)));
        let (size, period) = (libm::hypot(k[0], k[1]), (turn[0] / k[0]).min(turn[1] / k[1]));
        let echoes = (1..=64).map(|count| {
            let whole = [0, 1].map(|axis| {
                turn[axis] * (k[axis] * period * f64::from(count) / turn[axis]).round()
            });
            let time = (k[0] * whole[0] + k[1] * whole[1]) / (size * size);
            (time, speed * (k[0] * whole[1] - k[1] * whole[0]) / size)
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
fn waves(
    world: World,
    problem: &Problem,
    ledger: &Ledger,
    (density, speed): (f64, f64),
) -> Vec<Wave> {
    let mesh = &problem.mesh;
    let bins = mesh.cells.map(|cells| cells.min(MOST_BINS[mesh.dims - 1]));
    let copies = [0, 1].map(|axis| if problem.is_periodic(axis) { 1 } else { 2 });
    let [nx, ny] = [0, 1].map(|axis| copies[axis] * bins[axis]);
    let bin_means = |value: &dyn Fn(usize) -> f64| {
        let mut sums = ExactSums::new(2 * bins[0] * bins[1]);
        for index in 0..ledger.cells.len() {
            let [x, y] =
                [0, 1].map(|axis| ledger.block.site(index)[axis] * bins[axis] / mesh.cells[axis]);
            sums.add(2 * (x * bins[1] + y), value(index));
            sums.add(2 * (x * bins[1] + y) + 1, 1.0);
        }
        sums.reduce_during(world, || ());
        (0..bins[0] * bins[1])
            .map(|bin| sums.total(2 * bin) / sums.total(2 * bin + 1))
            .collect::<Vec<_>>()
    };
    let mut fields: Vec<_> = ([0, 1, 1, 1, 2].into_iter().enumerate())
        .map(|(k, power)| {
            bin_means(&|index| ledger.cells[index].moments.value.0[k] / speed.powi(power))
        })
        .collect();
    fields.extend(problem.field.as_ref().map(|field| {
        bin_means(&|index| (field.background)(mesh.centre(ledger.block.site(index))))
    }));

    let (mut planner, mut amplitudes) = (FftPlanner::new(), vec![0.0_f64; nx * ny]);
    for (k, field) in fields.iter().enumerate() {
        let value = |site: [usize; 2]| {
            let [x, y] = [0, 1].map(|axis| site[axis].min(2 * bins[axis] - 1 - site[axis]));
            let is_reversed = (0..2).any(|axis| k == 1 + axis && site[axis] >= bins[axis]);
            Complex64::from(if is_reversed { -1.0 } else { 1.0 } * field[x * bins[1] + y])
        };
        let mut rows: Vec<_> = (0..nx * ny).map(|index| value([index / ny, index % ny])).collect();
        planner.plan_fft_forward(ny).process(&mut rows);
        let mut columns: Vec<_> =
            (0..nx * ny).map(|index| rows[index % nx * ny + index / nx]).collect();
        planner.plan_fft_forward(nx).process(&mut columns);
        for (amplitude, mode) in amplitudes.iter_mut().zip(columns).skip(1) {
            *amplitude = amplitude.max(mode.norm() / (nx * ny) as f64);
        }
    }
    let strongest = amplitudes.iter().copied().fold(0.0, f64::max);
    let number = |axis: usize, mode: usize| {
        let waves = mode.min([nx, ny][axis] - mode) as f64;
        TAU * waves / (copies[axis] as f64 * length(problem, axis))
    };
    (amplitudes.into_iter().enumerate())
        .filter(|&(_, amplitude)| amplitude > (AUDIBLE * strongest).max(ROUND_OFF * density))
        .map(|(index, amplitude)| Wave {
            number: [number(0, index % nx), number(1, index / nx)],
            amplitude: amplitude / strongest,
        })
        .collect()
}
