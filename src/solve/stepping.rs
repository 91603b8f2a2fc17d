//! What a case says of its implicit steps, and where its formulas end them.

use std::f64::consts::TAU;
use std::sync::Arc;

use crate::equation::{Problem, Regime};
use crate::keys::Formula;
use crate::velocity::Primitive;

/// No step is below this share of the time that has passed.
pub const SHORTEST: f64 = 1e-11;

/// Sound is left unresolved only if it decays by so many factors of e before the first output. A step of so many thermal
/// crossings of the domain then halves its slowest wave.
const DECAYED: f64 = 5.0;
const CROSSINGS: f64 = 2.0;

/// So is that of openings which let at most this share of a quiet gas pass in one crossing, if nothing depends on t.
const FAINT: f64 = 0.01;

/// Either way, the first output must be so many crossings away, over the root of the tolerance.
const DISTANT: f64 = 3.0;

/// A formula is slow beside a step that covers at most the first share of its range over so many.
const SLOW: [f64; 2] = [0.05, 1000.0];

/// Times that differ by this share are the same to a formula.
const SLACK: f64 = 1e-13;

#[derive(Clone, Default)]
pub struct Stepping {
    pub tolerance: f64,
    /// Whether it gives the step itself.
    pub is_given: bool,
    /// All that depend on t.
    pub formulas: Arc<[Formula]>,
    pub first_output: f64,
}

/// Whether the gas starts in equilibrium with the walls, and no force or source disturbs it.
fn is_quiet(regime: &Regime) -> bool {
    regime.initial.first().is_some_and(|first| {
        let is_alike = |gas: &Primitive| {
            gas.speed() == 0.0 && (gas.temperature / first.temperature - 1.0).abs() < 1e-6
        };
        regime.initial.iter().all(|gas| is_alike(gas) && gas.density == first.density)
            && regime.walls.iter().all(is_alike)
            && regime.born.is_empty()
            && regime.accelerations.iter().all(|force| *force == [0.0; 3])
    })
}

/// That of the molecules which leave for good in one crossing.
fn passing_share(problem: &Problem) -> f64 {
    let area = problem.sides().flat_map(|(boundary, side)| {
        problem.mesh.boundary_faces(boundary).map(move |face| face.area * side.sticking(&face, 0.0))
    });
    area.sum::<f64>() * problem.mesh.longest() / (TAU.sqrt() * problem.mesh.total_volume())
}

impl Stepping {
    /// The step that damps the ringing of a start or a jump, if that need not be followed: it is faint, or over long
    /// before the first output. Chosen steps are then no shorter for their error.
    pub fn damping_step(&self, problem: &Problem) -> Option<f64> {
        let (regime, length) =
            (Regime::of(&problem.pooled(), self.first_output), problem.mesh.longest());
        let crossing = length / regime.gas.temperature.sqrt();
        // The viscosity as a rate, and what it does in the bulk and in the layers on walls.
        let rate = (crossing * crossing * regime.stress_rate).max(crossing).recip();
        let decay = (10.0 * rate).max((rate / crossing).sqrt() * f64::from(problem.has_walls()));
        let is_needless = decay * self.first_output > DECAYED
            || self.formulas.is_empty() && is_quiet(&regime) && passing_share(problem) < FAINT;
        let is_distant = self.tolerance.sqrt() * self.first_output > DISTANT * crossing;
        (is_needless && is_distant && !self.is_given && !problem.is_homogeneous())
            .then_some(CROSSINGS * crossing)
    }

    /// Whether the formulas change slowly beside a step of `dt` from `start`.
    pub fn is_slow(&self, start: f64, dt: f64) -> bool {
        let [short, long] =
            [1.0, SLOW[1]].map(|steps| [start + SLACK * (start + dt), start + steps * dt]);
        self.formulas.iter().all(|formula| formula.haste(short, long) <= SLOW[0])
    }

    fn first_switch(&self, times: [f64; 2]) -> Option<f64> {
        self.formulas.iter().filter_map(|it| it.first_switch(times)).reduce(f64::min)
    }

    /// Whether a formula takes another branch at `time`.
    pub fn switches_at(&self, time: f64) -> bool {
        self.first_switch([time * (1.0 - SLACK), time * (1.0 + SLACK)]).is_some()
    }

    /// How far a step from `start` may go towards `end`, and the time at which it then takes the formulas. It stops at a
    /// switch, and leaves no pulse between its ends and its `stage`, which is a share of it.
    pub fn reach(&self, start: f64, mut end: f64, stage: f64) -> [f64; 2] {
        let from = (start * (1.0 + SLACK)).max(SLACK * end);
        let switch = self.first_switch([from, end * (1.0 + SLACK)]);
        end = switch.filter(|&time| time < end * (1.0 - SLACK)).unwrap_or(end);
        let mut last = switch.map_or(end, |time| time.min(end));
        let hides = |last: f64| {
            let times = [from, start + stage * (last - start), last];
            self.formulas.iter().any(|formula| formula.hides_pulse(times))
        };
        while !self.is_given
            && last - start > 2.0 * (SHORTEST * start).max(from - start)
            && hides(last)
        {
            last = 0.5 * (start + last);
            end = last;
        }
        [end, last]
    }
}
