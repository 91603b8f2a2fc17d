//! The range of an axis, and its ticks.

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
    /// Covers the values and a `margin`, as a share of their range, with at most `room` intervals.
    pub fn covering(values: impl Iterator<Item = f64>, log: bool, margin: f64, room: f64) -> Self {
        let [lowest, highest] = range(values.map(|value| if log { value.log10() } else { value }));
        let size = lowest.abs().max(highest.abs());
        // A constant, or one with round-off, gets a flat line rather than magnified noise.
        let padding = match highest - lowest {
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

/// The least and the greatest value, or zeros if there is none.
pub fn range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], [value, _]: [f64; 2]| [low.min(value), high.max(value)];
    values.map(|value| [value; 2]).reduce(widen).unwrap_or([0.0; 2])
}

/// Multiples of 1, 2 or 5 times a power of ten.
fn linear_ticks([lower, upper]: [f64; 2], room: f64) -> (Vec<(f64, String)>, String) {
    let spread = upper - lower;
    let least = (spread / room).log10().floor() as i32;
    let (step, power) = [(1.0, least), (2.0, least), (5.0, least)]
        .into_iter()
        .find(|&(digit, power)| digit * 10_f64.powi(power) * room >= spread * 0.999)
        .map_or((10_f64.powi(least + 1), least + 1), |(digit, power)| {
            (digit * 10_f64.powi(power), power)
        });
    let multiples = (lower / step - 1e-6).ceil() as i64..=(upper / step + 1e-6).floor() as i64;

    // Labels keep to a few digits. What they share goes into the note.
    let is_narrow = spread < 2e-4 * lower.abs();
    let offset = if is_narrow { (upper / step / 100.0).round() as i64 * 100 } else { 0 };
    let largest = (multiples.start() - offset).abs().max((multiples.end() - offset).abs());
    let magnitude = (largest.max(1) as f64 * step * 1.001).log10().floor() as i32;
    let factor = if (-2..5).contains(&magnitude) && !is_narrow { 0 } else { magnitude };
    let decimals = (factor - power).max(0) as usize;
    let label = |multiple: i64| {
        let shown = (multiple - offset) as f64 * step / 10_f64.powi(factor);
        format!("{shown:.decimals$}").replace('-', MINUS)
    };
    let mut note = Vec::new();
    if factor != 0 {
        note.push(format!("\u{d7}{}", power_of_ten(factor)));
    }
    if is_narrow {
        let tidy: f64 = format!("{:.13e}", offset as f64 * step).parse().unwrap_or(f64::NAN);
        note.push(format!("{tidy:+?}").replace('-', MINUS));
    }
    (multiples.map(|multiple| (multiple as f64 * step, label(multiple))).collect(), note.join(" "))
}

/// Powers of ten; over a short range 2 and 5 times them too, and within a decade linear ticks.
fn log_ticks([lower, upper]: [f64; 2], room: f64) -> (Vec<(f64, String)>, String) {
    if upper - lower < 1.0 {
        return linear_ticks([lower, upper].map(|end| 10_f64.powf(end)), room - 1.0);
    }
    let stride = ((upper - lower) / room).ceil() as i32;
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
        let scale = Scale::covering(values.into_iter(), log, 0.0, 6.0);
        let labels: Vec<_> = scale.ticks.iter().map(|tick| tick.1.as_str()).collect();
        format!("{} | {}", labels.join(" "), scale.note).replace(MINUS, "-")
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
    fn any_range_has_distinct_ticks_on_the_axis() {
        for (power, digits, log) in
            (0..4000).map(|n| (n % 125 * 4 - 250, n / 250, n / 125 % 2 == 0))
        {
            let lower = 1.37 * 10_f64.powi(power);
            let values = [lower, lower * (1.0 + 730.0 * 0.1_f64.powi(digits))];
            let scale = Scale::covering(values.into_iter(), log, 0.05, 6.0);
            assert!((2..=8).contains(&scale.ticks.len()), "{values:?}");
            assert!(scale.ticks.windows(2).all(|pair| pair[0].1 != pair[1].1), "{values:?}");
            for (value, _) in &scale.ticks {
                assert!((-0.02..1.02).contains(&scale.fraction(*value)), "{values:?}");
            }
        }
    }
}
