//! Whether the loads on the walls are those of the gas next to them.
//!
//! Where a cell is very many mean free paths wide, the shear and the heat flux are tiny beside the
//! fluxes that they are the difference of. Sound that the errors of the mesh excite, and that
//! nothing damps, can then swamp them. The gas in the nearest cell still has the true ones.

use std::collections::BTreeMap;

use super::solution::Solution;
use crate::mesh::{difference, dot};
use crate::parallel::ExactSums;
use crate::transport::{Outflow, Spatial};
use crate::velocity::Fluxes;

/// In cells of this many mean free paths, the Knudsen layer leaves no trace.
const DENSE: f64 = 100.0;

/// The centre of the cell is not on the wall, so the two may differ by this share. The hybrid flux is
/// right on coarser cells, across which a curved flux falls by more.
const TOLERANCE: f64 = 0.1;
const HYBRID_TOLERANCE: f64 = 0.25;

/// Fluxes below this share of the pressure are rounding.
const ROUNDING: f64 = 1e-13;

/// A rigid rotation has no stress. There the two may differ by this share of that of an equal rate of shear.
const RIGID: f64 = 0.1;

pub fn swamped_loads(solution: &Solution) -> Option<String> {
    let (problem, macroscopic, scheme) =
        (solution.problem(), solution.macroscopic, solution.scheme?);
    if !problem.has_walls() {
        return None;
    }
    let (grid, mut terms, mut faces) = (&problem.grid, Vec::new(), BTreeMap::new());
    let levels: Vec<_> =
        (0..macroscopic.each().len()).map(|species| scheme.distribution(species)).collect();
    for species in 0..levels.len() {
        scheme.outflows(species, &mut |outflow| {
            faces
                .entry(outflow.cell)
                .and_modify(|sum: &mut Outflow| sum.load += outflow.load)
                .or_insert(outflow);
        });
    }
    faces.into_values().for_each(|Outflow { boundary, cell: (cell, _), face, load, .. }| {
        let index = macroscopic.block.index(cell).expect("the cell is this rank's");
        let (gas, point) = (
            macroscopic.cells[index].moments.value.gas(grid.freedoms()),
            macroscopic.centres[index],
        );
        let (thermal, width) =
            (gas.temperature.sqrt(), 2.0 * dot(difference(face.centre, point), face.normal));
        let is_wall = problem.boundaries[boundary].as_ref().is_some_and(|side| side.is_wall());
        if !is_wall || problem.stress_rate(gas, point) * width < DENSE * thermal {
            return;
        }
        let each = problem.each().map(|own| &own.grid).zip(&levels).map(|(grid, f)| {
            Fluxes::with_rotation(grid, &f[index * grid.size()..][..grid.size()], gas.velocity).0
        });
        let own = each.reduce(|sum, more| sum.plus(&more)).expect("there is a species");
        let along = |force: [f64; 3]| {
            [0, 1, 2].map(|axis| force[axis] - dot(force, face.normal) * face.normal[axis])
        };
        let shears = along(load.momentum())
            .into_iter()
            .zip(along(own.momentum.map(|row| dot(row, face.normal))));
        let heat = (load.energy() / thermal, dot(own.energy, face.normal) / thermal);
        let spin =
            if problem.mesh.is_axisymmetric() { gas.velocity[2].abs() / point[1] } else { 0.0 };
        let floor = (ROUNDING + RIGID * spin / problem.stress_rate(gas, point))
            * gas.density
            * gas.temperature;
        terms.extend(shears.chain([heat]).map(|(wall, gas)| {
            [(wall - gas).abs(), gas.abs() + floor].map(|term| term * face.area)
        }));
    });
    let [difference, size] = ExactSums::of(solution.world, terms.into_iter());
    let tolerance = if problem.spatial == Spatial::Hybrid { HYBRID_TOLERANCE } else { TOLERANCE };
    (difference > tolerance * size).then(|| {
        format!(
            "the shear and the heat flux at the walls differ by {:.0}% from those of the gas next \
             to them: at this Knudsen number the reconstruction's own numerical diffusion decides \
             them. Use more cells",
            100.0 * difference / size
        )
    })
}
