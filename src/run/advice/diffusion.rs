//! Whether the reconstruction diffuses more than the gas, where that decides the result.
//!
//! Upwinding carries momentum and heat across a face in proportion to the jump that the
//! reconstruction leaves there. The entropy that this produces is set against that of viscosity
//! and conduction.

use std::f64::consts::TAU;

use super::solution::Solution;
use crate::equation::{Problem, unresolved_swing};
use crate::parallel::ExactSums;
use crate::transport::{Jump, Spatial, smooth_upwinding};

/// Between walls, the loads are too large by the ratio of the two productions.
const LOAD_ERROR: f64 = 0.03;

/// Elsewhere it matters once it has taken this share of the flow's energy.
const DECAY: f64 = 0.02;

/// A production on less than this share of the volume is that of shocks and contacts. Their width
/// is the mesh's, but nothing else depends on it.
const FRONTS: f64 = 0.25;

/// Relative differences below this are rounding.
const ROUNDING: f64 = 1e-12;

/// Three components of the velocity, the temperature, the density and the viscosity.
const SITE: usize = 6;

/// The productions by the reconstruction and by the gas, at one face.
fn productions(
    Jump { area, normal, distance, cells, size }: Jump<SITE>,
    dims: usize,
    prandtl: f64,
    spatial: Spatial,
) -> [f64; 2] {
    let [temperature, density, viscosity] = [3, 4, 5].map(|k| 0.5 * (cells[0][k] + cells[1][k]));
    let (upwinding, mut total) = (density * (temperature / TAU).sqrt(), [0.0; 2]);
    let crossing: f64 = (0..3).map(|k| 0.5 * (cells[0][k] + cells[1][k]) * normal[k]).sum();
    let theta = match spatial {
        Spatial::Hybrid => {
            smooth_upwinding(viscosity / density, crossing, temperature, distance).min(1.0)
        }
        _ => 1.0,
    };
    // With theta goes a kappa, which takes `(1 - theta) / 2` of the jump away.
    let share = 0.5 * theta * (1.0 + theta);
    for k in 0..4 {
        let (scale, capacity, diffusion) = match k {
            3 => (temperature, 0.5 * dims as f64 + 1.0, viscosity / prandtl),
            _ => (temperature.sqrt(), 1.0, viscosity),
        };
        let difference = (cells[1][k] - cells[0][k]) / scale;
        if difference.abs() > ROUNDING {
            // Within a mean free path, the gas's own transport is that of upwinding.
            let is_coarse = upwinding * distance > diffusion;
            // What a linear formula takes at one face, it may give back at the next.
            let product = size[k] / scale * difference;
            total[0] += f64::from(is_coarse)
                * capacity
                * share
                * upwinding
                * if spatial.has_gradients() { product } else { product.abs() };
            total[1] +=
                capacity * (diffusion / distance).min(upwinding * 1e3) * difference * difference;
        }
    }
    total.map(|production| production * area)
}

/// Over all the faces: the two productions, and the share of the volume that has the first. Collective.
fn totals(solution: &Solution) -> Option<[f64; 3]> {
    let (problem, macroscopic, dims) =
        (solution.problem(), solution.macroscopic, solution.problem().grid.dims());
    let (prandtl, mut terms) = (problem.model.as_ref()?.prandtl(dims), Vec::new());
    let sites = macroscopic.gases(problem).map(|(point, _, gas)| {
        let ([u, v, w], pressure) = (gas.velocity, gas.density * gas.temperature);
        [
            u,
            v,
            w,
            gas.temperature,
            gas.density,
            (pressure / problem.stress_rate(gas, point)).min(1e30),
        ]
    });
    let domain = problem.domain(solution.world, &macroscopic.decomposition);
    problem.spatial.jumps(domain, &sites.collect::<Vec<_>>(), &mut |jump| {
        let (volume, [numerical, physical]) =
            (jump.area * jump.distance, productions(jump, dims, prandtl, problem.spatial));
        terms.push(
            [numerical, physical, numerical * numerical / volume, volume]
                .map(|term| term / macroscopic.unit_volume),
        );
    });
    let [numerical, physical, squares, volume] =
        ExactSums::of(solution.world, terms.into_iter()).map(|sum| sum * macroscopic.unit_volume);
    Some([numerical, physical, numerical * numerical / (squares * volume)])
}

pub fn numerical_diffusion(solution: &Solution, time: f64) -> Option<String> {
    let problem = solution.problem();
    let (dims, [numerical, physical, spread]) = (problem.grid.dims(), totals(solution)?);
    let decided = if problem.has_walls() {
        (numerical > LOAD_ERROR * physical).then_some("the shear and the heat flux at the walls")?
    } else {
        let [u, v, w, mean] = solution
            .means(|_, gas| [gas.velocity[0], gas.velocity[1], gas.velocity[2], gas.temperature]);
        let [energy] = solution.integrals(|_, _, gas| {
            let motion: f64 =
                gas.velocity.iter().zip([u, v, w]).map(|(u, mean)| (u - mean).powi(2)).sum();
            let heat = (0.5 * dims as f64 + 1.0) * (gas.temperature / mean - 1.0).powi(2);
            [0.5 * gas.density * (motion / mean + heat)]
        });

        let is_smooth = spread > FRONTS;
        let is_spent = numerical * solution.residence(time, mean.sqrt()) > DECAY * energy;
        (numerical > physical && is_smooth && is_spent).then_some("the decay of the flow")?
    };
    let cure = match problem.spatial {
        Spatial::Hybrid => "more cells",
        _ if solution.case.time.is_pseudo => "reconstruction = \"hybrid\"",
        _ if problem.mesh.as_box().is_none() => "reconstruction = \"hybrid\" with time_order = 2",
        Spatial::Weno5 => "more cells",
        _ => "reconstruction = \"weno5\" with time_order = 2, or more cells",
    };
    Some(format!(
        "the reconstruction's own numerical diffusion is about {:.2} times that of the gas, and \
         adds to {decided}. Use {cure}",
        numerical / physical
    ))
}

/// Transport mixes the gas of neighbouring cells, which heats a cold plasma.
pub fn numerical_heating(problem: &Problem) -> Option<String> {
    let swing = unresolved_swing(problem)?;
    Some(format!(
        "the plasma oscillation will move neighbouring cells {swing:.1} thermal speeds apart, so the \
         mesh will turn some of its energy into heat. For the right temperature, use {} cells or more",
        (swing * problem.mesh.cell_count() as f64).ceil()
    ))
}
