//! What is wrong with a case, where, and the message that says so.

use std::ops::Range;

use crate::error::Error;

use crate::text::{CONTEXT, printable, shortened};

/// A case file's text, decoded.
#[derive(Clone, Debug)]
pub struct Source {
    /// The file's path, as messages show it.
    pub name: String,
    pub text: String,
}

impl Source {
    /// One that is no file. Its paths count from the working folder.
    pub fn unnamed(text: String) -> Self {
        Self { name: "case".into(), text }
    }
}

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

#[derive(Clone, Debug)]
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
