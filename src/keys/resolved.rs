//! The settings as they will be run: written out as TOML, and compared by meaning.

use std::fmt::{self, Display};

use super::formula::Formula;
use super::path::{header, parts, quoted};

#[derive(Clone, Debug, PartialEq)]
pub enum Setting {
    Flag(bool),
    Count(usize),
    Text(String),
    /// Reals are constant formulas, so that 1, 1.0 and "2/2" are one setting.
    Formula(Formula),
    /// One that means something else without its unit, or is so low a temperature that it would not be believed.
    WithUnit(Formula, &'static str),
    List(Vec<Setting>),
    Table(Vec<(String, Setting)>),
}

impl Setting {
    pub fn list<T: Into<Self> + Clone>(values: &[T]) -> Self {
        Self::List(values.iter().cloned().map(Into::into).collect())
    }

    /// Its formulas that depend on t.
    pub fn timed(&self) -> Vec<&Formula> {
        match self {
            Self::Formula(it) | Self::WithUnit(it, _) if it.depends_on_time() => vec![it],
            Self::List(items) => items.iter().flat_map(Self::timed).collect(),
            Self::Table(members) => members.iter().flat_map(|(_, member)| member.timed()).collect(),
            _ => Vec::new(),
        }
    }

    /// One value where all axes agree, and otherwise the list.
    pub fn per_axis<T: Into<Self> + Clone + PartialEq>(values: &[T]) -> Self {
        match values {
            [first, rest @ ..] if rest.iter().all(|value| value == first) => first.clone().into(),
            _ => Self::list(values),
        }
    }
}

impl From<bool> for Setting {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<usize> for Setting {
    fn from(count: usize) -> Self {
        Self::Count(count)
    }
}

impl From<&str> for Setting {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<f64> for Setting {
    fn from(real: f64) -> Self {
        Self::Formula(Formula::constant(real))
    }
}

impl From<Formula> for Setting {
    fn from(formula: Formula) -> Self {
        Self::Formula(formula)
    }
}

/// As a TOML value. Texts hold no control characters.
impl Display for Setting {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Flag(flag) => write!(out, "{flag}"),
            Self::Count(count) => write!(out, "{count}"),
            Self::Text(text) => {
                write!(out, "\"{}\"", text.replace('\\', r"\\").replace('"', "\\\""))
            }
            Self::Formula(formula) => match formula.as_constant() {
                // Rust prints the shortest digits that read back to the same bits.
                Some(real) => write!(out, "{real:?}"),
                None => write!(out, "\"{}\"", formula.text()),
            },
            Self::WithUnit(formula, unit) => write!(out, "\"{} {unit}\"", formula.text()),
            Self::List(items) => {
                let items: Vec<_> = items.iter().map(Self::to_string).collect();
                write!(out, "[{}]", items.join(", "))
            }
            Self::Table(members) => {
                let members: Vec<_> = members
                    .iter()
                    .map(|(key, value)| format!("{} = {value}", quoted(key)))
                    .collect();
                write!(out, "{{ {} }}", members.join(", "))
            }
        }
    }
}

/// Keys such as `time.end` with their settings.
#[derive(Clone, Default)]
pub struct Record(Vec<(String, Setting)>);

impl Record {
    pub fn push(&mut self, key: impl Into<String>, setting: impl Into<Setting>) {
        self.0.push((key.into(), setting.into()));
    }

    /// Its formulas that depend on t.
    pub fn timed(&self) -> Vec<Formula> {
        self.0.iter().flat_map(|(_, setting)| setting.timed()).cloned().collect()
    }

    /// Gives a key that it has another setting, or takes the key out.
    pub fn replace(&mut self, key: &str, setting: Option<Setting>) {
        if let Some(place) = self.0.iter().position(|(other, _)| other == key) {
            self.0.splice(place..=place, setting.map(|setting| (key.into(), setting)));
        }
    }

    /// One record from that of each species. Where they differ, and at the keys `apart`, it has a table by species.
    pub fn by_species(records: &[(&str, &Self)], apart: &[&str]) -> Self {
        Self(merged(
            &records.iter().map(|&(name, record)| (name, &record.0[..])).collect::<Vec<_>>(),
            apart,
        ))
    }

    /// Puts the keys in the order of their tables in `order`.
    pub fn sort(&mut self, order: &[&str]) {
        self.0
            .sort_by_cached_key(|(key, _)| order.iter().position(|table| *table == parts(key)[0]));
    }

