//! The range of an axis, and its ticks.
//!
//! Plotters' own axes take a range of round-off for a point, give a short log axis no ticks, and
//! cannot take a common factor or offset out of their labels.

use crate::text::to_digits;

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;

const MINUS: &str = "\u{2212}";

pub struct Scale {
    log: bool,
    /// The values at the two ends, or their logarithms.
    ends: [f64; 2],
    pub ticks: Vec<(f64, String)>,
    /// The factor and the offset that the ticks' labels leave out.
    pub note: String,
}

impl Scale {
    /// Covers the values and a `margin`, as a share of their range, with at most `room` ticks.
    pub fn covering(
        values: impl Iterator<Item = f64>,
        log: bool,
        margin: f64,
        room: usize,
    ) -> Self {
        let [lowest, highest] = range(values.map(|value| if log { value.log10() } else { value }));
        let size = lowest.abs().max(highest.abs()).max(if log { 1.0 } else { 0.0 });
        // A constant, or one with round-off, gets a flat line rather than magnified noise.
        let padding = match highest - lowest {
            // Linear ticks would underflow here.
            _ if log && highest < -290.0 => 1.0,
            spread if spread > (1e-12 * size).max(1e-290) => margin * spread,
            _ if log || size < 1e-290 => 1.0,
            _ => 0.1 * size,
        };
        let ends = [lowest - padding, highest + padding];
        let (ticks, note) = if log { log_ticks(ends, room) } else { linear_ticks(ends, room) };
        Self { log, ends, ticks, note }
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub fn fraction(&self, value: f64) -> f64 {
        let value = if self.log { value.log10() } else { value };
        (value - self.ends[0]) / (self.ends[1] - self.ends[0])
    }

    /// Puts the ticks at the values themselves if they are a few well-spaced whole numbers, as
    /// counts of cells or ranks are.
    pub fn tick_counts(&mut self, values: impl Iterator<Item = f64>) {
        let mut values: Vec<_> = values.collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        let is_count = |value: &f64| value.fract() == 0.0 && (1.0..1e5).contains(value);
        let apart = |pair: &[f64]| self.fraction(pair[1]) - self.fraction(pair[0]) > 0.11;
        if values.len() > 1 && values.iter().all(is_count) && values.windows(2).all(apart) {
            self.ticks = values.iter().map(|&value| (value, value.to_string())).collect();
            self.note.clear();
        }
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limits: (i32, i32)) -> i32 {
        limits.0 + (self.fraction(*value) * f64::from(limits.1 - limits.0)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let is_minor = hint.weight().allow_light_points();
        self.ticks.iter().filter(|_| !is_minor).map(|tick| tick.0).collect()
    }

    fn range(&self) -> Range<f64> {
        let [lower, upper] = self.ends.map(|end| if self.log { 10_f64.powf(end) } else { end });
        lower..upper
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks
            .iter()
            .find(|tick| tick.0 == *value)
            .map(|tick| tick.1.clone())
            .unwrap_or_default()
    }
}

/// The least and the greatest value, or zeros if there is none.
fn range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], [value, _]: [f64; 2]| [low.min(value), high.max(value)];
    values.map(|value| [value; 2]).reduce(widen).unwrap_or([0.0; 2])
}

/// Plotters' round numbers between two ends, in whole `unit`s, which are far finer than their step.
fn round_numbers(ends: [f64; 2], unit: f64, room: usize) -> Vec<i64> {
    let [lower, upper] = ends.map(|end| end / unit);
    // The slack keeps a tick that round-off has put just outside.
    let points = RangedCoordf64::from(lower - 1e-3..upper + 1e-3).key_points(room);
    points.into_iter().map(|point| point.round() as i64).collect()
}

/// Labels keep to a few digits. What they share goes into the note.
fn linear_ticks([lower, upper]: [f64; 2], room: usize) -> (Vec<(f64, String)>, String) {
    let power = (upper - lower).log10().floor() as i32 - 1;
    let unit = 10_f64.powi(power);
    let is_narrow = upper - lower < 2e-4 * lower.abs();
    let offset = if is_narrow { (upper / unit / 1e3).round() * 1e3 * unit } else { 0.0 };
    let multiples = round_numbers([lower - offset, upper - offset], unit, room);

    let largest = multiples.iter().map(|multiple| multiple.abs()).fold(1, i64::max);
    let magnitude = largest.ilog10() as i32 + power;
    // A minus sign takes the room of a digit.
    let most = if lower < 0.0 { 4 } else { 5 };
    let factor = if (-2..most).contains(&magnitude) && !is_narrow { 0 } else { magnitude };
    let zeros =
        [10, 100].map(|ten| i32::from(multiples.iter().all(|multiple| multiple % ten == 0)));
    let decimals = (factor - power - zeros[0] - zeros[1]).max(0) as usize;
    let tick = |multiple: i64| {
        let shown = multiple as f64 * 10_f64.powi(power - factor);
        (offset + multiple as f64 * unit, format!("{shown:.decimals$}").replace('-', MINUS))
    };
    let mut note = Vec::new();
    if factor != 0 {
        note.push(format!("\u{d7}{}", power_of_ten(factor)));
    }
    if is_narrow {
        let tidy = to_digits(offset, 14);
        note.push(format!("{tidy:+?}").replace('-', MINUS));
    }
    (multiples.into_iter().map(tick).collect(), note.join(" "))
}

