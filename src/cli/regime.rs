//! The lines of a run's header that describe its gas and its velocity grid.

use crate::case::Case;
use crate::equation::Regime;
use crate::mesh::AXES;
use crate::text::rounded;

/// To four digits.
fn short(value: f64) -> String {
    match value.abs() {
        1e-3..1e5 => rounded(format!("{value:.3e}").parse().unwrap_or(value)),
        0.0 => "0".into(),
        _ => format!("{value:.3e}"),
    }
}

/// Only for a grid that the case has left open.
fn velocities(case: &Case) -> Option<String> {
    let (grid, units) = (&case.problem().grid, case.problem().units);
    let widths: Vec<_> = grid.max().iter().map(|&max| short(max)).collect();
    let graded: Vec<_> = (0..grid.dims())
        .filter(|&axis| grid.is_graded(axis))
        .map(|axis| format!("v{}", AXES[axis]))
        .collect();
    let graded = if graded.is_empty() {
        String::new()
    } else {
        format!(", graded along {}", graded.join(" and "))
    };
    let line = format!(
        "  velocities chosen for this case: up to {}{}{graded}",
        widths.join(", "),
        units.suffix("velocity")
    );
    case.has_open_grid.then_some(line)
}

/// Only in SI, where the case itself does not say how rarefied it is.
fn gas(case: &Case) -> Option<Vec<String>> {
    let problem = case.problem();
    let (species, regime) = (problem.species.as_ref()?, Regime::of(problem, case.horizon()));
    let ([viscosity, reference], Regime { gas, length, .. }) = (species.viscosity?, &regime);
    if gas.density <= 0.0 || gas.temperature.is_nan() {
        return None;
    }
    let viscosity = viscosity * (gas.temperature / reference).powf(species.omega);
    let (path, speed) = (species.mean_free_path(*gas)?, regime.speed().max(gas.speed()));
    Some(vec![
        format!(
            "  gas        {} at {} Pa and {} K: viscosity {} Pa s, mean free path {} m",
            species.name,
            short(gas.density * gas.temperature),
            short(problem.units.degrees(gas.temperature)),
            short(viscosity),
            short(path)
        ),
        format!(
            "  numbers    Knudsen {}, Mach {}, Reynolds {}, on a length of {} m and a speed of {} \
             m/s",
            short(path / length),
            short(speed / gas.sound_speed(problem.grid.freedoms())),
            short(gas.density * speed * length / viscosity),
            short(*length),
            short(speed)
        ),
    ])
}

/// Each line starts on a new one.
pub fn regime(case: &Case) -> String {
    velocities(case)
        .into_iter()
        .chain(gas(case).into_iter().flatten())
        .map(|line| format!("\n{line}"))
        .collect()
}
