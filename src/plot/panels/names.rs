//! What quantities are called in files, and in pictures.

pub const COORDINATES: [&str; 5] = ["x", "y", "vx", "vy", "vz"];

/// The history has each of these twice, ending in `_me` and in `_mf`.
pub const TOTALS: [&str; 5] = ["mass", "momentum_x", "momentum_y", "momentum_z", "energy"];

/// Snapshots have the components of these, ending in `_x` and `_y`.
pub const VECTORS: [&str; 2] = ["velocity", "heat_flux"];

/// `heat_flux_x` becomes "x heat flux".
pub fn label(name: &str) -> String {
    match name.rsplit_once('_') {
        None if name == "knudsen" => "Knudsen number".into(),
        Some((quantity, "me")) => format!("{}, ME", label(quantity)),
        Some((quantity, "mf")) => format!("{}, Mf", label(quantity)),
        Some((quantity, axes)) if axes.chars().all(|axis| "xyz".contains(axis)) => {
            format!("{axes} {}", label(quantity))
        }
        _ => name.replace('_', " "),
    }
}

pub fn time(time: f64) -> String {
    format!("t = {}", short(time))
}

/// To five digits.
pub fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.4e}").parse().unwrap_or(value);
    format!("{rounded:?}").trim_end_matches(".0").into()
}

/// A position, without the round-off that would turn the middle of [-1, 1] into 1e-17.
pub fn position(axis: usize, coordinate: f64) -> String {
    format!("{} = {}", COORDINATES[axis], short((coordinate * 1e12).round() / 1e12 + 0.0))
}

/// The parts that are not empty, with commas between them.
pub fn joined(parts: &[&str]) -> String {
    parts.iter().copied().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
}
