//! The pictures that `plot` draws when it is not told which: those that have something to show.

use super::panels::{TOTALS, View};
use super::run::Space;
use crate::error::Result;
use crate::mesh::SIDE_NAMES;

/// Variations below this are round-off, since all quantities are dimensionless.
const NEGLIGIBLE: f64 = 1e-11;

/// The stem of each file, and the names of its panels.
pub fn standard_pictures(view: &View) -> Result<Vec<(&'static str, Vec<String>)>> {
    let mut pictures = Vec::new();
    let owned = |names: &[&str]| names.iter().map(|name| name.to_string()).collect::<Vec<_>>();
    match view.space() {
        Space::Homogeneous => {
            let mut names = owned(&["temperature", "pressure_xx"]);
            let others = ["pressure_yy", "pressure_zz", "pressure_xy", "heat_flux_x"];
            names.extend(owned(&present(view, &others)?));
            pictures.push(("relaxation", names));
        }
        Space::Line => {
            let mut names = owned(&["density", "velocity_x", "temperature"]);
            let others = ["electric_field", "velocity_y", "velocity_z", "pressure_xy", "knudsen"];
            names.extend(owned(&present(view, &others)?));
            // These two fill the second row.
            let spare = [3, 4, 5].iter().position(|&count| count == names.len());
            let fill = spare.map_or(0, |index| [1, 2, 1][index]);
            names.splice(3..3, owned(&["heat_flux_x", "pressure_xx"][..fill]));
            pictures.push(("profiles", names));
        }
        Space::Plane => {
            let mut names = owned(&["density", "temperature", "velocity", "heat_flux"]);
            if !present(view, &["knudsen"])?.is_empty() {
                names.extend(owned(&["pressure_xy", "knudsen"]));
            }
            pictures.push(("maps", names));
            for (stem, axis) in [("cut_x", "x"), ("cut_y", "y")] {
                let fields = ["density", "temperature", "velocity_x", "velocity_y"];
                pictures.push((stem, fields.map(|name| format!("{name}:{axis}")).into()));
            }
        }
    }

    // Momentum across the mesh is rarely of interest, and `--show` has it.
    let space_dims = if view.space() == Space::Plane { 2 } else { 1 };
    let totals = [&TOTALS[..=space_dims], &["energy"]].concat();
    if view.has_record("mass_me") {
        pictures.push(("conservation", owned(&totals)));
    }
    if view.has_record("entropy") {
        pictures.push(("entropy", owned(&["entropy"])));
    }
    if view.has_dataset("electric_field") && view.has_record("field_energy") {
        pictures.push(("field_energy", owned(&["field_energy"])));
    }
    let loads = SIDE_NAMES
        .iter()
        .flat_map(|side| ["pressure", "shear", "heat_flux"].map(|load| format!("{side}_{load}")));
    pictures.push(("walls", loads.filter(|name| view.has_record(name)).collect()));
    if view.has_dataset("distribution") {
        pictures.push(("phase_space", owned(&["distribution"])));
    }
    pictures.retain(|(_, names)| !names.is_empty());
    Ok(pictures)
}

/// Those of the datasets that are not zero in some run; for the Knudsen number, not uniform.
fn present<'a>(view: &View, names: &[&'a str]) -> Result<Vec<&'a str>> {
    let mut kept = Vec::new();
    for &name in names {
        let snapshots = view.runs.iter().flat_map(|run| [&run.snapshots[0], view.snapshot(run)]);
        for snapshot in snapshots.filter(|snapshot| snapshot.has(name) && view.has_dataset(name)) {
            let values = snapshot.values(name)?;
            let shows = |value: &f64| match name {
                "knudsen" => *value != values[0],
                _ => value.abs() > NEGLIGIBLE,
            };
            if values.iter().any(shows) {
                kept.push(name);
                break;
            }
        }
    }
    Ok(kept)
}
