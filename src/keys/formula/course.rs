//! What a formula does between two times, found by interval arithmetic, so that no sample can miss it.
//!
//! Only its parts that read nothing but t are followed. A front that moves through space changes a few faces at a time,
//! and shows in the error of a step.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::expression::{Expression, Named, TIME};

/// The least and the greatest.
type Range = [f64; 2];

const ALL: Range = [f64::NEG_INFINITY, f64::INFINITY];

/// A search gives up after this many ranges, as where a formula compares two things that are always equal.
const MOST_RANGES: usize = 4096;

/// A pulse counts once it leaves the samples by this share of their size, and by half their spread.
const FAINTEST: f64 = 1e-9;

fn hull(values: impl IntoIterator<Item = f64>) -> Range {
    values.into_iter().fold([ALL[1], ALL[0]], |[least, most], value| match value.is_nan() {
        true => ALL,
        false => [least.min(value), most.max(value)],
    })
}

/// Where a function that turns only at zero has its extremes.
fn corners([least, most]: Range) -> [f64; 3] {
    [least, most, 0.0_f64.max(least).min(most)]
}

fn signs(range: Range) -> Range {
    range.map(|value| f64::from(value > 0.0) - f64::from(value < 0.0))
}

fn sine([least, most]: Range) -> Range {
    let reaches = |phase: f64| ((least - phase) / TAU).ceil() * TAU + phase <= most;
    let extremes = [(FRAC_PI_2, 1.0), (-FRAC_PI_2, -1.0)].into_iter().filter(|it| reaches(it.0));
    hull([least.sin(), most.sin()].into_iter().chain(extremes.map(|it| it.1)))
}

