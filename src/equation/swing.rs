//! Whether the mesh can follow the oscillation of a cold plasma in phase space.

use super::problem::Problem;
use super::regime::spread;

const MOST_CELLS: usize = 4096;

/// Once neighbouring cells differ by this many thermal speeds, each velocity has its molecules in one cell alone.
const APART: f64 = 2.0;

/// The thermal speeds by which they will differ, if that is so many. The net charge of the start swings the
/// gradient of a species' velocity up to `charge q / (m plasma frequency)`. Only Maxwellians are judged.
pub fn unresolved_swing(problem: &Problem) -> Option<f64> {
    let (field, mesh) =
        (problem.field.as_ref().filter(|_| !problem.counts_own_work())?, &problem.mesh);
    let at = |cell: usize| {
        let (point, mut square, mut lightest) = (mesh.centre(cell), 0.0, 0.0_f64);
        let mut net = field.background(point);
        for own in problem.each() {
            for part in &own.initial {
                let (gas, [temperature, ..]) = part.gas(point)?;
                net += own.charge * gas.density;
                square += own.response() * gas.density;
                if gas.density > 0.0 && !own.is_fixed {
                    lightest = lightest.max(own.charge.abs() / temperature.sqrt());
                }
            }
        }
        Some(lightest * net.abs() * mesh.volume(cell) / square.sqrt())
    };
    let swings = spread(mesh.cell_count(), MOST_CELLS).filter_map(at);
    Some(swings.fold(0.0, f64::max)).filter(|&swing| swing > APART)
}
