//! Numbers for messages that compare two of them. Rounded away from each other, they never read
//! the same, and a bound that is copied into the case file holds.

/// The nearest number of so many significant `digits`.
pub fn to_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// A number to six digits, for messages.
pub fn rounded(value: f64) -> String {
    let short = to_digits(value, 6);
    format!("{short:?}").trim_end_matches(".0").into()
}

/// The least number of three digits that is not below `value`.
pub fn at_least(value: f64) -> f64 {
    three_digits(value, 1.0)
}

/// The greatest number of three digits that is not above `value`.
pub fn at_most(value: f64) -> f64 {
    three_digits(value, -1.0)
}

fn three_digits(value: f64, direction: f64) -> f64 {
    let nearest = |value: f64| to_digits(value, 3);
    let rounded = nearest(value);
    if (value - rounded) * direction > 0.0 {
        nearest(rounded + direction * 10.0_f64.powf(value.abs().log10().floor() - 2.0))
    } else {
        rounded
    }
}

/// Without the last bits, in which a unit or a sum of steps leaves its rounding.
pub fn tidy(value: f64) -> f64 {
    to_digits(value, 15)
}

/// A share, to two digits.
pub fn percent(share: f64) -> String {
    format!("{}%", rounded(to_digits(100.0 * share, 2)))
}

/// "1.234e-2 ± 5e-5": the value to the last digit of its error, which is rounded up and has two if it starts with 1 or 2.
pub fn with_error(value: f64, error: f64) -> String {
    if !error.is_normal() {
        return if value == 0.0 { "0".into() } else { format!("{value:.6e}") };
    }
    let exponent = |number: f64| number.abs().log10().floor() as i32;
    let last = exponent(error / 3.0);
    let shown = |count: f64| match count == 0.0 {
        true => "0".into(),
        false => format!("{:.*e}", exponent(count).min(15) as usize, count * 10_f64.powi(last)),
    };
    let unit = 10_f64.powi(last);
    format!("{} ± {}", shown((value / unit).round()), shown((error / unit - 1e-9).ceil()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_shown_to_the_digits_of_its_error() {
        assert_eq!(with_error(0.012_345_67, 4.2e-5), "1.235e-2 ± 5e-5");
        assert_eq!(with_error(-987.654, 1.23), "-9.877e2 ± 1.3e0");
        assert_eq!(with_error(1e-9, 0.3), "0 ± 3e-1");
        assert_eq!(with_error(0.0, 0.0), "0");
    }

    #[test]
    fn close_numbers_read_differently() {
        for (value, below, above) in [
            (0.3125, 0.312, 0.313),
            (0.3116, 0.311, 0.312),
            (9.996, 9.99, 10.0),
            (1.0004e-5, 1e-5, 1.01e-5),
            (4.5, 4.5, 4.5),
            (0.0, 0.0, 0.0),
        ] {
            assert_eq!((at_most(value), at_least(value)), (below, above));
        }
    }
}