    /// Turns the keys under `path`, which are the last, into one inline table with this `type`, or
    /// into the bare type if there are none.
    pub fn fold(&mut self, path: &str, kind: &str) {
        let prefix = format!("{path}.");
        let first = self.0.len()
            - self.0.iter().rev().take_while(|(key, _)| key.starts_with(&prefix)).count();
        let mut members = vec![("type".into(), kind.into())];
        members.extend(
            self.0.drain(first..).map(|(key, setting)| (key[prefix.len()..].into(), setting)),
        );
        self.push(path, if members.len() == 1 { kind.into() } else { Setting::Table(members) });
    }

    /// Each key of `replaced` has the text beside it in place of its own.
    pub fn to_toml(&self, replaced: &[(&str, &str)]) -> String {
        let (mut toml, mut current) = (String::new(), String::new());
        for (key, setting) in &self.0 {
            let mut path = parts(key);
            let (name, table) = (path.pop().unwrap_or_default(), path.join("."));
            if table != current {
                toml += &format!("\n{}\n", header(&table));
                current = table;
            }
            let other =
                replaced.iter().find(|(replaced, _)| replaced == key).map(|&(_, text)| text.into());
            toml += &format!("{} = {}\n", quoted(&name), other.as_ref().unwrap_or(setting));
        }
        toml
    }

    pub fn has(&self, key: &str) -> bool {
        self.0.iter().any(|(other, _)| other == key)
    }

    /// Every key with its setting, inline tables opened up.
    pub fn leaves(&self) -> Vec<(String, &Setting)> {
        let mut leaves = Vec::new();
        for (key, setting) in &self.0 {
            let Setting::Table(members) = setting else {
                leaves.push((key.clone(), setting));
                continue;
            };
            // A side's type goes under the side's own name, as when it has no other keys.
            leaves.extend(members.iter().map(|(name, member)| match name.as_str() {
                "type" => (key.clone(), member),
                _ => (format!("{key}.{}", quoted(name)), member),
            }));
        }
        leaves
    }

    /// "key was A and is now B", for each key that differs and that `ignored` does not excuse.
    pub fn differences(&self, earlier: &Self, ignored: impl Fn(&str) -> bool) -> Vec<String> {
        let (now, before) = (self.leaves(), earlier.leaves());
        let mut keys: Vec<_> = now.iter().map(|(key, _)| key).collect();
        keys.extend(before.iter().map(|(key, _)| key).filter(|key| find(&now, key).is_none()));
        let show = |setting: Option<&Setting>| setting.map_or("not set".into(), Setting::to_string);
        keys.into_iter()
            .map(|key| (key, find(&before, key), find(&now, key)))
            .filter(|(key, before, now)| before != now && !ignored(key))
            .map(|(key, before, now)| {
                format!("{key} was {} and is now {}", show(before), show(now))
            })
            .collect()
    }
}

type Settings = [(String, Setting)];

fn merged(lists: &[(&str, &Settings)], apart: &[&str]) -> Vec<(String, Setting)> {
    let mut keys = Vec::<&String>::new();
    for (_, list) in lists {
        let mut place = 0;
        for (key, _) in *list {
            let known = keys.iter().position(|other| *other == key);
            if known.is_none() {
                keys.insert(place, key);
            }
            place = known.unwrap_or(place) + 1;
        }
    }
    let merge = |key: &String| {
        let own = lists.iter().filter_map(|&(name, list)| {
            Some((name, &list.iter().find(|(other, _)| other == key)?.1))
        });
        let own: Vec<_> = own.collect();
        let sides = own.iter().filter_map(|&(name, setting)| match setting {
            Setting::Table(members) => Some((name, &members[..])),
            _ => None,
        });
        match own[0].1 {
            first
                if own.len() == lists.len()
                    && own.iter().all(|(_, other)| *other == first)
                    && !apart.contains(&&**key) =>
            {
                first.clone()
            }
            Setting::Table(_) => Setting::Table(merged(&sides.collect::<Vec<_>>(), &[])),
            _ => Setting::Table(
                own.iter().map(|&(name, setting)| (name.into(), setting.clone())).collect(),
            ),
        }
    };
    keys.into_iter().map(|key| (key.clone(), merge(key))).collect()
}

fn find<'a>(leaves: &[(String, &'a Setting)], wanted: &str) -> Option<&'a Setting> {
    leaves.iter().find(|(key, _)| key == wanted).map(|&(_, setting)| setting)
}
