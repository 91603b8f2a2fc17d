//! Numbers with units, such as "50 mbar", which are turned into SI before the case is read.

use super::document::{Node, Value};
use super::fault::Checked;
use super::formula::{Formula, Scope};
use super::path::quoted;
use super::spellings::Dimension::{self, *};
use super::spellings::Unit;
use crate::text::shortened;

/// The longest spelling of a unit, in bytes.
const LONGEST: usize = 32;

pub const FLOWS: [Dimension; 3] = [MassFlow, Throughput, MoleculeFlow];
pub const FLUXES: [Dimension; 3] = [MassFlux, ThroughputFlux, MoleculeFlux];

/// What each key may be given in. A bare number is of the first kind.
const KEYS: &[(&[&str], &[Dimension])] = &[
    (&["pressure", "vapour_pressure"], &[Pressure]),
    (&["temperature", "temperature_rotational", "reference_temperature"], &[Temperature]),
    (&["x", "y", "z", "scale", "diameter", "probes", "torque_centre"], &[Length]),
    (&["end", "dt", "every"], &[Time]),
    (&["velocity", "max", "radius", "core", "stream"], &[Velocity]),
    (&["mass"], &[Mass]),
    (&["density"], &[Density]),
    (&["number_density", "background"], &[NumberDensity]),
    (&["viscosity"], &[Viscosity]),
    (&["acceleration"], &[Acceleration]),
    (&["potential"], &[Potential]),
    (&["speed"], &[VolumeFlow]),
    (&["mass_flow"], &FLOWS),
    (&["outgassing"], &FLUXES),
];

fn is_formula(text: &str) -> bool {
    Formula::parse(text, Scope { space: 3, velocity: 0, time: true }).is_ok()
}

/// The formula and the unit that `text` ends in, unless it is a formula as it stands.
pub(super) fn split(text: &str) -> Option<(&str, &str, Unit)> {
    let text = Some(text.trim()).filter(|text| !is_formula(text))?;
    let cuts = text.char_indices().filter(|&(cut, _)| text.len() - cut <= LONGEST);
    cuts.map(|(cut, _)| text.split_at(cut)).find_map(|(formula, word)| {
        // The 1 of "1/s" is no digit of the number.
        let is_apart = !word.starts_with(|first: char| first.is_ascii_digit());
        let unit = Unit::of_case(word).filter(|_| is_apart && is_formula(formula))?;
        Some((formula.trim(), word.trim(), unit))
    })
}

/// Converts the values of `document` in place. Says whether any counts gas at standard conditions.
pub fn convert_units(document: &mut Node) -> Checked<bool> {
    let is_si = |node: &Node| matches!(&node.value, Value::Text(text) if text.trim().eq_ignore_ascii_case("si"));
    let mut converter = Converter {
        is_si: document.member("units").is_some_and(|units| is_si(&units.node)),
        is_standard: false,
    };
    if let Value::Table(tables) = &mut document.value {
        for table in tables {
            let depth = usize::from(table.is("boundary"));
            converter.table(&mut table.node, &table.name.to_lowercase(), depth)?;
        }
    }
    Ok(converter.is_standard)
}

struct Converter {
    is_si: bool,
    is_standard: bool,
}

/// Each item or member of `node`, with its name in a path.
fn children(node: &mut Node) -> Vec<(String, &mut Node)> {
    match &mut node.value {
        Value::List(items) => (0..).map(|index: usize| index.to_string()).zip(items).collect(),
        Value::Table(members) => members
            .iter_mut()
            .map(|member| (quoted(member.name.trim()), &mut member.node))
            .collect(),
        _ => Vec::new(),
    }
}

impl Converter {
    /// Its keys are `depth` tables further down.
    fn table(&mut self, node: &mut Node, path: &str, depth: usize) -> Checked<()> {
        let depth = depth + usize::from(matches!(node.value, Value::List(_)));
        for (name, node) in children(node) {
            let (path, key) = (format!("{path}.{name}"), name.to_lowercase());
            match KEYS.iter().find(|(keys, _)| keys.contains(&&*key)) {
                _ if depth > 0 => self.table(node, &path, depth - 1)?,
                Some((_, kinds)) => self.value(node, &path, &key, kinds)?,
                None if key == "electrons" => self.table(node, &path, 0)?,
                None => {}
            }
        }
        Ok(())
    }

