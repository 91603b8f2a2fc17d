//! Typed access to the document. Every failure names the key and points at its value.

use super::document::{Member, Node, Value};
use super::fault::{Checked, Fault, Origin};
use super::formula::{Formula, Scope};
use super::path::{header, quoted};
use super::syntax::{DECIMAL_COMMA, typographic};
use crate::text::{rounded, shortened, suggestion};

/// A condition on a real number, and the words for it after "must be".
#[derive(Clone, Copy)]
pub struct Rule {
    pub wanted: &'static str,
    pub holds: fn(f64) -> bool,
}

impl Rule {
    pub const FINITE: Self = Self { wanted: "finite", holds: |_| true };
    pub const POSITIVE: Self = Self { wanted: "positive", holds: |value| value > 0.0 };
    pub const NOT_NEGATIVE: Self = Self { wanted: "zero or more", holds: |value| value >= 0.0 };
    pub const FRACTION: Self =
        Self { wanted: "from 0 to 1", holds: |value| (0.0..=1.0).contains(&value) };

    /// "must be ..., but is ...", if the value breaks the rule or is not finite.
    pub fn complaint(self, value: f64) -> Option<String> {
        if value.is_nan() {
            Some("is not a number (as from 0/0 or the root of a negative number)".into())
        } else if value.is_infinite() {
            Some(format!("must be finite, but is {value}"))
        } else {
            (!(self.holds)(value))
                .then(|| format!("must be {}, but is {}", self.wanted, rounded(value)))
        }
    }
}

/// A table of the case, which may be absent.
#[derive(Clone)]
pub struct Table<'a> {
    pub path: String,
    pub node: Option<&'a Node>,
}

impl<'a> Table<'a> {
    pub fn key(&self, name: &str) -> String {
        if self.path.is_empty() { quoted(name) } else { format!("{}.{}", self.path, quoted(name)) }
    }

    pub fn members(&self) -> &'a [Member] {
        self.node.map_or(&[], Node::members)
    }

    pub fn get(&self, name: &str) -> Option<Entry<'a>> {
        let member = self.node?.member(name)?;
        Some(Entry { path: self.key(name), node: &member.node })
    }

    /// The value of a key that has no default. `example` shows one in the message.
    pub fn require(&self, name: &str, example: &str) -> Checked<Entry<'a>> {
        self.get(name).ok_or_else(|| {
            let line = format!("`{name} = {example}`");
            self.fault(match self.node {
                Some(_) => format!("{} is missing: add, say, {line}", self.key(name)),
                None => {
                    format!("the table {} is missing: add it with, say, {line}", header(&self.path))
                }
            })
        })
    }

    pub fn table(&self, name: &str) -> Checked<Self> {
        self.get(name).map_or(Ok(Self { path: self.key(name), node: None }), |entry| entry.table())
    }

    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        self.node.map_or(&Origin::WholeFile, |node| &node.origin).fault(cause)
    }

    /// A fault at the key `name`, or at the table where that key is left to its default.
    pub fn fault_at(&self, name: &str, cause: impl Into<String>) -> Fault {
        match self.get(name) {
            Some(entry) => entry.node.origin.fault(cause),
            None => self.fault(cause),
        }
    }
}

/// A value of the case, and its key.
#[derive(Clone)]
pub struct Entry<'a> {
    pub path: String,
    pub node: &'a Node,
}

impl<'a> Entry<'a> {
    /// A fault whose message is the key followed by `predicate`.
    pub fn fault(&self, predicate: impl AsRef<str>) -> Fault {
        self.node.origin.fault(format!("{} {}", self.path, predicate.as_ref()))
    }

    pub fn is_override(&self) -> bool {
        self.node.origin.is_override()
    }

    pub fn wrong_type(&self, wanted: &str) -> Fault {
        let found = match &self.node.value {
            Value::Flag(flag) => flag.to_string(),
            Value::Number(number) => format!("the number {}", rounded(*number)),
            Value::Text(text) => format!("the text \"{}\"", shortened(text)),
            Value::List(items) => format!("a list of {}", items.len()),
            Value::Table(_) => "a table".into(),
        };
        self.fault(format!("must be {wanted}, but is {found}"))
    }

