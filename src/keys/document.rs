//! A TOML tree in which every key and value remembers where it was written.

use std::collections::HashMap;
use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::fault::{Checked, Origin};
use super::path::{LISTS, parts};
use super::syntax;
use crate::text::shortened;

#[derive(Clone, Debug)]
pub struct Node {
    pub value: Value,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub enum Value {
    Flag(bool),
    Number(f64),
    Text(String),
    List(Vec<Node>),
    Table(Vec<Member>),
}

#[derive(Clone, Debug)]
pub struct Member {
    /// As written. Names are compared without regard to letter case or padding.
    pub name: String,
    pub name_origin: Origin,
    pub node: Node,
    /// The value in the file, if `--set` has put another in its place.
    pub replaced: Option<Value>,
}

impl Member {
    pub fn is(&self, name: &str) -> bool {
        self.name.trim().eq_ignore_ascii_case(name.trim())
    }
}

impl Node {
    pub fn parse_file(text: &str) -> Checked<Self> {
        let table = DeTable::parse(text).map_err(|error| syntax::explain(text, &error))?;
        let members = convert_table(table.get_ref(), &Origin::Span)?;
        let mut document = Self { value: Value::Table(members), origin: Origin::WholeFile };
        document.list_lone_tables();
        Ok(document)
    }

    /// A lone one may be written [initial].
    pub fn list_lone_tables(&mut self) {
        let Value::Table(members) = &mut self.value else { return };
        for member in members.iter_mut().filter(|member| LISTS.iter().any(|list| member.is(list))) {
            if let Value::Table(_) = member.node.value {
                member.node.value = Value::List(vec![member.node.clone()]);
            }
        }
    }

    pub fn convert(
        value: &Spanned<DeValue>,
        locate: &impl Fn(Range<usize>) -> Origin,
    ) -> Checked<Self> {
        let origin = locate(value.span());
        let out_of_range = || origin.fault("this number is too large");
        let value = match value.get_ref() {
            DeValue::Boolean(flag) => Value::Flag(*flag),
            DeValue::Integer(integer) => {
                let parsed = i128::from_str_radix(integer.as_str(), integer.radix());
                Value::Number(parsed.map_err(|_| out_of_range())? as f64)
            }
            DeValue::Float(real) => {
                Value::Number(real.as_str().parse().map_err(|_| out_of_range())?)
            }
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Datetime(_) => {
                return Err(origin.fault("no key takes a date or a time of day"));
            }
            DeValue::Array(items) => Value::List(
                items.iter().map(|item| Self::convert(item, locate)).collect::<Checked<_>>()?,
            ),
            DeValue::Table(table) => Value::Table(convert_table(table, locate)?),
        };
        Ok(Self { value, origin })
    }

    pub fn members(&self) -> &[Member] {
        match &self.value {
            Value::Table(members) => members,
            _ => &[],
        }
    }

    pub fn member(&self, name: &str) -> Option<&Member> {
        // Padding counts only where it tells two species apart.
        let alike = self.members().iter().filter(|member| member.is(name));
        alike.min_by_key(|member| !member.name.eq_ignore_ascii_case(name))
    }

    fn child(&self, part: &str) -> Option<&Self> {
        match &self.value {
            Value::List(items) => items.get(part.parse::<usize>().ok()?),
            _ => self.member(part).map(|member| &member.node),
        }
    }

    /// The node at a path such as `initial.0.density`, or the last one on the way that exists.
    pub fn closest(&self, path: &str) -> &Self {
        let mut parts = parts(path).into_iter();
        std::iter::successors(Some(self), |node| node.child(&parts.next()?)).last().unwrap_or(self)
    }

    pub fn holds(&self, path: &str) -> bool {
        parts(path).iter().try_fold(self, |node, part| node.child(part)).is_some()
    }

    fn position(&self) -> usize {
        match &self.origin {
            Origin::Span(span) => span.start,
            _ => 0,
        }
    }
}

fn convert_table(
    table: &DeTable,
    locate: &impl Fn(Range<usize>) -> Origin,
) -> Checked<Vec<Member>> {
    let mut members: Vec<Member> = Vec::new();
    let mut seen = HashMap::new();
    for (key, value) in table {
        let (name, name_origin) = (key.get_ref().to_string(), locate(key.span()));
        let node = Node::convert(value, locate)?;
        let index = *seen.entry(name.to_ascii_lowercase()).or_insert(members.len());
        let Some(first) = members.get_mut(index) else {
            members.push(Member { name, name_origin, node, replaced: None });
            continue;
        };
        match (&mut first.node.value, node.value) {
            // [[initial]] and [[Initial]] both add to one list.
            (Value::List(items), Value::List(more))
                if ["initial", "source"].iter().any(|list| name.eq_ignore_ascii_case(list)) =>
            {
                items.extend(more);
                items.sort_by_key(Node::position);
            }
            _ => {
                return Err(name_origin.fault(format!(
                    "`{}` is given twice: letter case does not tell it from `{}`",
                    shortened(&name),
                    shortened(&first.name)
                )));
            }
        }
    }
    Ok(members)
}
