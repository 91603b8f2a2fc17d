//! What a run says of its gas and its velocity grid.

use super::nodes::describe;
use crate::case::Case;
use crate::equation::Regime;
use crate::mesh::AXES;
use crate::text::{rounded, to_digits};
use crate::velocity::Conserved;

/// To four digits.
fn short(value: f64) -> String {
    match value.abs() {
        1e-3..1e5 => rounded(to_digits(value, 4)),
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

/// The gas of an SI case, which does not itself say how rarefied it is.
struct Reference<'a> {
    case: &'a Case,
    regime: Regime,
    viscosity: f64,
    mean_free_path: f64,
}

impl<'a> Reference<'a> {
    fn of(case: &'a Case) -> Option<Self> {
        let (species, regime) = (
            case.problem().species.as_ref().filter(|_| case.problem().mixture.is_none())?,
            Regime::of(case.problem(), case.horizon()),
        );
        let gas = Some(regime.gas).filter(|gas| gas.density > 0.0)?;
        Some(Self {
            case,
            viscosity: species.viscosity_at(gas.temperature)?,
            mean_free_path: species.mean_free_path(gas)?,
            regime,
        })
    }

    fn numbers(&self, speed: f64) -> String {
        let Regime { gas, length, .. } = self.regime;
        format!(
            "Mach {}, Reynolds {}",
            short(speed / gas.sound_speed(self.case.problem().grid.freedoms())),
            short(gas.density * speed * length / self.viscosity)
        )
    }

    fn lines(&self) -> [String; 2] {
        let (problem, Regime { gas, length, .. }) = (self.case.problem(), &self.regime);
        let (knudsen, length, speed) = (
            short(self.mean_free_path / length),
            short(*length),
            self.regime.speed().max(gas.speed()),
        );
        [
            format!(
                "  gas        {} at {} Pa and {} K: viscosity {} Pa s, mean free path {} m",
                problem.species.as_ref().map_or("", |species| &species.name),
                short(gas.density * gas.temperature),
                short(problem.units.degrees(gas.temperature)),
                short(self.viscosity),
                short(self.mean_free_path)
            ),
            match speed > 0.0 {
                true => format!(
                    "  numbers    Knudsen {knudsen}, {}, on a length of {length} m and a speed of \
                     {} m/s",
                    self.numbers(speed),
                    short(speed)
                ),
                false => format!(
                    "  numbers    Knudsen {knudsen}, on a length of {length} m; Mach and Reynolds \
                     follow at the end"
                ),
            },
        ]
    }
}

/// The grid of each species, and in SI how rarefied the gas is.
fn mixture(case: &Case) -> String {
    let (problem, mut lines) = (case.problem(), String::new());
    for member in problem.members() {
        let (grid, list) = (&member.grid, |parts: Vec<String>| parts.join(" x "));
        let widths = grid.max().iter().map(|&max| short(max));
        lines += &format!(
            "\n  species    {}: {}, up to {}{}",
            member.name(),
            describe(grid),
            list(widths.collect()),
            member.units.suffix("velocity")
        );
    }
    if let Some(mixture) = problem
        .mixture
        .as_ref()
        .filter(|mixture| problem.units.is_si() && mixture.exchange.is_some())
    {
        let moments = problem
            .each()
            .map(|own| Conserved::of_gas(Regime::of(own, case.horizon()).gas, own.grid.freedoms()));
        let gases =
            mixture.gases(moments.map(|moments| {
                if moments.energy().is_nan() { Conserved::default() } else { moments }
            }));
        let (path, length) =
            (mixture.mean_free_path(&gases, problem.mesh.centre(0)), Regime::length(problem));
        lines += &format!(
            "\n  numbers    Knudsen {}, from a mean free path of {} m on a length of {} m",
            short(path / length),
            short(path),
            short(length)
        );
    }
    lines
}

/// For the end of an SI run, whose gas has at most this speed.
pub fn reached(case: &Case, speed: f64) -> Option<String> {
    Some(format!(
        "The gas moves at up to {} m/s: {}.",
        short(speed),
        Reference::of(case)?.numbers(speed)
    ))
}

/// Each line starts on a new one.
pub fn regime(case: &Case) -> String {
    if case.problem().mixture.is_some() {
        return mixture(case);
    }
    velocities(case)
        .into_iter()
        .chain(Reference::of(case).iter().flat_map(Reference::lines))
        .map(|line| format!("\n{line}"))
        .collect()
}
