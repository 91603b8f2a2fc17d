//! A cold plasma whose oscillation the mesh cannot follow in phase space.

use super::solution::Solution;

/// Transport mixes the gas of neighbouring cells. That heats it once their velocities differ by this many thermal
/// speeds.
const APART: f64 = 2.0;

/// From the charge of the start, which swings the velocity's gradient up to `charge q / (m plasma frequency)`.
/// Collective.
pub fn numerical_heating(solution: &Solution) -> Option<String> {
    let (problem, macroscopic) = (solution.problem(), solution.macroscopic);
    let field = problem.field.as_ref().filter(|_| !problem.has_sheaths())?;
    let ratios = macroscopic.charges(problem).enumerate().map(|(index, negative)| {
        let species = || problem.each().zip(macroscopic.moments(index));
        let square: f64 = species().map(|(own, it)| own.charge.powi(2) * it.density()).sum();
        let net = field.background(macroscopic.centres[index]) - negative;
        let swing = net.abs() * macroscopic.sizes[index] * macroscopic.unit_volume / square.sqrt();
        let ratios = species().map(|(own, moments)| {
            let temperature = moments.gas(own.grid.freedoms()).temperature;
            if temperature > 0.0 { own.charge.abs() * swing / temperature.sqrt() } else { 0.0 }
        });
        ratios.fold(0.0, f64::max)
    });
    let ratio = solution.world.max(ratios.fold(0.0, f64::max));
    (ratio > APART).then(|| {
        format!(
            "the plasma oscillation will move neighbouring cells {ratio:.1} thermal speeds apart, so \
             the mesh will turn some of its energy into heat. For the right temperature, use {} \
             cells or more",
            (ratio * problem.mesh.cell_count() as f64).ceil()
        )
    })
}