    fn value(
        &mut self,
        node: &mut Node,
        path: &str,
        key: &str,
        kinds: &[Dimension],
    ) -> Checked<()> {
        let Value::Text(text) = &node.value else {
            let mut parts = children(node).into_iter();
            return parts.try_for_each(|(name, node)| {
                self.value(node, &format!("{path}.{name}"), key, kinds)
            });
        };
        let wanted = || {
            let names: Vec<_> = kinds.iter().flat_map(|kind| kind.unit_names()).collect();
            format!("it takes a {}, in {}", kinds[0].name(), names.join(", "))
        };
        let cause = match split(text) {
            None => match text.trim().split_once(' ') {
                Some((number, word)) if self.is_si && is_unknown_unit(number, word) => {
                    format!(
                        "is in `{}`, which is no unit that is known: {}",
                        shortened(word),
                        wanted()
                    )
                }
                _ => return Ok(()),
            },
            Some(_) if !self.is_si => {
                "has a unit, but the case has none: add units = \"si\" at the top".into()
            }
            Some((_, word, unit)) if !kinds.contains(&unit.dimension) => {
                format!("is in {word}, a unit of {}, but {}", unit.dimension.name(), wanted())
            }
            Some((formula, word, unit)) => {
                self.is_standard |=
                    word.to_lowercase().ends_with('m') && unit.dimension == MoleculeFlow;
                // A temperature keeps its unit, so that a low one is believed.
                let keeps = unit.dimension != kinds[0] || key.starts_with("temperature");
                node.value = in_si(formula, unit, keeps);
                return Ok(());
            }
        };
        Err(node.origin.fault(format!("{path} {cause}")))
    }
}

fn is_unknown_unit(number: &str, word: &str) -> bool {
    number.parse::<f64>().is_ok()
        && word.starts_with(char::is_alphabetic)
        && !is_formula(word)
        && !is_formula(&format!("{number} {word}"))
}

fn in_si(formula: &str, unit: Unit, keeps_unit: bool) -> Value {
    let text = match formula.parse::<f64>() {
        Ok(number) if !keeps_unit => return Value::Number(unit.to_si(number)),
        _ if unit.size == 1.0 && unit.zero == 0.0 => formula.into(),
        Ok(number) => format!("{:?}", unit.to_si(number)),
        Err(_) if unit.zero == 0.0 => format!("({formula})*{:?}", unit.size),
        Err(_) => format!("({formula})*{:?} + {:?}", unit.size, unit.zero),
    };
    Value::Text(if keeps_unit { format!("{text} {}", unit.dimension.symbol()) } else { text })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_or_a_formula_is_split_from_its_unit() {
        for (text, formula, dimension, size) in [
            ("50 mbar", "50", Pressure, 100.0),
            ("1e3eV", "1e3", Temperature, 11_604.518),
            ("1 + x/2 mm", "1 + x/2", Length, 1e-3),
            ("101/s", "101", MoleculeFlow, 1.0),
            ("10 1/s", "10", MoleculeFlow, 1.0),
            ("2 SCCM", "2", MoleculeFlow, 4.477_967e17),
            ("1e-9 mbar·L/s/cm²", "1e-9", ThroughputFlux, 1e3),
            ("300 L/s", "300", VolumeFlow, 1e-3),
        ] {
            let (found, _, unit) = split(text).unwrap();
            assert_eq!((found, unit.dimension), (formula, dimension));
            assert!((unit.size / size - 1.0).abs() < 1e-6, "{text}");
        }
        assert!(
            ["2*t", "adiabatic", "min(x, 1)", "5 furlongs"]
                .into_iter()
                .all(|text| split(text).is_none())
        );
    }
}
