//! How hot, how cold and how fast the gas of a problem may become.
//!
//! Rotation may lag, so the estimates are those of a monatomic gas, which gets the hottest.

use super::problem::Problem;
use super::regime::{Regime, THIN};
use crate::mesh::{Point, dot};
use crate::velocity::Primitive;

pub struct Reach {
    /// The temperature of the gas at rest against what stops it, and the coldest in an expansion.
    pub hottest: f64,
    pub coldest: f64,
    /// The part of that heat which comes from motion.
    pub motion: f64,
    /// Along each axis, a speed that the gas may have while it is that hot.
    pub drift: Point,
    /// The greatest pressure over the least.
    pub ratio: f64,
}

/// Of a vacuum, that beyond which the gas is too thin to matter.
fn pressure_ratio(gases: &[Primitive]) -> f64 {
    let pressures = gases.iter().map(|gas| gas.density * gas.temperature);
    let highest = pressures.clone().fold(0.0, f64::max);
    if highest > 0.0 {
        highest / pressures.fold(highest, f64::min).max(THIN * highest)
    } else {
        1.0
    }
}

impl Reach {
    /// For a run that lasts until `end`, which is zero if it seeks a steady state.
    pub fn of(problem: &Problem, regime: &Regime, end: f64) -> Self {
        let (mesh, dims) = (&problem.mesh, problem.grid.dims() as f64);
        // Motion heats a mixture by its mean mass. A heavy species in a light gas keeps some of its own heat.
        let lightness = problem.effects.mass_ratio.max(problem.effects.mass_ratio.sqrt());
        let temperatures = || regime.gases().map(|gas| gas.temperature / lightness);
        let (hot, cold) =
            (temperatures().fold(0.0, f64::max), temperatures().fold(f64::MAX, f64::min));

        // A grid that adapts need foresee no shock, expansion or push. But a species of a mixture may be swept
        // away within one step.
        let foresees = !problem.adapts || end == 0.0 || problem.is_member;
        let end = if foresees { end } else { 0.0 };

        // The states on the two sides of a shock differ in pressure, but their speeds already say so.
        let resting = |gases: &[Primitive]| -> Vec<_> {
            gases.iter().copied().filter(|gas| gas.speed().powi(2) < gas.temperature).collect()
        };
        let start = if end > 0.0 && problem.initial.len() == 1 {
            resting(&regime.initial)
        } else {
            Vec::new()
        };
        let outside = resting(&regime.inflows);
        let sudden = pressure_ratio(&[&start[..], if end > 0.0 { &outside } else { &[] }].concat());
        let ratio = if problem.has_vacuum() { THIN.recip() } else { pressure_ratio(&outside) };
        // An expansion is isentropic, until collisions are too few to cool the gas further.
        let frozen = (0.5 * regime.rarefaction().powf(0.25)).clamp(0.1, 0.5);
        let expansion = if foresees && !(problem.has_sheaths() && problem.model.is_none()) {
            ratio.max(sudden.sqrt())
        } else {
            1.0
        };
        let cooling = expansion.powf(-2.0 / (dims + 2.0)).max(frozen);
        // A jump of pressure sets the gas moving, and drives a shock that heats it.
        let burst = (dims * (dims + 2.0) * hot).sqrt() * (1.0 - sudden.powf(-0.5 / (dims + 2.0)));
        let heating = |speed: f64| speed * (0.5 * hot.sqrt() + speed / 3.0);
        let bursts = sudden < 0.99 / THIN || problem.has_walls();
        // So does a stream that is stopped at once, beyond what its motion gives.
        let stop = if end > 0.0 {
            heating(regime.impact) - regime.impact.powi(2) / (dims + 2.0)
        } else {
            0.0
        };
        let shock = heating(if bursts { burst } else { 0.0 }) + stop;

        // A force speeds the gas up as in a channel, but along a closed axis the walls hold it.
        let is_free = |axis: usize| {
            axis >= mesh.dims()
                || mesh.is_periodic(axis)
                || problem.sides().any(|(_, side)| side.is_permeable())
        };
        let drag = regime.length / hot.sqrt() * (2.0 + 0.125 / regime.rarefaction());
        // While the initial files are awaited, there is no gas to give a drag.
        let duration = if !foresees || drag.is_nan() {
            0.0
        } else if end == 0.0 {
            drag
        } else if problem.has_walls() {
            drag.min(end)
        } else {
            end
        };
        let pushed = [0, 1, 2].map(|axis| {
            let most =
                regime.accelerations.iter().map(|force| force[axis].abs()).fold(0.0, f64::max);
            if is_free(axis) {
                (most * duration).min(problem.effects.terminal)
            } else {
                (most * mesh.length(axis)).sqrt().min(most * duration)
            }
        });
        let rubbed = if problem.has_walls() { dot(pushed, pushed) } else { 0.0 };
        let is_stopped = foresees || problem.model.is_some() && problem.field.is_none();
        let motion = f64::from(is_stopped) * (regime.speed().powi(2) + rubbed) / (dims + 2.0);
        let [upper, lower] = regime.velocities;
        let drift = [0, 1, 2].map(|axis| {
            lower[axis].max(-upper[axis]).max(0.0)
                + pushed[axis]
                + if axis == 0 && !problem.has_sheaths() { problem.effects.fall } else { 0.0 }
                + 0.5 * burst * f64::from(axis < mesh.dims())
        });
        Self {
            hottest: lightness * (hot + motion + shock),
            coldest: lightness * cold * cooling,
            motion: lightness * (motion + shock),
            drift,
            ratio,
        }
    }
}
