//! What a case says of its implicit steps, and where its formulas end them.

use std::sync::Arc;

use crate::keys::Formula;

/// No step is below this share of the time that has passed.
pub const SHORTEST: f64 = 1e-11;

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

impl Stepping {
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
