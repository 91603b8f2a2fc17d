use std::f64::consts::PI;

use proptest::prelude::*;

use super::parser::MAX_NESTING;
use super::value::MAX_LENGTH;
use super::*;
use crate::text::seeded;

const EVERYTHING: Scope = Scope { space: 2, velocity: 3, time: false };

/// The value at x = 3, y = -2 and v = (0.5, 4, 7).
fn value(text: &str) -> f64 {
    let formula =
        Formula::parse(text, EVERYTHING).unwrap_or_else(|slip| panic!("{text}: {slip:?}"));
    formula.in_phase_space([3.0, -2.0, 0.0], [0.5, 4.0, 7.0])
}

fn cause(text: &str) -> String {
    Formula::parse(text, EVERYTHING).expect_err(text).cause
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (text, expected) in [
        ("1/2", 0.5),
        ("-x^2", -9.0),
        ("(-x)^2", 9.0),
        ("2^x^2", 512.0),
        ("2^-1", 0.5),
        ("x - 1 - 1", 1.0),
        ("12/x/2", 2.0),
        ("1 + 2*x", 7.0),
        ("x*-y", 6.0),
        ("vx + 10*vy + 100*vz", 740.5),
        ("x > 1 + 1", 1.0),
        ("x < 0 and y < 0 or vx > 0", 1.0),
        ("not x == 3", 0.0),
        ("if(x <= 3, 10, 20) + if(y != -2, 1, 2)", 12.0),
        ("mod(y, x)", 1.0),
        ("min(x, y) * max(x, y)", -6.0),
    ] {
        assert_eq!(value(text), expected, "{text}");
    }
}

#[test]
fn other_languages_spellings_mean_the_same() {
    for (text, expected) in [
        ("x**2", 9.0),
        ("-x**2", -9.0),
        ("1. + .5", 1.5),
        ("1.e1 + 2E-1*5", 11.0),
        ("COS(Pi) * X", -3.0),
        ("ln(e)", 1.0),
        ("4*arctan(1)", PI),
        ("x > 0 && !(y > 0) || 0", 1.0),
        ("\tx\n + 1 ", 4.0),
    ] {
        assert_eq!(value(text), expected, "{text}");
    }
}

#[test]
fn a_nan_shows_unless_its_branch_is_not_taken() {
    for text in ["if(sqrt(y) > 0, 1, 2)", "max(0, sqrt(y))", "min(sqrt(y), 0)", "sqrt(y) or 1"] {
        assert!(value(text).is_nan(), "{text}");
    }
    assert_eq!(value("if(y > 0, sqrt(y), 5)"), 5.0);
}

#[test]
fn each_mistake_is_named() {
    for (text, words) in [
        ("2x", "operator is missing before `x`"),
        ("sin x", "needs brackets"),
        ("sine(x)", "did you mean `sin`"),
        ("pie", "did you mean `pi`"),
        ("(1 + x", "never closed"),
        ("1 + x)", "closes nothing"),
        ("1 +", "found the end"),
        ("0 < x < 1", "do not chain"),
        ("x = 1", "write =="),
        ("0,5*x", "decimal comma"),
        ("if(x < 0,5, 1, 2)", "decimal comma"),
        ("1.2.3", "not a number"),
        ("1 \u{2212} x", "typographic dash"),
        ("x\u{b2}", "superscript"),
    ] {
        assert!(cause(text).contains(words), "{text}: {}", cause(text));
    }
}

#[test]
fn the_limits_are_where_they_are_said_to_be() {
    let nested = |depth| format!("{}x{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(value(&nested(MAX_NESTING)), 3.0);
    assert!(cause(&nested(MAX_NESTING + 1)).contains("limit of 64 levels"));
    for opening in ["-", "2^", "not ", "sin("] {
        assert!(cause(&opening.repeat(500)).contains("limit of 64 levels"), "{opening}");
    }
    let sum = |terms| vec!["x"; terms].join("+");
    assert_eq!(value(&sum(MAX_LENGTH / 2)), 1.5 * MAX_LENGTH as f64);
    assert!(cause(&sum(MAX_LENGTH / 2 + 1)).contains("limit of 4096 characters"));
}

/// Fully bracketed formulas, each with its value worked out as it is built.
fn formulas_with_values() -> impl Strategy<Value = (String, f64)> {
    let leaf = prop_oneof![
        (0.0..10.0_f64).prop_map(|number| (format!("{number:?}"), number)),
        Just(("x".to_string(), 3.0)),
        Just(("VX".to_string(), 0.5)),
    ];
    leaf.prop_recursive(5, 40, 2, |inner| {
        (inner.clone(), inner, 0..5).prop_map(
            |((left, a), (right, b), operation)| match operation {
                0 => (format!("({left}+{right})"), a + b),
                1 => (format!("({left} - {right})"), a - b),
                2 => (format!("({left}*-{right})"), a * -b),
                3 => (format!("Tanh({left})"), a.tanh()),
                _ => (format!("if({left} < 1, {right}, 1)"), if a < 1.0 { b } else { 1.0 }),
            },
        )
    })
}

/// Text is refused at a place inside it, or has a tidy form that computes the same bits.
fn check_any_text(text: &str) {
    match Formula::parse(text, EVERYTHING) {
        Ok(formula) => assert_eq!(value(formula.text()).to_bits(), value(text).to_bits()),
        Err(slip) => assert!(text.get(slip.span).is_some() && !slip.cause.is_empty()),
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn built_formulas_have_their_values((text, expected) in formulas_with_values()) {
        prop_assert_eq!(value(&text), expected);
    }

    #[test]
    fn arbitrary_text_is_read_or_refused(text in any::<String>()) {
        check_any_text(&text);
    }

    #[test]
    fn shuffled_pieces_of_formulas_are_read_or_refused(
        text in r"(x|VY|pi|1|0|2\.|\.5|e|if\(|sin\(|max\(| and |not |\*\*|<=|[-+*/^(),<! ]){1,9}"
    ) {
        check_any_text(&text);
    }
}
