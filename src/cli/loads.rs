//! The table of the boundaries' loads, and what it says of their errors.

use crate::case::Case;
use crate::mesh::AXES;
use crate::run::{Ending, Kind, Load, Quantity, Summary, Totals};
use crate::text::{printable, with_error};

pub fn quantities(case: &Case) -> Vec<Quantity> {
    Totals::quantities(case.problem()).into_iter().filter(|own| !own.is_zero).collect()
}

fn cell(load: &Load) -> String {
    load.error.map_or(format!("{:.6e}", load.flow), |error| with_error(load.flow, error.total()))
}

pub fn table(case: &Case, Summary { result, ending, failure, .. }: &Summary) -> Option<String> {
    let mesh = &case.problem().mesh;
    let lacking = if mesh.is_axisymmetric() { 0 } else { 3 - mesh.dims() };
    let axes = Totals::torque_axes(mesh).filter(|_| case.output.torque_centre.is_some());
    let flows = quantities(case).into_iter().map(|own| (own.flow.to_string(), own.unit));
    let columns =
        Vec::from_iter(flows.chain(axes.map(|axis| (format!("torque_{}", AXES[axis]), "N m"))));
    let mut rows = vec![(
        String::new(),
        Vec::from_iter(columns.iter().map(|(name, _)| name.replace('_', " "))),
    )];
    if case.problem().units.is_si() {
        let per = ["", "/m", "/m2"][lacking];
        rows.push((
            String::new(),
            columns.iter().map(|(_, unit)| format!("{unit}{per}")).collect(),
        ));
    }
    let named = |name: &str| {
        Vec::from_iter(
            result.loads.iter().filter(|load| load.quantity == name && load.species.is_none()),
        )
    };
    let loads = Vec::from_iter(columns.iter().map(|(name, _)| named(name)));
    loads[0].first()?;
    for (place, load) in loads[0].iter().enumerate() {
        rows.push((
            printable(&load.boundary),
            loads.iter().map(|column| cell(column[place])).collect(),
        ));
    }
    let width = rows.iter().map(|row| row.0.chars().count()).fold(11, usize::max);
    let widths = Vec::from_iter(
        (0..columns.len())
            .map(|k| rows.iter().map(|row| row.1[k].chars().count() + 2).fold(15, usize::max)),
    );
    let unit = ["", ", per unit depth", ", per unit area"][lacking];
    let mut text = format!(
        "Boundaries: what leaves the gas in unit time{unit}. A wall's heat is taken in its own frame."
    );
    for (name, cells) in rows {
        let cells: String =
            cells.iter().zip(&widths).map(|(cell, width)| format!("{cell:>width$}")).collect();
        text += &format!("\n  {name:<width$}{cells}");
    }
    let shown =
        Kind::ALL.into_iter().filter(|&kind| loads.iter().any(|column| column[0].kind == kind));
    let worst = Vec::from_iter(
        shown.filter_map(|kind| result.worst(Some(kind))).map(|worst| worst.describe()),
    );
    if !worst.is_empty() {
        let is_last = matches!(ending, Ending::Steady(_)) && failure.is_none();
        let (which, (cells, velocities)) = (
            if is_last { "The" } else { "This is the best result so far. The" },
            (result.cells, result.velocities),
        );
        text += &format!(
            "\n\n{which} greatest errors, on {cells} cells and {velocities} velocities:\n  {}",
            worst.join("\n  ")
        );
    }
    Some(text)
}
