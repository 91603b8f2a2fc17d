//! Whether the loads on the walls are those of the gas next to them.
//!
//! Where a cell is very many mean free paths wide, the shear and the heat flux are tiny beside the
//! fluxes that they are the difference of. Sound that the errors of the mesh excite, and that
//! nothing damps, can then swamp them. The gas in the nearest cell still has the true ones.

use super::state::State;
use crate::parallel::ExactSums;
use crate::velocity::{Conserved, Fluxes};

/// In cells of this many mean free paths, the Knudsen layer leaves no trace.
const DENSE: f64 = 100.0;

/// The centre of the cell is not on the wall, so the two may differ by this share.
const TOLERANCE: f64 = 0.1;

/// Fluxes below this share of the pressure are rounding.
const ROUNDING: f64 = 1e-13;

pub fn swamped_loads(state: &State) -> Option<String> {
    let (problem, block) = (&state.case.problem, state.ledger.block);
    let (grid, scheme) = (&problem.grid, state.scheme?);
    problem.sides().find(|(.., side)| side.is_wall())?;
    let (f, mut terms) = (scheme.distribution(), Vec::new());
    scheme.outflows(&mut |[axis, end, line], outflow| {
        let mut cell = [line; 2];
        cell[axis] = end * (problem.mesh.cells[axis] - 1);
        let (index, point) =
            (block.index(cell).expect("the cell is this rank's"), problem.mesh.centre(cell));
        let gas = state.ledger.cells[index].moments.value.gas(grid.dims());
        let (thermal, side) = (gas.temperature.sqrt(), problem.side(axis, end));
        if !side.is_wall()
            || problem.stress_rate(gas, point) * problem.mesh.spacing(axis) < DENSE * thermal
        {
            return;
        }
        let own = Fluxes::of(grid, &f[index * grid.size()..][..grid.size()], gas.velocity);
        let load = outflow * (2.0 * end as f64 - 1.0);
        let work: f64 = load
            .momentum()
            .iter()
            .zip(gas.velocity)
            .enumerate()
            .map(|(k, (force, u))| f64::from(k != axis) * force * u)
            .sum();
        let shears =
            (0..3).filter(|&k| k != axis).map(|k| [load.momentum()[k], own.momentum[axis][k]]);
        let heat = [load.0[Conserved::ENERGY] - work, own.energy[axis]].map(|flux| flux / thermal);
        let floor = ROUNDING * gas.density * gas.temperature;
        terms.extend(
            shears.chain([heat]).map(|[wall, gas]| [(wall - gas).abs(), gas.abs() + floor]),
        );
    });
    let [difference, size] = ExactSums::of(state.world, terms.into_iter());
    (difference > TOLERANCE * size).then(|| {
        format!(
            "the shear and the heat flux at the walls differ by {:.0}% from those of the gas next to them: at \
             this Knudsen number the reconstruction's own numerical diffusion decides them. Use more cells",
            100.0 * difference / size
        )
    })
}
