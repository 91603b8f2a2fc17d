//! Which steps are taken.

use crate::solve::bdf2::Bdf2;

/// While the two-step scheme starts, a substep is at most this share of the time that has passed.
const STEEPEST_RAMP: f64 = 0.1;

/// A substep of this many of the shortest collision times is stiff for the bulk of the gas too.
const STIFF: f64 = 50.0;

/// The first substeps resolve no layer below this share of a step.
const THINNEST_LAYER: f64 = 1e-6;

/// Times that differ by less than this share of a step are the same.
const SLACK: f64 = 1e-7;

/// What decides the short first steps of the two-step scheme.
#[derive(Clone, Copy, Debug)]
pub struct Ramp {
    /// The time against which an initial layer counts as short.
    pub flow_time: f64,
    /// Whether that means anything. Without a flow, the layer is the whole run.
    pub has_flow: bool,
    /// Whether parts of f relax over all times from the shortest collision time up.
    pub has_slow_layers: bool,
}

/// Rounds to 15 digits, so that three steps of 0.1 give 0.3.
fn tidy(time: f64) -> f64 {
    if !(1e-8..1e14).contains(&time) {
        return time;
    }
    let scale = (time.log10().floor() as i32..14).fold(1.0, |scale, _| 10.0 * scale);
    (time * scale).round() / scale
}

/// The first output time after `time`: a multiple of `every`, or the end.
pub fn next_output(time: f64, every: Option<f64>, end: f64) -> f64 {
    let Some(every) = every else { return end };
    let next = tidy(((time / every + SLACK).floor() + 1.0) * every);
    if next < end - SLACK * every { next } else { end }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Clock {
    pub step: u64,
    pub time: f64,
    pub dt: f64,
    /// Times are counted in whole steps from here, so that rounding does not add up.
    pub anchor: f64,
    pub steps_since_anchor: f64,
    pub last_substep: f64,
    /// The shortest collision time of the initial state.
    pub layer: f64,
}

impl Clock {
    pub fn new(dt: f64, collision_rate: f64) -> Self {
        Self { dt, layer: collision_rate.recip(), ..Self::default() }
    }

    pub fn set_dt(&mut self, dt: f64) {
        (self.dt, self.anchor, self.steps_since_anchor) = (dt, self.time, 0.0);
    }

    /// Moves on by one step, shortened if it would pass `target`, and gives its length.
    pub fn tick(&mut self, target: f64) -> f64 {
        let before = self.time;
        self.step += 1;
        self.steps_since_anchor += 1.0;
        self.time = tidy(self.anchor + self.steps_since_anchor * self.dt);
        let overshoot = self.time - target;
        let slack = (SLACK * self.dt).max(2e-15 * target);
        if overshoot >= -slack {
            self.time = target;
        }
        if overshoot <= slack {
            return self.dt;
        }
        self.set_dt(self.dt);
        target - before
    }

    /// Takes one step towards `target`, through one or more calls of `advance`. Gives its length.
    ///
    /// The two-step scheme, for which `ramp` is given, would smear an initial layer over
    /// several whole steps and lose an order. It starts with substeps that grow in proportion to
    /// the time. A layer of length `t` then leaves an error of `t slope^2`, which the choice of the
    /// slope makes `dt^2 / flow_time` at any Knudsen number. Where there are slower layers too, the
    /// slope is that for a layer as long as the time that has passed.
    pub fn step(&mut self, target: f64, ramp: Option<Ramp>, mut advance: impl FnMut(Bdf2)) -> f64 {
        let start = self.time;
        let length = self.tick(target);
        let Some(Ramp { flow_time, has_flow, has_slow_layers }) = ramp else {
            advance(Bdf2 { start, ..Bdf2::first_order(length) });
            return length;
        };
        let flow_time = if has_flow { flow_time } else { flow_time.min(self.layer.max(self.dt)) };
        let layer = self.layer.max(THINNEST_LAYER * self.dt).min(flow_time);
        let mut left = length;
        while left > 0.0 {
            // BDF2 is stable while a step is at most 2.4 times the last. The first is of first order.
            let started = self.last_substep > 0.0;
            let limit = if started { 2.0 * self.last_substep } else { 0.25 * length };
            let age = start + (length - left) + layer;
            let slope = self.dt / (flow_time * if has_slow_layers { age } else { layer }).sqrt();
            let ramped = age * slope.min(STEEPEST_RAMP);
            let substep = left / (left / limit.min(ramped) - SLACK).ceil().max(1.0);
            let stiffness = (substep / (STIFF * self.layer)).powi(2);
            let settling = (1.0 - ramped / self.dt).max(0.0) * stiffness / (1.0 + stiffness);
            let bdf2 = if started {
                Bdf2 { settling, ..Bdf2::second_order(substep, self.last_substep) }
            } else {
                Bdf2::first_order(substep)
            };
            advance(Bdf2 { start: start + (length - left), ..bdf2 });
            (self.last_substep, left) = (substep, left - substep);
        }
        length
    }
}

/// How many steps of `dt` reach `end`.
pub fn step_count(dt: f64, every: Option<f64>, end: f64) -> f64 {
    let steps = |span: f64| (span / dt - SLACK).ceil().max(1.0);
    let Some(every) = every.filter(|&every| every < end) else { return steps(end) };
    let whole = (end / every - SLACK).ceil() - 1.0;
    whole * steps(every) + steps(end - whole * every)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(2),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn each_output_time_is_hit_once_and_the_substeps_add_up(dt in 1..60, every in 1..200, end in 1..600, stiffness in 0..9) {
            let [dt, every, end] = [dt, every, end].map(|thousandths| f64::from(thousandths) / 1000.0);
            let (mut clock, mut outputs, mut elapsed) = (Clock::new(dt, 10.0_f64.powi(stiffness)), Vec::new(), 0.0);
            while clock.time < end {
                let target = next_output(clock.time, Some(every), end);
                let mut widest = 0.0_f64;
                let length = clock.step(target, Some(Ramp { has_flow: true, flow_time: 0.05, has_slow_layers: stiffness % 2 == 0 }), |bdf2| {
                    widest = widest.max(bdf2.ratio);
                    elapsed += bdf2.length();
                });
                prop_assert!(length > 1e-4 && length <= dt && widest < 2.001);
                outputs.extend((clock.time == target).then_some(target));
            }
            let multiples = (1..).map(|k| (f64::from(k) * every * 1000.0).round() / 1000.0).take_while(|&time| time < end);
            prop_assert_eq!(outputs, multiples.chain([end]).collect::<Vec<_>>());
            prop_assert_eq!(clock.step as f64, step_count(dt, Some(every), end));
            prop_assert!((elapsed - end).abs() < 1e-12);
        }
    }
}
