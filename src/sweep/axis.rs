//! One key of a sweep, with its values.

use crate::text::to_digits;

use std::collections::BTreeSet;
use std::str::FromStr;

const MOST_VALUES: usize = 100_000;

const FORMS: &str = "write it as KEY=1,10,100, KEY=first:last:count or KEY=log:first:last:count";

#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    pub key: String,
    /// As `--set` takes them.
    pub values: Vec<String>,
    /// If all are numbers, with the same unit or with none.
    pub numbers: Option<Vec<f64>>,
    pub unit: String,
    /// Whether they are more evenly spread in their logarithms.
    pub is_logarithmic: bool,
}

/// At each `mark` that is outside brackets and quotes.
fn split(text: &str, mark: char) -> Vec<&str> {
    let (mut depth, mut quote) = (0_i32, None);
    let parts = text.split(|letter: char| {
        match (quote, letter) {
            (Some(open), _) => quote = quote.filter(|_| letter != open),
            (None, '"' | '\'') => quote = Some(letter),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            _ => {}
        }
        letter == mark && depth == 0 && quote.is_none()
    });
    parts.map(str::trim).collect()
}

/// A number, and the unit that may follow it.
fn quantity(text: &str) -> Option<(f64, &str)> {
    let text = text.trim_matches(['"', '\'']);
    let (number, unit) = (1..=text.len()).rev().find_map(|end| {
        Some((
            text.get(..end)?.parse::<f64>().ok().filter(|it| it.is_finite())?,
            text[end..].trim(),
        ))
    })?;
    unit.chars()
        .next()
        .is_none_or(|first| first.is_alphabetic() || first == '°')
        .then_some((number, unit))
}

fn range(ends: [&str; 2], count: &str, is_logarithmic: bool) -> Result<Vec<String>, String> {
    let [(first, unit), (last, other)] = match ends.map(quantity) {
        [Some(first), Some(last)] => [first, last],
        _ => return Err(format!("the ends of a range are numbers: {FORMS}")),
    };
    let count = count.parse().ok().filter(|count| (2..=MOST_VALUES).contains(count));
    let count = count.ok_or(format!("the count of a range is from 2 to {MOST_VALUES}: {FORMS}"))?;
    if unit != other {
        return Err("both ends of a range need the same unit".into());
    } else if is_logarithmic && (first == 0.0 || first.signum() * last <= 0.0) {
        return Err("a logarithmic range cannot reach or pass zero".into());
    }
    let value = |place: usize| {
        let share = place as f64 / (count - 1) as f64;
        let exact = match is_logarithmic {
            true => first * libm::pow(last / first, share),
            false => first * (1.0 - share) + last * share,
        };
        let is_zero = !is_logarithmic && exact.abs() < 1e-13 * (last - first).abs();
        let tidy = to_digits(exact * f64::from(!is_zero) + 0.0, 14);
        // A count of cells must be written as one.
        let is_whole = tidy.fract() == 0.0 && tidy.abs() < 1e9;
        let number = if is_whole { format!("{tidy}") } else { format!("{tidy:?}") };
        format!("{number} {unit}").trim_end().to_string()
    };
    Ok((0..count).map(value).collect())
}

/// The greatest step between neighbours over the least.
fn unevenness(places: impl Iterator<Item = f64>) -> f64 {
    let places: Vec<_> = places.collect();
    let steps = || places.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    steps().fold(0.0, f64::max) / steps().fold(f64::MAX, f64::min)
}

impl FromStr for Axis {
    type Err = String;

    fn from_str(argument: &str) -> Result<Self, String> {
        let key = split(argument, '=')[0];
        let text = argument.trim_start()[key.len()..].trim_start().strip_prefix('=');
        let text = text.filter(|_| !key.is_empty()).ok_or(FORMS)?;
        let values = match split(text, ':')[..] {
            [list] => split(list, ',').into_iter().map(String::from).collect(),
            [first, last, count] if first != "log" => range([first, last], count, false)?,
            ["log", first, last, count] => range([first, last], count, true)?,
            _ => return Err(FORMS.into()),
        };
        if values.iter().any(String::is_empty) {
            return Err(format!("a value is missing: {FORMS}"));
        }
        let quantities: Option<Vec<_>> = values.iter().map(|it| quantity(it)).collect();
        let quantities = quantities.filter(|all| all.iter().all(|it| it.1 == all[0].1));
        let unit = quantities.as_ref().map_or("", |all| all[0].1).to_string();
        let numbers = quantities.map(|all| Vec::from_iter(all.into_iter().map(|it| it.0)));
        let mut known = BTreeSet::new();
        let is_repeat = |place: &usize| {
            let number = numbers.as_ref().map(|all| (all[*place] + 0.0).to_bits());
            !known.insert(number.ok_or(&values[*place]))
        };
        if let Some(place) = (0..values.len()).find(is_repeat) {
            return Err(format!("the value {} is there twice", values[place]));
        }
        let is_logarithmic = numbers.as_ref().is_some_and(|all| {
            all.iter().all(|&it| it > 0.0)
                && unevenness(all.iter().map(|&it| libm::log(it))) < unevenness(all.iter().copied())
        });
        Ok(Self { key: key.into(), values, numbers, unit, is_logarithmic })
    }
}

impl Axis {
    /// Of the value at this `place`, on the scale along which a solution is extrapolated.
    pub fn coordinate(&self, place: usize) -> Option<f64> {
        let number = self.numbers.as_ref()?[place];
        Some(if self.is_logarithmic { libm::log(number) } else { number })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_and_ranges_give_their_values() {
        for (argument, values, is_logarithmic) in [
            ("a.b = 1, 10,100", "1|10|100", true),
            ("a=-0.3:0.3:7", "-0.3|-0.2|-0.1|0|0.1|0.2|0.3", false),
            ("a=log:1e-2:1e2:5", "0.01|0.1|1|10|100", true),
            ("a=log:1e-7 mbar:1e-5mbar:3", "1e-7 mbar|1e-6 mbar|1e-5 mbar", true),
            ("boundary.'x=0'.u=[1, 0],[2, 0]", "[1, 0]|[2, 0]", false),
            ("a=bgk,min(1, x),'a,b:c'", "bgk|min(1, x)|'a,b:c'", false),
        ] {
            let axis: Axis = argument.parse().unwrap();
            assert_eq!((&*axis.values.join("|"), axis.is_logarithmic), (values, is_logarithmic));
        }
        assert_eq!("a=1 eV,2 eV".parse::<Axis>().unwrap().numbers, Some(vec![1.0, 2.0]));
        assert_eq!("a=2*x,3*x".parse::<Axis>().unwrap().numbers, None);
    }

    #[test]
    fn each_slip_is_named() {
        for (argument, cause) in [
            ("a", "KEY=1,10,100"),
            ("=1", "KEY=1,10,100"),
            ("a=1,,2", "missing"),
            ("a=0:1", "first:last:count"),
            ("a=log:1:2", "first:last:count"),
            ("a=0:1:0.1", "count of a range"),
            ("a=log:0:1:5", "zero"),
            ("a=log:-1:1:5", "zero"),
            ("a=1 Pa:2 bar:3", "same unit"),
            ("a=nan:1:3", "are numbers"),
            ("a=1,2,1.0", "twice"),
        ] {
            assert!(argument.parse::<Axis>().unwrap_err().contains(cause), "{argument}");
        }
    }
}
