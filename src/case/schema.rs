//! The keys that exist, and what to say of one that does not.

use serde::de::DeserializeOwned;

use super::tables::{
    CollisionKeys, DomainKeys, InitialKeys, OutputKeys, SideKeys, SteadyKeys, TimeKeys,
    VelocityKeys,
};
use crate::boundary;
use crate::keys::{Checked, Node, Value, declaration, header, names};
use crate::mesh::{DEFAULT_BOUNDARY, SIDE_NAMES};
use crate::physics::{
    ChargeExchangeKeys, ElectronKeys, FieldKeys, SourceKeys, SpeciesKeys, UNITS, collision, force,
};
use crate::solve::SchemeKeys;
use crate::text::{nearest, shortened};

pub const TITLE: &str = "title";
const BOUNDARY: &str = "boundary";

type Keys = Vec<&'static str>;

fn joined(
    first: &[&'static str],
    more: impl Iterator<Item = fn() -> &'static [&'static str]>,
) -> Keys {
    let mut keys = first.to_vec();
    for key in more.flat_map(|keys| keys()) {
        keys.extend((!keys.contains(key)).then_some(key));
    }
    keys
}

/// Every table with its keys, in the order of the resolved case. Those of `[boundary]` are the mesh's.
fn tables() -> Vec<(&'static str, Keys)> {
    fn of<K: DeserializeOwned>() -> (&'static str, Keys) {
        (declaration::<K>().0, names::<K>().to_vec())
    }
    let (name, common) = of::<CollisionKeys>();
    vec![
        of::<DomainKeys>(),
        of::<SpeciesKeys>(),
        of::<VelocityKeys>(),
        of::<SchemeKeys>(),
        (name, joined(&common, collision::REGISTRY.iter().map(|form| form.keys))),
        of::<InitialKeys>(),
        (BOUNDARY, Vec::new()),
        ("force", joined(&[], force::REGISTRY.iter().map(|form| form.keys))),
        of::<SourceKeys>(),
        of::<FieldKeys>(),
        of::<TimeKeys>(),
        of::<SteadyKeys>(),
        of::<OutputKeys>(),
    ]
}

/// The keys at the top of a case.
pub fn order() -> Keys {
    [TITLE, UNITS].into_iter().chain(tables().into_iter().map(|(name, _)| name)).collect()
}

/// The paper's symbols and other codes' names, which no spelling would lead to.
const SYNONYMS: &[(&str, &[&str])] = &[
    ("knudsen", &["eps", "epsilon"]),
    ("density", &["rho", "n"]),
    ("pressure", &["p"]),
    ("species", &["gas"]),
    ("velocity", &["u", "v", "speed"]),
    ("temperature", &["t"]),
    ("distribution", &["f"]),
    ("cells", &["nx", "ny", "n", "points"]),
    ("points", &["nv", "n", "cells"]),
    ("max", &["l", "lv"]),
    ("end", &["t", "tmax", "t_max", "final", "t_final", "stop"]),
    ("dt", &["step", "timestep", "time_step"]),
    ("every", &["interval"]),
    ("tolerance", &["tol", "residual"]),
    ("iterations", &["max_iterations", "max_iter", "steps"]),
    ("reconstruction", &["limiter"]),
    ("title", &["name"]),
    ("acceleration", &["g", "gravity"]),
    ("potential", &["voltage", "phi"]),
    ("magnetic", &["b"]),
    ("cross_section", &["sigma"]),
    ("number_density", &["density", "n"]),
];

/// Refuses the first key that is unknown. Wrong types are left to those who read the values.
pub fn check_keys(document: &Node) -> Checked<()> {
    check_table(document, "", &order())?;
    for (name, ref keys) in tables().into_iter().filter(|&(name, _)| name != BOUNDARY) {
        let Some(table) = document.member(name) else { continue };
        match &table.node.value {
            Value::List(items) => {
                items.iter().try_for_each(|item| check_table(item, name, keys))?
            }
            _ => check_table(&table.node, name, keys)?,
        }
    }
    for (table, name, keys) in [
        ("field", "electrons", names::<ElectronKeys>()),
        ("collision", "charge_exchange", names::<ChargeExchangeKeys>()),
    ] {
        let nested = document.member(table).and_then(|table| table.node.member(name));
        nested.iter().try_for_each(|it| check_table(&it.node, &format!("{table}.{name}"), keys))?;
    }
    let keys = joined(names::<SideKeys>(), boundary::REGISTRY.iter().map(|form| form.keys));
    let sides = document.member(BOUNDARY).map_or(&[][..], |boundary| boundary.node.members());
    sides.iter().try_for_each(|side| {
        check_table(&side.node, &format!("boundary.{}", side.name.to_lowercase()), &keys)
    })
}

fn check_table(table: &Node, path: &str, keys: &[&str]) -> Checked<()> {
    let unknown = table.members().iter().find(|member| !keys.iter().any(|key| member.is(key)));
    let Some(member) = unknown else { return Ok(()) };
    let name = shortened(&member.name);
    let what = match member.node.value {
        _ if !path.is_empty() => format!("key `{name}` in {}", header(path)),
        Value::Table(_) => format!("table `{name}`"),
        _ => format!("key `{name}`"),
    };
    let advice = advice(&name.to_lowercase(), path, keys);
    Err(member.name_origin.fault(format!("unknown {what}; {advice}")))
}

fn advice(name: &str, path: &str, keys: &[&str]) -> String {
    let synonym =
        SYNONYMS.iter().find(|(key, others)| keys.contains(key) && others.contains(&name));
    if let Some((key, _)) = synonym {
        return format!("did you mean `{key}`?");
    }
    let mut tables = tables();
    tables
        .iter_mut()
        .filter(|(name, _)| *name == BOUNDARY)
        .for_each(|(_, keys)| keys.extend(SIDE_NAMES.into_iter().chain([DEFAULT_BOUNDARY])));
    let home = |key: &str| tables.iter().find(|(_, keys)| keys.contains(&key));
    if let Some((table, _)) = home(name) {
        return format!("it belongs in {}, as `{table}.{name}`", header(table));
    }
    if name == TITLE || name == UNITS {
        return "it belongs at the top of the file, before the first table".into();
    }
    if let Some(key) = nearest(name, keys.iter().copied()) {
        return format!("did you mean `{key}`?");
    }
    let everywhere = tables.iter().flat_map(|(_, keys)| keys.iter().copied());
    match nearest(name, everywhere).and_then(|key| Some((key, home(key)?.0))) {
        Some((key, table)) => format!("did you mean `{key}`, which belongs in {}?", header(table)),
        None if path.is_empty() => format!("a case has {}", keys.join(", ")),
        None => format!("its keys are {}", keys.join(", ")),
    }
}
