//! What the control of the iteration needs to know of the gas.

use super::control::Survey;
use super::measure::{self, Measure};
use super::reference::ReferenceMaxwellian;
use crate::discrete::MacroscopicState;
use crate::equation::Problem;
use crate::mesh::{difference, dot};
use crate::parallel::{ExactSums, World};
use crate::transport::Background;
use crate::velocity::{Conserved, Primitive};

/// A cell with less than this share of the mean density or pressure need not stay positive.
const VACUUM: f64 = 1e-4;
/// What one step may make of a cell's density and pressure.
const SAFE: std::ops::Range<f64> = 0.3..10.0;

/// The largest of 1, 1/2, 1/4 and so on of `change` that a cell can take. In free flight the
/// problem is linear, and only a change that is out of all proportion is cut.
pub fn safe_share(
    problem: &Problem,
    measure: &Measure,
    reference: &ReferenceMaxwellian,
    [moments, change]: [Conserved; 2],
    keeps_warm: bool,
) -> f64 {
    if reference.is_free && measure.square(change) < 1e6 {
        return 1.0;
    }
    let Primitive { density, temperature, .. } = measure.gas();
    let levels = |moments: Conserved| {
        let gas = moments.gas(problem.grid.freedoms());
        [
            gas.density + VACUUM * density,
            gas.density * gas.temperature + VACUUM * density * temperature,
        ]
    };
    let is_safe = |&share: &f64| {
        let change =
            if keeps_warm { kept_warm(problem, [moments, change * share]) } else { change * share };
        let (before, after) = (levels(moments), levels(moments + change));
        (0..2).all(|k| SAFE.contains(&(after[k] / before[k])))
    };
    (0..20).map(|halvings| 0.5_f64.powi(halvings)).find(is_safe).unwrap_or(0.0)
}

/// The `change`, with the heat that keeps the gas from cooling.
pub fn kept_warm(problem: &Problem, [moments, mut change]: [Conserved; 2]) -> Conserved {
    let freedoms = problem.grid.freedoms();
    let [before, after] = [moments, moments + change].map(|moments| moments.gas(freedoms));
    let lack = before.temperature - after.temperature;
    change.0[Conserved::ENERGY] += 0.5 * freedoms as f64 * (after.density.max(0.0) * lack).max(0.0);
    change
}

/// The largest relative change, up to one. That of a near vacuum counts for little.
fn drift([now, then]: [Primitive; 2], mean: Primitive) -> f64 {
    let (velocity, temperature) =
        (difference(now.velocity, then.velocity), then.temperature.max(1e-3 * mean.temperature));
    let changes = [
        (now.density - then.density).abs() / then.density.abs().max(1e-30),
        (dot(velocity, velocity) / temperature).sqrt(),
        (now.temperature - then.temperature).abs() / temperature,
    ];
    let weight = (now.density.max(then.density) / (1e-2 * mean.density)).clamp(0.0, 1.0);
    weight * changes.into_iter().fold(0.0, f64::max).min(1.0)
}

/// `deviations` are the sums of the squares of `f - M`. Collective.
pub fn survey(
    world: World,
    problem: &Problem,
    macroscopic: &MacroscopicState,
    measure: &Measure,
    reference: &ReferenceMaxwellian,
    backgrounds: &[Background],
    deviations: &[f64],
) -> Survey {
    let (mesh, means, mut most) =
        (&problem.mesh, measure::chamber_means(world, problem, macroscopic), 0.0);
    let cells = macroscopic
        .cells
        .iter()
        .zip(macroscopic.block.numbers().map(|cell| means[mesh.chamber(cell)]));
    let terms = cells.zip(&macroscopic.centres).zip(backgrounds).zip(deviations).map(
        |((((cell, mean), &centre), background), deviation)| {
            let gases =
                [reference.moments(problem, centre, cell.moments.value), background.moments]
                    .map(|moments| moments.gas(problem.grid.freedoms()));
            let drift = drift(gases, measure.gas());
            most = drift.max(most);
            [
                measure.square(cell.moments.value - mean) + measure.node_weight * deviation,
                background.opacity,
                drift,
            ]
        },
    );
    let [square, opacity, drift] =
        ExactSums::of(world, terms).map(|sum| sum / mesh.cell_count() as f64);
    // An error in a flux moves the solution by more where diffusion is slower.
    let noise = 1e-15 * (100.0 + mesh.longest() * opacity);
    Survey { departure: square.sqrt(), noise, drift: [drift, world.max(most)] }
}