    pub fn table(&self) -> Checked<Table<'a>> {
        match self.node.value {
            Value::Table(_) => Ok(Table { path: self.path.clone(), node: Some(self.node) }),
            _ => Err(self.wrong_type(&format!("a table, written {}", header(&self.path)))),
        }
    }

    pub fn items(&self) -> Option<Vec<Self>> {
        let Value::List(items) = &self.node.value else { return None };
        let item = |(index, node)| Self { path: format!("{}.{index}", self.path), node };
        Some(items.iter().enumerate().map(item).collect())
    }

    /// Refuses a list of reals like `[0,2, 0]`, whose spacing says that 0.2 may be meant.
    pub fn check_commas(&self) -> Checked<()> {
        let Value::List(items) = &self.node.value else { return Ok(()) };
        let is_whole = |node: &Node| matches!(node.value, Value::Number(n) if n.fract() == 0.0);
        let gaps = items.windows(2).filter_map(|pair| match (&pair[0].origin, &pair[1].origin) {
            (Origin::Span(first), Origin::Span(second)) => {
                Some((second.start > first.end + 1, pair.iter().all(is_whole)))
            }
            _ => None,
        });
        if gaps.clone().any(|(spaced, _)| spaced)
            && gaps.into_iter().any(|gap| gap == (false, true))
        {
            return Err(self.fault(format!("has {DECIMAL_COMMA}, or a space after every comma")));
        }
        Ok(())
    }

    pub fn text(&self) -> Checked<&'a str> {
        match &self.node.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.wrong_type("text in quotes")),
        }
    }

    pub fn flag(&self) -> Checked<bool> {
        match &self.node.value {
            Value::Flag(flag) => Some(*flag),
            Value::Text(text) => text.to_lowercase().parse().ok(),
            _ => None,
        }
        .ok_or_else(|| self.wrong_type("true or false"))
    }

    /// A whole number from `least` to `most`.
    pub fn count(&self, least: usize, most: usize) -> Checked<usize> {
        match self.node.value {
            Value::Number(number) if number.fract() != 0.0 => {
                Err(self.wrong_type("a whole number"))
            }
            Value::Number(number) if (least as f64..=most as f64).contains(&number) => {
                Ok(number as usize)
            }
            Value::Number(number) => {
                Err(self
                    .fault(format!("must be from {least} to {most}, but is {}", rounded(number))))
            }
            _ => Err(self.wrong_type("a whole number")),
        }
    }

    /// One of `choices`, with its name as the list spells it.
    pub fn choice<T: Copy>(&self, choices: &[(&'static str, T)]) -> Checked<(&'static str, T)> {
        let names: Vec<_> = choices.iter().map(|&(name, _)| name).collect();
        let Value::Text(text) = &self.node.value else {
            return Err(self.wrong_type(&format!("one of {}", names.join(", "))));
        };
        let word = text.trim().to_lowercase().replace(['_', ' '], "-");
        choices.iter().copied().find(|&(name, _)| name.replace('_', "-") == word).ok_or_else(|| {
            let advice = text.trim().chars().find_map(typographic);
            let advice = advice.unwrap_or_else(|| suggestion(&word, &names));
            self.fault(format!("cannot be \"{}\"; {advice}", shortened(text)))
        })
    }

    pub fn formula(&self, scope: Scope) -> Checked<Formula> {
        let text = match &self.node.value {
            Value::Number(number) => return Ok(Formula::constant(*number)),
            Value::Text(text) => text,
            _ => return Err(self.wrong_type("a number or a formula")),
        };
        Formula::parse(text, scope).map_err(|slip| {
            if let Some((_, unit, _)) = super::quantities::split(text) {
                return self.fault(format!("is in {unit}, but takes no unit"));
            }
            let origin = match &self.node.origin {
                // Without escapes, the text lies between the quotes byte for byte.
                Origin::Span(span) if span.len() == text.len() + 2 => {
                    Origin::Span(span.start + 1 + slip.span.start..span.start + 1 + slip.span.end)
                }
                origin => origin.clone(),
            };
            origin.fault(format!("bad formula for {}: {}", self.path, slip.cause))
        })
    }

    /// A number, or a formula without variables.
    pub fn real(&self, rule: Rule) -> Checked<f64> {
        let value = self.formula(Scope::CONSTANT)?.at([0.0; 3]);
        rule.complaint(value).map_or(Ok(value), |complaint| Err(self.fault(complaint)))
    }
}
