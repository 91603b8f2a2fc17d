//! The SI units of what is drawn, as a picture writes them.

use super::names::{self, is_axes};
use super::view::View;
use crate::keys::unit_of;

/// By the end of their names, the totals of the history, in 1D, 2D and 3D.
const TOTALS: [(&str, [&str; 3]); 7] = [
    ("mass_flow", ["kg/(m² s)", "kg/(m s)", "kg/s"]),
    ("heat_flow", ["W/m²", "W/m", "W"]),
    ("force", ["N/m²", "N/m", "N"]),
    ("mass", ["kg/m²", "kg/m", "kg"]),
    ("momentum", ["N s/m²", "N s/m", "N s"]),
    ("energy", ["J/m²", "J/m", "J"]),
    ("work", ["J/m²", "J/m", "J"]),
];

/// Of f, over one axis of velocity and over two.
pub const MARGINALS: [&str; 2] = ["kg s/m⁴", "kg s²/m⁵"];

/// Of a dataset or a column of the history. A column may begin with any boundary's name.
fn unit(name: &str, dims: usize) -> Option<String> {
    let mut stem = name;
    while let Some((rest, ending)) = stem.rsplit_once('_')
        && (is_axes(ending) || ["me", "mf", "supplied"].contains(&ending))
    {
        stem = rest;
    }
    if let Some((_, units)) = TOTALS.iter().find(|(total, _)| stem.ends_with(total)) {
        return Some(units[dims - 1].into());
    }
    let load = names::LOADS.into_iter().find(|load| stem.ends_with(load));
    match unit_of(load.unwrap_or(stem))? {
        "1" => None,
        "m3" => Some(["m", "m²", "m³"][dims - 1].into()),
        "m-3" => Some("m⁻³".into()),
        other => Some(other.replace(" m-2", "/m²").replace(" m-3", "/m³")),
    }
}

impl View<'_> {
    /// The text, and in SI the unit after it.
    pub(super) fn in_unit(&self, text: &str, unit: Option<&str>) -> String {
        match unit.filter(|_| self.runs[0].is_si()) {
            Some(unit) => format!("{text} ({unit})"),
            None => text.into(),
        }
    }

    /// The same with the unit of the quantity `name`.
    pub(super) fn in_unit_of(&self, text: &str, name: &str) -> String {
        self.in_unit(text, unit(name, self.runs[0].domain.dims).as_deref())
    }

    /// What an axis or a colour bar of this quantity says.
    pub(super) fn caption(&self, name: &str) -> String {
        self.in_unit_of(&names::label(name), name)
    }
}
