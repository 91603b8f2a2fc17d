//! Numbers for messages that compare two of them. Rounded away from each other, they never read
//! the same, and a bound that is copied into the case file holds.

/// The least number of three digits that is not below `value`.
pub fn at_least(value: f64) -> f64 {
    three_digits(value, 1.0)
}

/// The greatest number of three digits that is not above `value`.
pub fn at_most(value: f64) -> f64 {
    three_digits(value, -1.0)
}

fn three_digits(value: f64, direction: f64) -> f64 {
    let nearest = |value: f64| format!("{value:.2e}").parse().unwrap_or(value);
    let rounded = nearest(value);
    if (value - rounded) * direction > 0.0 {
        nearest(rounded + direction * 10.0_f64.powf(value.abs().log10().floor() - 2.0))
    } else {
        rounded
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
