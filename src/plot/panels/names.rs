//! What quantities are called in files, and in pictures.

use crate::mesh::AXES;
use crate::output::read::Snapshot;
use crate::plot::run::Run;
use crate::text::to_digits;

pub const VELOCITY_AXES: [&str; 3] = ["vx", "vy", "vz"];

/// What can be drawn along every wall.
pub const LOADS: [&str; 3] = ["pressure", "shear", "heat_flux"];

/// The history has each of these twice, ending in `_me` and in `_mf`.
pub const TOTALS: [&str; 5] = ["mass", "momentum_x", "momentum_y", "momentum_z", "energy"];

/// Snapshots have the components of these, ending in `_x`, `_y` and `_z`.
pub const VECTORS: [&str; 2] = ["velocity", "heat_flux"];

/// What is drawn for all the species of a mixture in one panel.
pub const BY_SPECIES: [&str; 3] = ["number_density", "velocity_x", "temperature"];

pub const ROTATIONAL: &str = "temperature_rotational";

/// Whether a part of a name, such as `xy`, is the indices of a component.
pub fn is_axes(part: &str) -> bool {
    part.chars().all(|axis| "xyz".contains(axis))
}

/// `heat_flux_x` becomes "x heat flux".
pub fn label(name: &str) -> String {
    match name.rsplit_once('_') {
        None if name == "knudsen" => "Knudsen number".into(),
        _ if name == ROTATIONAL => "rotational temperature".into(),
        Some((quantity, "me")) => format!("{}, ME", label(quantity)),
        Some((quantity, "mf")) => format!("{}, Mf", label(quantity)),
        Some((quantity, axes)) if is_axes(axes) => {
            format!("{axes} {}", label(quantity))
        }
        _ => name.replace('_', " "),
    }
}

/// Whether a dataset, such as `pressure_xy`, changes sign with the direction of an axis.
pub fn is_odd(name: &str, axis: &str) -> bool {
    let indices = name.split('_').filter(|part| is_axes(part));
    indices.flat_map(|part| part.matches(axis)).count() % 2 == 1
}

pub fn moment(run: &Run, snapshot: &Snapshot) -> String {
    match run.is_steady() {
        true => format!("iteration {}", snapshot.step),
        false => format!("t = {}{}", short(snapshot.time), if run.is_si() { " s" } else { "" }),
    }
}

/// To five digits.
fn short(value: f64) -> String {
    let rounded = to_digits(value, 5);
    format!("{rounded:?}").trim_end_matches(".0").into()
}

/// Without the round-off that would turn the middle of [-1, 1] into 1e-17.
pub fn coordinate(run: &Run, value: f64) -> String {
    let size = run.domain.bounds.iter().map(|[lower, upper]| upper - lower).fold(0.0, f64::max);
    short(if value.abs() < 1e-12 * size { 0.0 } else { value })
}

pub fn position(run: &Run, axis: usize, value: f64) -> String {
    format!("{} = {}{}", AXES[axis], coordinate(run, value), if run.is_si() { " m" } else { "" })
}

/// The parts that are not empty, with commas between them.
pub fn joined(parts: &[&str]) -> String {
    parts.iter().copied().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
}
