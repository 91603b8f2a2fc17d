//! What a scheme and a step that the case has named do to the result.

use std::f64::consts::PI;

use super::state::State;
use crate::run::figures::at_most;
use crate::scheme::{Method, Relaxation};
use crate::space::Reconstruction;

/// An error of this size in a rate or an amplitude gets a warning.
const NOTICEABLE: f64 = 0.05;

/// After this many collision times, less than a hundredth of a stress is left.
const SEEN: f64 = 5.0;

/// Waves on the scale of the mesh start small, and matter after this many factors of e.
const SHORT_WAVES: f64 = 3.0;

pub fn unresolved_relaxation(state: &State, dt: f64) -> Option<String> {
    let (case, problem) = (state.case, &state.case.problem);
    let relaxation =
        Relaxation::slower_than(state.world, (problem, state.ledger), case.first_output() / SEEN)?;
    let error = relaxation.error(problem, dt.min(case.first_output()));
    (error > 2.0 * NOTICEABLE).then(|| {
        format!(
            "the step is too long for the relaxation of the initial state, whose rate of {:.3e} will be off \
             by about {:.0}%. Use dt = {:e}, or leave out time_order, dt and cfl",
            relaxation.rate,
            100.0 * error.min(1.0),
            at_most(relaxation.step(problem))
        )
    })
}

/// Euler's method amplifies every undamped wave, and BDF2 those that `weno5` leaves alone.
pub fn growing_waves(state: &State, dt: f64) -> Option<String> {
    let (problem, end) = (&state.case.problem, state.case.time.end);
    let (mesh, dims) = (&problem.mesh, problem.grid.dims());
    if problem.method == Method::Direct {
        return None;
    }
    let longest = (0..mesh.dims).map(|axis| mesh.length(axis)).fold(0.0, f64::max);
    let [density, sound, speed, rate, diffusivity] = state.means(|point, gas| {
        let (sound, rate) = (gas.sound_speed(dims), problem.stress_rate(gas, point));
        [gas.density, sound, gas.speed(), rate, (gas.temperature / rate).min(sound * longest)]
    });
    let time = state.residence(end, sound);
    let axes = || (0..mesh.dims).filter(|&axis| mesh.cells[axis] > 1);
    let is_first_order = problem.time_order == 1;

    // Each is the logarithm of a growth over the run.
    let plasma = f64::from(problem.field.is_some() && is_first_order) * 0.5 * density * dt * end;
    let acoustic = axes()
        .filter(|_| is_first_order && problem.reconstruction != Reconstruction::Upwind)
        .map(|axis| {
            let wave_number =
                if problem.is_periodic(axis) { 2.0 * PI } else { PI } / mesh.length(axis);
            wave_number.powi(2) * (0.5 * (sound + speed).powi(2) * dt - diffusivity) * time
        });
    let short = axes().filter(|_| problem.reconstruction == Reconstruction::Weno5).map(|axis| {
        // For molecules of about three thermal speeds, at the wave number that grows fastest.
        let cfl = (speed + 2.0 * sound) * dt / mesh.spacing(axis);
        let growth = if is_first_order {
            cfl * cfl * (10.0 * cfl).sqrt() / 3.0
        } else {
            225.0 * cfl.powi(10)
        };
        (growth / dt - rate) * time
    });
    let (waves, growth, _) = [
        ("plasma oscillations", plasma, NOTICEABLE),
        ("the longest sound waves", acoustic.fold(0.0, f64::max), NOTICEABLE),
        ("waves on the scale of the mesh", short.fold(0.0, f64::max), SHORT_WAVES),
    ]
    .into_iter()
    .find(|&(_, growth, limit)| growth > limit)?;
    let size = if growth < 4.0 {
        format!("{:.0}%", 100.0 * growth.exp_m1())
    } else {
        "orders of magnitude".into()
    };
    let cure = if is_first_order { "time_order = 2" } else { "a shorter step" };
    Some(format!(
        "this scheme is unstable at dt = {dt:.3e}: over the run it amplifies {waves} by {size}, which shows as \
         growth, distortion or too little damping. Use {cure}, or leave out time_order, dt and cfl"
    ))
}
