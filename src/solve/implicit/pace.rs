//! How long the steps are.

use crate::equation::{Problem, Regime};
use crate::mesh::{difference, dot};
use crate::solve::steady::Sizes;
use crate::solve::stepping::{SHORTEST, Stepping};

/// What the flow's departure from uniform equilibrium counts for, beside its change in a step. It is taken as no less than
/// the second of these shares of its peak.
const DEPARTURE: [f64; 2] = [0.5, 0.03];

/// The share of the allowed error that the iteration aims at, and that which will do.
const INNER: [f64; 2] = [0.03, 0.3];

/// With a given step, it aims at this share of the change.
const EXACTING: f64 = 1e-6;

/// A step is this share of what its error would allow, and at most so many times the last.
const SAFETY: f64 = 0.8;
const GROWTH: f64 = 4.0;

/// After a step that did not converge: the share of it that is tried next, and how fast later ones may regain the rest.
const RETREAT: f64 = 0.25;
const RECOVERY: f64 = 1.3;

/// Only so many steps in a row may be about the shortest.
const MOST_SHORTEST: f64 = 50.0;

/// What the choice of steps remembers. The fields, in this order, are part of the checkpoint format.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Pace {
    /// One if the rate of f is known from the last step.
    pub has_rate: f64,
    /// The largest departure so far.
    peak: f64,
    /// The inverse of the longest step that is likely to converge.
    least_rate: f64,
    /// How many steps in a row have been the shortest.
    shortest: f64,
}

impl Pace {
    /// At the start, the peak is that which the boundaries will bring about.
    pub fn new(problem: &Problem, stepping: &Stepping) -> Self {
        let regime = Regime::of(&problem.pooled(), stepping.first_output);
        let (mean, slip) = (regime.gas, difference(regime.velocities[0], regime.velocities[1]));
        let warmth =
            regime.walls.iter().map(|wall| (wall.temperature / mean.temperature).ln().abs());
        let peak = warmth.fold((dot(slip, slip) / mean.temperature).sqrt(), f64::max);
        Self { peak: if peak.is_finite() { peak.min(1.0) } else { 0.0 }, ..Self::default() }
    }

    pub fn shortest(time: f64) -> f64 {
        SHORTEST * time
    }

    /// That of the error of a step. Without a rate its estimate is of first order, and so its root.
    pub fn allowed(&self, tolerance: f64, sizes: Sizes) -> f64 {
        let tolerance = if self.has_rate > 0.0 { tolerance } else { tolerance.sqrt() };
        tolerance * self.scale(sizes, DEPARTURE[0]) + 30.0 * sizes.noise
    }

    fn scale(&self, sizes: Sizes, share: f64) -> f64 {
        sizes.change + share * sizes.departure.max(DEPARTURE[1] * self.peak)
    }

    /// The error that the iteration aims at, and that which will do.
    pub fn inner(&self, stepping: &Stepping, sizes: Sizes) -> [f64; 2] {
        let [aim, enough] =
            INNER.map(|share| share * stepping.tolerance * self.scale(sizes, DEPARTURE[0]));
        let aim = if stepping.is_given { EXACTING * self.scale(sizes, 0.01) } else { aim };
        [aim + sizes.noise, enough + 30.0 * sizes.noise]
    }

    /// The step that would have the right error, where one of `dt` had this `ratio` of what is allowed.
    pub fn fitting(&self, dt: f64, ratio: f64) -> f64 {
        let order = if self.has_rate > 0.0 { 2.5 } else { 1.0 };
        dt * (SAFETY * ratio.powf(-1.0 / order)).clamp(1e-3, GROWTH)
    }

    /// The `wanted` step, or less if one that long has just failed.
    pub fn capped(&self, wanted: f64) -> f64 {
        wanted.min(self.least_rate.recip())
    }

    /// After a step of `dt` that did not converge.
    pub fn retreat(&mut self, dt: f64) {
        self.least_rate = (RETREAT * dt).recip();
    }

    /// After a step of `dt` from `time`. Says whether the steps have collapsed.
    pub fn advance(&mut self, time: f64, dt: f64, sizes: Sizes) -> bool {
        let is_shortest = dt <= 10.0 * Self::shortest(time);
        *self = Self {
            has_rate: 1.0,
            peak: self.peak.max(sizes.departure.min(1.0)),
            least_rate: self.least_rate / RECOVERY,
            shortest: if is_shortest { self.shortest + 1.0 } else { 0.0 },
        };
        self.shortest >= MOST_SHORTEST
    }
}