/// Powers of ten; over a short range 2 and 5 times them too, and within a decade linear ticks.
fn log_ticks([lower, upper]: [f64; 2], room: usize) -> (Vec<(f64, String)>, String) {
    if upper - lower < 1.0 {
        return linear_ticks([lower, upper].map(|end| 10_f64.powf(end)), room - 1);
    }
    let stride = ((upper - lower) / (room as f64 - 0.5)).ceil() as i32;
    let digits: &[f64] = if upper - lower < 2.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
    let is_plain = lower > -3.0 && upper < 4.0;
    let mut ticks = Vec::new();
    for power in (lower.floor() as i32..=upper.ceil() as i32).filter(|power| power % stride == 0) {
        for &digit in digits {
            let value = digit * 10_f64.powi(power);
            let label = match digit {
                _ if is_plain => format!("{value:.*}", (-power).max(0) as usize),
                1.0 => power_of_ten(power),
                _ => format!("{digit}\u{d7}{}", power_of_ten(power)),
            };
            if (lower..=upper).contains(&value.log10()) {
                ticks.push((value, label));
            }
        }
    }
    (ticks, String::new())
}

fn power_of_ten(power: i32) -> String {
    let raised = |character: char| match character {
        '-' => '\u{207b}',
        '1' => '\u{b9}',
        '2' => '\u{b2}',
        '3' => '\u{b3}',
        digit => char::from_u32(0x2070 + u32::from(digit) - u32::from('0')).unwrap_or(digit),
    };
    format!("10{}", power.to_string().chars().map(raised).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: [f64; 2], log: bool) -> String {
        let scale = Scale::covering(values.into_iter(), log, 0.0, 7);
        let labels: Vec<_> = scale.ticks.iter().map(|tick| tick.1.as_str()).collect();
        format!("{} | {}", labels.join(" "), scale.note).replace(MINUS, "-")
    }

    /// The number that a label such as 0.5 or 2×10⁻³ stands for.
    fn read(label: &str) -> f64 {
        let label = label.replace(MINUS, "-");
        let raised: Vec<_> = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻".chars().zip("0123456789-".chars()).collect();
        let lowered = |c| raised.iter().find(|pair| pair.0 == c).map(|pair| pair.1);
        let power: String = label.chars().filter_map(lowered).collect();
        if power.is_empty() {
            return label.parse().unwrap();
        }
        let digit = label.split_once('×').map_or("", |(digit, _)| digit).parse().unwrap_or(1);
        format!("{digit}e{power}").parse().unwrap()
    }

    /// The factor and the offset in a note.
    fn meaning(note: &str) -> (f64, f64) {
        let part =
            |is_factor| note.split_whitespace().find(|part| part.starts_with('×') == is_factor);
        (part(true).map_or(1.0, read), part(false).map_or(0.0, read))
    }

    #[test]
    fn labels_are_short_and_the_note_holds_the_rest() {
        assert_eq!(labels([0.0, 1.0], false), "0.0 0.2 0.4 0.6 0.8 1.0 | ");
        assert_eq!(labels([-12.0, 7.0], false), "-10 -5 0 5 | ");
        assert_eq!(
            labels([-2e-16, 3e-16], false),
            "-2 -1 0 1 2 3 | \u{d7}10\u{207b}\u{b9}\u{2076}"
        );
        assert_eq!(labels([2.0, 2.000004], false), "0 1 2 3 4 | \u{d7}10\u{207b}\u{2076} +2.0");
        assert_eq!(labels([1.0, 1.0 + 1e-15], false), "0.90 0.95 1.00 1.05 1.10 | ");
        assert_eq!(labels([0.009, 1.1], true), "0.01 0.1 1 | ");
        assert_eq!(labels([0.9, 30.0], true), "1 2 5 10 20 | ");
    }

    #[test]
    fn a_log_axis_at_the_limits_of_precision_spans_decades() {
        for values in [[1.0, 1.0 + f64::EPSILON], [1e-320, 2e-320]] {
            let scale = Scale::covering(values.into_iter(), true, 0.05, 7);
            assert!((0.3..0.7).contains(&scale.fraction(values[0])), "{values:?}");
        }
    }

    #[test]
    fn any_range_has_true_and_distinct_ticks_on_the_axis() {
        for (power, digits, log) in
            (0..4000).map(|n| (n % 125 * 4 - 250, n / 250, n / 125 % 2 == 0))
        {
            let lower = 1.37 * 10_f64.powi(power);
            let values = [lower, lower * (1.0 + 730.0 * 0.1_f64.powi(digits))];
            let scale = Scale::covering(values.into_iter(), log, 0.05, 7);
            assert!((2..=8).contains(&scale.ticks.len()), "{values:?}");
            assert!(scale.ticks.windows(2).all(|pair| pair[0].1 != pair[1].1), "{values:?}");
            let (factor, offset) = meaning(&scale.note);
            for (value, label) in &scale.ticks {
                let said = scale.fraction(read(label) * factor + offset);
                assert!((said - scale.fraction(*value)).abs() < 2e-3, "{values:?}: {label}");
                assert!((-0.02..1.02).contains(&scale.fraction(*value)), "{values:?}");
            }
        }
    }
}
