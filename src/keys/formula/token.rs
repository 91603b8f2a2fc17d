//! Cuts a formula into numbers, names and symbols.

use std::ops::Range;

use crate::keys::syntax::typographic;
use crate::text::shortened;

/// A mistake in a formula, and its bytes.
#[derive(Debug)]
pub struct Slip {
    pub span: Range<usize>,
    pub cause: String,
}

/// Longer symbols come before those that they start with.
const SYMBOLS: &[&str] = &[
    "**", "<=", ">=", "==", "!=", "&&", "||", "+", "-", "*", "/", "^", "(", ")", ",", "<", ">", "!",
];

/// Other spellings, and the one that the parser knows.
const SPELLINGS: &[(&str, &str)] = &[
    ("**", "^"),
    ("&&", "and"),
    ("||", "or"),
    ("!", "not"),
    ("ln", "log"),
    ("arcsin", "asin"),
    ("arccos", "acos"),
    ("arctan", "atan"),
];

pub struct Token {
    /// In lower case. Empty at the end of the formula.
    pub word: String,
    pub span: Range<usize>,
}

impl Token {
    pub fn is_number(&self) -> bool {
        self.word.starts_with(starts_number)
    }

    pub fn is_name(&self) -> bool {
        self.word.starts_with(|c: char| c.is_ascii_alphabetic())
    }

    pub fn slip(&self, cause: impl Into<String>) -> Slip {
        Slip { span: self.span.clone(), cause: cause.into() }
    }

    pub fn quoted(&self) -> String {
        if self.word.is_empty() { "the end".into() } else { format!("`{}`", shortened(&self.word)) }
    }
}

/// The tokens of `text`, and an empty one for its end.
pub fn split(text: &str) -> Result<Vec<Token>, Slip> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let length = if starts_number(first) {
            number_length(rest)
        } else if first.is_ascii_alphabetic() {
            run_length(rest, |c| c.is_ascii_alphanumeric() || c == '_')
        } else if let Some(symbol) = SYMBOLS.iter().find(|&symbol| rest.starts_with(symbol)) {
            symbol.len()
        } else {
            return Err(Slip { span: start..start + first.len_utf8(), cause: stray(first) });
        };
        let word = rest[..length].to_ascii_lowercase();
        let known = SPELLINGS.iter().find(|(other, _)| *other == word);
        let word = known.map_or(word, |&(_, known)| known.into());
        tokens.push(Token { word, span: start..start + length });
        rest = rest[length..].trim_start();
    }
    tokens.push(Token { word: String::new(), span: text.len()..text.len() });
    Ok(tokens)
}

fn starts_number(character: char) -> bool {
    character.is_ascii_digit() || character == '.'
}

fn run_length(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.len() - text.trim_start_matches(belongs).len()
}

fn number_length(text: &str) -> usize {
    let mantissa = run_length(text, starts_number);
    let Some(signed) = text[mantissa..].strip_prefix(['e', 'E']) else { return mantissa };
    let exponent = signed.strip_prefix(['+', '-']).unwrap_or(signed);
    match run_length(exponent, |c| c.is_ascii_digit()) {
        0 => mantissa,
        digits => text.len() - exponent.len() + digits,
    }
}

fn stray(character: char) -> String {
    typographic(character).unwrap_or_else(|| match character {
        '=' => "`=` does not compare: write ==, <= or >=".into(),
        '[' | ']' | '{' | '}' => "only round brackets group".into(),
        '?' | ':' => "write a choice as if(condition, a, b)".into(),
        '&' | '|' => "join conditions with `and` and `or`, and write abs(x) for |x|".into(),
        '%' => "write a remainder as mod(a, b)".into(),
        _ => format!("`{}` has no meaning in a formula", character.escape_default()),
    })
}
