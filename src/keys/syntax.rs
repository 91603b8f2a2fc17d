//! Names the usual causes of text that is not TOML.

use super::fault::{Fault, Line, Origin};

pub const DECIMAL_COMMA: &str = "a decimal comma? Write numbers with a point, as in 0.5";

pub fn explain(text: &str, error: &toml::de::Error) -> Fault {
    if error.message().contains("recurs") {
        let origin = error.span().map_or(Origin::WholeFile, Origin::Span);
        return origin
            .fault("lists or tables are nested too deeply: no key needs more than 4 levels");
    }
    let Some(span) = error.span() else { return Origin::WholeFile.fault(error.message()) };
    let line = Line::around(text, &span);
    let whole = [line.before, line.inside, line.after].concat();
    let cause = match error.message() {
        "duplicate key" => format!("`{}` is given twice", line.inside),
        message => likely_cause(&whole).unwrap_or_else(|| format!("this is not TOML: {message}")),
    };
    Origin::Span(span).fault(cause)
}

fn likely_cause(line: &str) -> Option<String> {
    let code = outside_strings(line);
    if let Some(cause) = code.chars().find_map(typographic) {
        return Some(cause);
    }
    let code = code.trim();
    if code.starts_with([';', '%', '!']) || code.starts_with("//") {
        return Some("comments start with #".into());
    }
    if code.starts_with("```") {
        return Some("this is a Markdown code fence, not part of the case: remove the line".into());
    }
    let Some((_, value)) = code.split_once('=') else {
        return code.contains(':').then(|| "write `key = value`, with = and not a colon".into());
    };
    let value = value.trim();
    let is_list = value.starts_with(['[', '{']);
    let mut words = value.split(['[', ']', '{', '}', ',', '=', ' ']);
    let cause = if value.is_empty() {
        "the value is missing"
    } else if !value.starts_with('[') && !value.contains(['(', '[']) && has_decimal_comma(value) {
        DECIMAL_COMMA
    } else if ["true", "false"]
        .iter()
        .any(|flag| value != *flag && value.eq_ignore_ascii_case(flag))
    {
        "TOML writes true and false in lower case"
    } else if words.any(has_bare_point) {
        "outside a formula, a number needs a digit on each side of its point, as in 0.5 and 1.0"
    } else if !is_list && !value.contains('"') && value.contains(['*', '/', '^', '(']) {
        "a formula needs quotes, as in \"2*pi\""
    } else if value.starts_with(char::is_alphabetic) && !value.contains(['"', '=']) {
        "a word or a formula needs quotes, as in \"bgk\" or \"pi\""
    } else {
        return None;
    };
    Some(cause.into())
}

/// The line without its comment, and with each string cut down to one quotation mark.
fn outside_strings(line: &str) -> String {
    let mut code = String::new();
    let mut rest = line;
    while let Some(at) = rest.find(['"', '\'', '#']) {
        code.push_str(&rest[..at]);
        let (mark, tail) = rest[at..].split_at(1);
        if mark == "#" {
            return code;
        }
        code.push('"');
        // An unclosed string stays in view: a curly quote may have been meant to close it.
        rest = tail.split_once(mark).map_or(tail, |(_, after)| after);
    }
    code + rest
}

/// What to say of a character that word processors put in the place of an ASCII one.
pub fn typographic(character: char) -> Option<String> {
    let (name, plain) = match character {
        '\u{2018}'..='\u{201f}' | '\u{ab}' | '\u{bb}' => ("curly quotes", "straight ones (\")"),
        '\u{2010}'..='\u{2015}' | '\u{2212}' => ("a typographic dash", "a plain minus (-)"),
        '\u{d7}' | '\u{b7}' | '\u{22c5}' => ("a multiplication sign", "*"),
        '\u{b2}' | '\u{b3}' => ("a superscript", "^, as in x^2"),
        '\u{3c0}' => ("a Greek letter", "pi"),
        '\u{200b}'..='\u{200d}' | '\u{2060}' => ("an invisible character", "nothing in its place"),
        _ if character.is_whitespace() && !character.is_ascii() => {
            ("a no-break or other special space", "a plain space")
        }
        _ => return None,
    };
    Some(format!("{name} (U+{:04X}): type {plain}", u32::from(character)))
}

pub fn has_decimal_comma(text: &str) -> bool {
    let between_digits =
        |three: &[u8]| three[0].is_ascii_digit() && three[1] == b',' && three[2].is_ascii_digit();
    text.as_bytes().windows(3).any(between_digits)
}

/// Whether this is a number like `.5`, `1.` or `1.e-3`.
fn has_bare_point(word: &str) -> bool {
    let digit = |c: char| c.is_ascii_digit();
    let bare =
        |(whole, fraction): (&str, &str)| !whole.ends_with(digit) || !fraction.starts_with(digit);
    word.parse::<f64>().is_ok() && word.split_once('.').is_some_and(bare)
}
