//! Whatever the reader is fed, it gives a case that reads back or a short, printable refusal.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;
use crate::text::decode;

const VALUES: &str = concat!(
    r#"-1|0|1|2|3|4|7|0\.5|1e308|1e-320|nan|-inf|99999999999999999999|true|1979-05-27|\[\]|\{\}|"#,
    r#"\[1\]|\[1, 2\]|\[0, 1, 0\]|\[\[1\]\]|""|"x"|"1/x"|"y"|"vx"|"0/0"|"wall"|"periodic"|"#,
    r#""inflow"|"vhs"|"landau"|"boltzmann"|"none"|"micro-macro"|\{ type = "wall" \}|"\\u001b""#
);

fn check(text: &str, overrides: &[&str]) {
    match parse(text, overrides) {
        Ok(case) => assert_reads_back(&case),
        Err(error) => {
            let message = error.to_string();
            assert_eq!(error.exit_status(), 2);
            assert!(message.starts_with("case.toml") || message.starts_with("--set"), "{message}");
            assert!(message.chars().count() < 1000, "{message}");
            assert!(!message.contains(|c: char| c.is_control() && c != '\n'), "{message:?}");
        }
    }
}

fn cases() -> impl Strategy<Value = &'static str> {
    select(vec![CHANNEL, example("mixed_eps"), example("sod"), example("vlasov_ampere")])
}

fn keys() -> impl Strategy<Value = String> {
    let settings = [CHANNEL, example("sod"), example("vlasov_ampere")]
        .into_iter()
        .flat_map(|text| accepted(text, &[]).settings());
    let keys: Vec<_> = settings.map(|(key, _)| key).collect();
    (select(keys), r"|||\.0|\.1|\.type").prop_map(|(key, tail)| key + &tail)
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn arbitrary_text(text in r#"(?s)(.|[\[\]{}=.,"'#\n]){0,40}"#) {
        check(&text, &[]);
        check(example("sod"), &[&text]);
    }

    #[test]
    fn arbitrary_bytes(bytes in prop::collection::vec(any::<u8>(), 0..40)) {
        if let Some(text) = decode(&bytes) {
            assert!(!text.contains(['\r', '\0', '\u{feff}']));
            check(&text, &[]);
        }
    }

    #[test]
    fn a_case_with_a_slip_of_the_hand(
        text in cases(),
        place in any::<Index>(),
        lost in 0..4_usize,
        typed in r#"(?s)(.|[-\[\]{}=.,"'#\n0-9e]){0,2}"#,
    ) {
        let start = place.index(text.len() - lost);
        check(&[&text[..start], &typed, &text[start + lost..]].concat(), &[]);
    }

    #[test]
    fn any_value_under_any_key(
        text in cases(),
        changes in prop::collection::vec((keys(), VALUES), 1..3),
    ) {
        let changes: Vec<_> = changes.iter().map(|(key, value)| format!("{key}={value}")).collect();
        check(text, &changes.iter().map(String::as_str).collect::<Vec<_>>());
    }
}
