//! What is wrong with a case, where, and the message that says so.

use std::ops::Range;

use super::Source;
use crate::error::Error;

/// How many characters of a long line are shown on each side of a fault.
const CONTEXT: usize = 70;

/// Where a key or a value was written.
#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    /// Bytes of the file.
    Span(Range<usize>),
    /// The number of a `--set` argument.
    Override(usize),
    WholeFile,
}

impl Origin {
    pub fn is_override(&self) -> bool {
        matches!(self, Self::Override(_))
    }

    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault { origin: self.clone(), cause: cause.into() }
    }
}

#[derive(Debug)]
pub struct Fault {
    pub origin: Origin,
    pub cause: String,
}

pub type Checked<T> = Result<T, Fault>;

/// All the text that an origin can point into.
#[derive(Clone)]
pub struct Inputs {
    pub source: Source,
    pub overrides: Vec<String>,
}

impl Inputs {
    /// The place and the cause, on one line.
    pub fn headline(&self, fault: &Fault) -> String {
        let place = match &fault.origin {
            Origin::Span(span) => {
                format!("{}:{}", self.source.name, Line::around(&self.source.text, span).number)
            }
            Origin::Override(index) => format!("--set {}", shortened(&self.overrides[*index])),
            Origin::WholeFile => self.source.name.clone(),
        };
        let cause: Vec<_> = fault.cause.lines().map(printable).collect();
        format!("{}: {}", printable(&place), cause.join("\n"))
    }

    /// The headline, and under it the line at fault with a marker.
    pub fn error(&self, fault: &Fault) -> Error {
        let headline = self.headline(fault);
        Error::Input(match &fault.origin {
            Origin::Span(span) => {
                format!("{headline}\n{}", Line::around(&self.source.text, span).marked())
            }
            _ => headline,
        })
    }
}

/// A line of the file, cut at the ends of a span.
pub struct Line<'a> {
    number: usize,
    pub before: &'a str,
    pub inside: &'a str,
    pub after: &'a str,
}

impl<'a> Line<'a> {
    pub fn around(text: &'a str, span: &Range<usize>) -> Self {
        let boundary = |at: usize| {
            (0..=at.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)
        };
        let (head, tail) = text.split_at(boundary(span.start));
        let rest = tail.split('\n').next().unwrap_or("");
        let length = boundary(span.end).saturating_sub(head.len()).min(rest.len());
        let (inside, after) = rest.split_at(length);
        let before = head.rsplit('\n').next().unwrap_or("");
        Self { number: head.matches('\n').count() + 1, before, inside, after }
    }

    fn marked(&self) -> String {
        let before = match self.before.char_indices().nth_back(CONTEXT) {
            Some((cut, _)) => format!("...{}", &self.before[cut..]),
            None => self.before.into(),
        };
        let inside = shortened(self.inside);
        let line = printable(&format!("{before}{inside}{}", shortened(self.after)));
        let indent = " ".repeat(before.chars().count());
        let marker = "^".repeat(inside.chars().count().max(1));
        format!("{:>5} | {}\n      | {indent}{marker}", self.number, line.trim_end())
    }
}

/// The start of a text that may be too long to quote.
pub fn shortened(text: &str) -> String {
    match text.char_indices().nth(CONTEXT) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.into(),
    }
}

/// Puts a space for each character that a terminal would act on, or that XML forbids.
pub fn printable(text: &str) -> String {
    let acts = |c: char| {
        c.is_control()
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
            || matches!(c, '\u{feff}' | '\u{fffe}' | '\u{ffff}')
    };
    text.replace(acts, " ")
}

/// The name that `word` is most like, if it is like enough to be a slip for it.
pub fn nearest<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = shortened(word).to_lowercase();
    let likeness = |name: &str| {
        let name = name.to_lowercase();
        let shorter = word.len().min(name.len());
        let abbreviates = shorter >= 2 && (name.starts_with(&word) || word.starts_with(&name));
        let contains = shorter >= 3 && (name.contains(&word) || word.contains(&name));
        let floor = if abbreviates || contains { 0.6 } else { 0.0 };
        // Of two names that are as like it, one with the same letters in another order wins.
        let is_shuffled = name.len() == word.len() && word.chars().all(|c| name.contains(c));
        (strsim::normalized_damerau_levenshtein(&word, &name).max(floor), is_shuffled)
    };
    let scored = names.into_iter().map(|name| (likeness(name), name));
    let best = scored.reduce(|best, next| if next.0 > best.0 { next } else { best });
    best.filter(|&((score, _), _)| score >= 0.5).map(|(_, name)| name)
}

/// The end of a message about an unknown word: the nearest name, or else all of them.
pub fn suggestion(word: &str, names: &[&str]) -> String {
    match nearest(word, names.iter().copied()) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("the choices are {}", names.join(", ")),
    }
}

/// A number to six digits, for messages.
pub fn rounded(value: f64) -> String {
    let short = format!("{value:.5e}").parse().unwrap_or(value);
    format!("{short:?}").trim_end_matches(".0").into()
}