impl Expression {
    /// Its largest parts that read t and nothing else.
    fn courses<'a>(&'a self, found: &mut Vec<&'a Self>) {
        match self {
            _ if !self.reads(TIME) => {}
            _ if !(0..TIME).any(|variable| self.reads(variable)) => found.push(self),
            Self::Unary(_, operand) => operand.courses(found),
            Self::Binary(_, operands) => operands.iter().for_each(|it| it.courses(found)),
            Self::If(parts) => parts.iter().for_each(|it| it.courses(found)),
            _ => {}
        }
    }

    /// Holds all its values over these `times`. Adds to `choices` the range of each choice between branches that it makes.
    fn enclose(&self, times: Range, choices: &mut Vec<Range>) -> Range {
        match self {
            Self::Constant(value) => [*value; 2],
            Self::Variable(_) => times,
            Self::Unary(Named(name, function), operand) => {
                let inner = operand.enclose(times, choices);
                let range = hull(corners(inner).map(function));
                match *name {
                    "sin" => return sine(inner),
                    "cos" => return sine(inner.map(|angle| angle + FRAC_PI_2)),
                    "tan" if inner[1] - inner[0] >= PI || inner[0].tan() > inner[1].tan() => {
                        return ALL;
                    }
                    "abs" => choices.push(signs(inner)),
                    "sign" | "floor" | "ceil" | "round" | "not" => choices.push(range),
                    _ => {}
                }
                range
            }
            Self::Binary(Named(name, function), operands) => {
                let [a, b] = operands.each_ref().map(|it| it.enclose(times, choices));
                let over = |function: fn(f64, f64) -> f64| {
                    hull(corners(a).into_iter().flat_map(|a| corners(b).map(|b| function(a, b))))
                };
                let (gap, has_pole) = (over(|a, b| a - b), b[0] <= 0.0 && b[1] >= 0.0);
                match *name {
                    "/" if has_pole => ALL,
                    "atan2" => [-PI, PI],
                    "+" | "-" | "*" | "/" | "pow" | "hypot" => over(*function),
                    "min" | "max" => {
                        choices.push(signs(gap));
                        over(*function)
                    }
                    "mod" => {
                        let turns = over(|a, b| (a / b).floor());
                        choices.push(turns);
                        if turns[0] == turns[1] { over(*function) } else { hull([0.0, b[0], b[1]]) }
                    }
                    _ => {
                        let truth = hull(corners(gap).map(|gap| function(gap, 0.0)));
                        choices.push(truth);
                        truth
                    }
                }
            }
            Self::If(parts) => {
                let condition = parts[0].enclose(times, choices);
                let truth = hull(corners(condition).map(|value| f64::from(value != 0.0)));
                choices.push(truth);
                let taken = [(truth[1] > 0.0, &parts[1]), (truth[0] == 0.0, &parts[2])];
                let taken = taken.into_iter().filter(|it| it.0);
                hull(taken.flat_map(|it| it.1.enclose(times, choices)))
            }
        }
    }

    /// Halves the `times` for as long as `look` gives no answer for them, and gives the earliest find.
    fn search<T>(
        times: Range,
        mut look: impl FnMut(Range, bool) -> Option<Option<T>>,
    ) -> Option<T> {
        let (mut waiting, finest) = (vec![times], 1e-24 * times[1]);
        for _ in 0..MOST_RANGES {
            let [from, to] = waiting.pop()?;
            let middle = 0.5 * (from + to);
            let is_finest = middle <= from || middle >= to || to - from < finest;
            match look([from, to], is_finest) {
                Some(Some(found)) => return Some(found),
                None if !is_finest => waiting.extend([[middle, to], [from, middle]]),
                _ => {}
            }
        }
        None
    }

    /// The last of the `times` before it first takes another branch.
    pub fn first_switch(&self, times: Range) -> Option<f64> {
        let mut courses = Vec::new();
        self.courses(&mut courses);
        let first = |course: &Self| {
            let choices = |times: Range| {
                let mut choices = Vec::new();
                course.enclose(times, &mut choices);
                choices
            };
            Self::search(times, |[from, to], is_finest| match is_finest {
                true => Some((choices([from; 2]) != choices([to; 2])).then_some(from)),
                false => choices([from, to]).iter().all(|it| it[0] == it[1]).then_some(None),
            })
        };
        courses.into_iter().filter_map(first).reduce(f64::min)
    }

    /// The greatest share of its range over the `long` times that it covers in the `short` ones.
    pub fn haste(&self, short: Range, long: Range) -> f64 {
        let mut courses = Vec::new();
        self.courses(&mut courses);
        let share = |course: &Self| {
            let [part, whole] = [short, long].map(|times| course.enclose(times, &mut Vec::new()));
            let (part, whole) = (part[1] - part[0], whole[1] - whole[0]);
            if part == 0.0 {
                0.0
            } else if whole.is_finite() {
                part / whole
            } else {
                1.0
            }
        };
        // In a wave through space, t alone runs evenly however fast that is.
        if self.mixes_time() { 1.0 } else { courses.into_iter().map(share).fold(0.0, f64::max) }
    }

    /// Whether t meets a coordinate inside a function or a comparison.
    fn mixes_time(&self) -> bool {
        match self {
            _ if !self.reads(TIME) || !(0..TIME).any(|variable| self.reads(variable)) => false,
            Self::Unary(Named("-", _), operand) => operand.mixes_time(),
            Self::Binary(Named("+" | "-" | "*", _), operands) => {
                operands.iter().any(Self::mixes_time)
            }
            _ => true,
        }
    }

    /// Whether it goes far beyond its values at these rising `times`, somewhere between them.
    pub fn hides_pulse(&self, times: [f64; 3]) -> bool {
        let mut courses = Vec::new();
        self.courses(&mut courses);
        courses.into_iter().any(|course| {
            let at = |time: f64| course.evaluate(&[time; 7]);
            let [least, most] = hull(times.map(at));
            let margin = 0.5 * (most - least) + FAINTEST * least.abs().max(most.abs());
            let is_within = |[low, high]: Range| low >= least - margin && high <= most + margin;
            let look = |[from, to]: Range, _| match is_within([at(0.5 * (from + to)); 2]) {
                true => is_within(course.enclose([from, to], &mut Vec::new())).then_some(None),
                false => Some(Some(())),
            };
            Self::search([times[0], times[2]], look).is_some()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::parser::{Scope, parse};
    use super::*;
    use crate::tests::Noise;

    fn of(text: &str) -> Expression {
        parse(text, Scope { space: 1, velocity: 0, time: true }).ok().unwrap()
    }

    #[test]
    fn the_first_switch_is_found_however_short_its_pulse() {
        for (text, first) in [
            ("1 + x*(t > 3)*(t < 3.0000001)", Some(3.0)),
            ("if(sin(t) < -0.5, 1, 2)", Some(7.0 * PI / 6.0)),
            ("mod(t, 0.7)", Some(0.7)),
            ("min(t*t, 2) + floor(t/5)", Some(2.0_f64.sqrt())),
            ("x*abs(t - 9)", Some(9.0)),
            ("t*sin(t) + (t > 11) + (x < t)", None),
            ("max(t, t)", None),
        ] {
            let found = of(text).first_switch([0.1, 10.0]);
            assert_eq!(found.is_some(), first.is_some(), "{text}");
            assert!(found.zip(first).is_none_or(|(a, b)| (a - b).abs() < 1e-14), "{text}");
        }
    }

    #[test]
    fn a_narrow_pulse_or_many_periods_between_the_samples_show() {
        for (text, is_hidden) in [
            ("1 + x*exp(-((t - 3)/1e-6)^2)", true),
            ("2 + cos(20*pi*t)", true),
            ("exp(-((t - 12)/0.5)^2)", false),
            ("sin(0.3*t) + t*exp(-t/50)", false),
        ] {
            assert_eq!(of(text).hides_pulse([0.0, 6.0, 10.0]), is_hidden, "{text}");
        }
    }

    #[test]
    fn a_range_holds_every_value() {
        let mut noise = Noise(7);
        for text in [
            "cos(3*t)*cosh(t - 1)/(2 + sin(t))",
            "(t - 1)^3 + 2^t - (t - 2)^2 + (t - 1.5)^-2 + hypot(t - 1, t - 2)",
            "tan(t) + mod(t*t, 0.3) + if(t == 1 or not t > 2, erfc(t), -abs(1 - t))",
        ] {
            let course = of(text);
            for _ in 0..200 {
                let [from, to] = hull([(); 2].map(|()| 1.5 + 1.5 * noise.draw()));
                let [least, most] = course.enclose([from, to], &mut Vec::new());
                let value = course.evaluate(&[0.5 * (from + to + noise.draw() * (to - from)); 7]);
                assert!(least - 1e-12 <= value && value <= most + 1e-12, "{text}");
            }
        }
    }
}
