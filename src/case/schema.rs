//! The keys that exist, and what to say of one that does not.

use super::document::{Node, Value};
use super::fault::{Checked, nearest, shortened};

const TOP: &[&str] = &[
    "title",
    "domain",
    "velocity",
    "collision",
    "initial",
    "scheme",
    "time",
    "output",
    "boundary",
    "field",
];

const TABLES: &[(&str, &[&str])] = &[
    ("domain", &["x", "y", "cells"]),
    ("velocity", &["dims", "points", "max"]),
    (
        "collision",
        &["model", "kernel", "knudsen", "angles", "beta", "gamma", "omega", "prandtl", "conserve"],
    ),
    ("initial", &["density", "pressure", "velocity", "temperature", "distribution"]),
    ("scheme", &["method", "time_order", "reconstruction", "filter"]),
    ("time", &["end", "dt", "cfl", "steady"]),
    ("output", &["every", "distribution", "checkpoint_minutes", "mpi_io_hints"]),
    ("boundary", &["left", "right", "bottom", "top"]),
    ("field", &["solver", "background", "mean_current"]),
];

const SIDE: &[&str] =
    &["type", "density", "pressure", "potential", "velocity", "temperature", "accommodation"];

/// The paper's symbols and other codes' names, which no spelling would lead to.
const SYNONYMS: &[(&str, &[&str])] = &[
    ("knudsen", &["eps", "epsilon"]),
    ("density", &["rho", "n"]),
    ("velocity", &["u", "v", "speed"]),
    ("temperature", &["t"]),
    ("distribution", &["f"]),
    ("cells", &["nx", "ny", "n", "points"]),
    ("points", &["nv", "n", "cells"]),
    ("max", &["l", "lv"]),
    ("end", &["t", "tmax", "t_max", "final", "t_final", "stop"]),
    ("dt", &["step", "timestep", "time_step"]),
    ("every", &["interval"]),
    ("reconstruction", &["limiter"]),
    ("title", &["name"]),
];

/// Refuses the first key that is unknown. Wrong types are left to those who read the values.
pub fn check_keys(document: &Node) -> Checked<()> {
    check_table(document, "", TOP)?;
    for &(name, keys) in TABLES {
        let Some(table) = document.member(name) else { continue };
        match &table.node.value {
            Value::List(items) => {
                items.iter().try_for_each(|item| check_table(item, name, keys))?
            }
            _ => check_table(&table.node, name, keys)?,
        }
    }
    let sides = document.member("boundary").map_or(&[][..], |boundary| boundary.node.members());
    sides.iter().try_for_each(|side| {
        check_table(&side.node, &format!("boundary.{}", side.name.to_lowercase()), SIDE)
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
    let home = |key: &str| TABLES.iter().find(|(_, keys)| keys.contains(&key));
    if let Some((table, _)) = home(name) {
        return format!("it belongs in {}, as `{table}.{name}`", header(table));
    }
    if name == "title" {
        return "it belongs at the top of the file, before the first table".into();
    }
    if let Some(key) = nearest(name, keys.iter().copied()) {
        return format!("did you mean `{key}`?");
    }
    let everywhere = TABLES.iter().flat_map(|(_, keys)| keys.iter().copied());
    match nearest(name, everywhere).and_then(|key| Some((key, home(key)?.0))) {
        Some((key, table)) => format!("did you mean `{key}`, which belongs in {}?", header(table)),
        None if path.is_empty() => format!("a case has {}", keys.join(", ")),
        None => format!("its keys are {}", keys.join(", ")),
    }
}

/// A table's name as a file writes it.
pub fn header(path: &str) -> String {
    if path.starts_with("initial") { "[[initial]]".into() } else { format!("[{path}]") }
}
