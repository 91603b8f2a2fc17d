//! What a scheme and a step that the case has named do to the result.

use std::f64::consts::PI;

use super::solution::Solution;
use crate::case::Case;
use crate::equation::Regime;
use crate::text::at_most;
use crate::transport::Spatial;

/// An error of this size in a rate or an amplitude gets a warning.
const NOTICEABLE: f64 = 0.05;

/// After this many collision times, less than a hundredth of a stress is left.
const SEEN: f64 = 5.0;

/// Waves on the scale of the mesh start small, and matter after this many factors of e.
const SHORT_WAVES: f64 = 3.0;

/// A run is very long from so many steps on. It is slow if a thermal molecule crosses its domain so often.
const LONG: f64 = 3e5;
const SLOW: f64 = 50.0;

pub const IMPLICIT: &str =
    "With scheme.method = \"implicit\", the steps follow the flow, and not its fastest molecules";

/// For a case that names no method, and would take this many `steps`.
pub fn implicit_shortcut(case: &Case, steps: f64) -> Option<String> {
    let problem = case.problem();
    // One that stops once it is steady has only a bound for its end.
    let is_taken = problem.conserve && !problem.is_plasma() && case.time.steady.is_none();
    let crossings = || {
        let thermal = Regime::of(&problem.pooled(), case.time.end).gas.temperature.sqrt();
        case.time.end * thermal / problem.mesh.longest()
    };
    (steps > LONG && !case.sets("scheme.method") && is_taken && crossings() > SLOW)
        .then(|| format!("the run will take {steps:.1e} steps. {IMPLICIT}"))
}

pub fn unresolved_relaxation(solution: &Solution, dt: f64) -> Option<String> {
    let case = solution.case;
    let relaxation = case.solver.relaxation_slower_than(
        solution.world,
        solution.macroscopic,
        case.first_output() / SEEN,
    )?;
    let error = relaxation.error(dt.min(case.first_output()));
    (error > 2.0 * NOTICEABLE).then(|| {
        format!(
            "the step is too long for the relaxation of the initial state, whose rate of {:.3e} \
             will be off by about {:.0}%. Use dt = {:e}, or leave out time_order, dt and cfl",
            relaxation.rate,
            100.0 * error.min(1.0),
            at_most(relaxation.step())
        )
    })
}

/// Euler's method amplifies every undamped wave, and BDF2 those that `weno5` leaves alone.
pub fn growing_waves(solution: &Solution, dt: f64) -> Option<String> {
    let (problem, end) = (solution.problem(), solution.case.time.end);
    let (mesh, freedoms) = (&problem.mesh, problem.grid.freedoms());
    let solver = &solution.case.solver;
    let longest = mesh.longest();
    let [sound, speed, rate, diffusivity] = solution.means(|point, gas| {
        let (sound, rate) = (gas.sound_speed(freedoms), problem.stress_rate(gas, point));
        [sound, gas.speed(), rate, (gas.temperature / rate).min(sound * longest)]
    });
    let time = solution.residence(end, sound);

    // Each is the logarithm of a growth over the run.
    let squares = problem.each().zip(solution.macroscopic.each()).map(|(own, macroscopic)| {
        own.response() * Solution { macroscopic, ..*solution }.means(|_, gas| [gas.density])[0]
    });
    let plasma = problem
        .field
        .as_ref()
        .map_or(0.0, |_| solver.amplification(squares.sum::<f64>().sqrt(), dt) * end);
    let acoustic =
        mesh.spacings().filter(|_| problem.spatial != Spatial::Upwind).map(|(axis, _)| {
            let wave_number =
                if mesh.is_periodic(axis) { 2.0 * PI } else { PI } / mesh.length(axis);
            (solver.amplification(wave_number * (sound + speed), dt)
                - diffusivity * wave_number.powi(2))
                * time
        });
    // For molecules of about three thermal speeds.
    let short = mesh.spacings().map(|(_, spacing)| {
        (solver.short_wave_growth((speed + 2.0 * sound) * dt / spacing) / dt - rate) * time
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
    let cure = if solver.order() == 1 { "time_order = 2" } else { "a shorter step" };
    Some(format!(
        "this scheme is unstable at dt = {dt:.3e}: over the run it amplifies {waves} by {size}, \
         which shows as growth, distortion or too little damping. Use {cure}, or leave out \
         time_order, dt and cfl"
    ))
}
