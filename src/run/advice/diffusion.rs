//! Whether the reconstruction diffuses more than the gas, where that decides the result.
//!
//! Upwinding carries momentum and heat across a face in proportion to the jump that the
//! reconstruction leaves there. The entropy that this produces is set against that of viscosity
//! and conduction.

use std::f64::consts::TAU;

use super::state::State;
use crate::parallel::{ExactSums, Halo, Reach};
use crate::space::Reconstruction;

/// Between walls, the loads are too large by the ratio of the two productions.
const LOAD_ERROR: f64 = 0.03;

/// Elsewhere it matters once it has taken this share of the flow's energy.
const DECAY: f64 = 0.02;

/// A production on fewer than this share of the faces is that of shocks and contacts. Their width
/// is the mesh's, but nothing else depends on it.
const FRONTS: f64 = 0.25;

/// Relative differences below this are rounding.
const ROUNDING: f64 = 1e-12;

/// Three components of the velocity, the temperature, the density and the viscosity.
type Site = [f64; 6];

/// Cells beyond a side continue the polynomial through this many inside.
const CONTINUED: usize = 5;

/// The productions by the reconstruction and by the gas, at the face in the middle of six cells.
fn productions(state: &State, spacing: f64, cells: [Site; 6]) -> [f64; 2] {
    let (problem, dims) = (&state.case.problem, state.case.problem.grid.dims());
    let [temperature, density, viscosity] = [3, 4, 5].map(|k| 0.5 * (cells[2][k] + cells[3][k]));
    let (upwinding, mut total) = (density * (temperature / TAU).sqrt(), [0.0; 2]);
    for k in 0..4 {
        let (scale, capacity, diffusion) = match k {
            3 => (temperature, 0.5 * dims as f64 + 1.0, viscosity / problem.model.prandtl(dims)),
            _ => (temperature.sqrt(), 1.0, viscosity),
        };
        let values = cells.map(|cell| cell[k] / scale);
        let [lower, upper] = [[0, 1, 2, 3, 4], [5, 4, 3, 2, 1]]
            .map(|stencil| problem.reconstruction.face(stencil.map(|cell| values[cell])));
        let difference = values[3] - values[2];
        if difference.abs() > ROUNDING {
            // Within a mean free path, the gas's own transport is that of upwinding.
            let is_coarse = upwinding * spacing > diffusion;
            total[0] +=
                f64::from(is_coarse) * capacity * upwinding * ((upper - lower) * difference).abs();
            total[1] +=
                capacity * (diffusion / spacing).min(upwinding * 1e3) * difference * difference;
        }
    }
    total.map(|production| production / spacing)
}

/// Over all the faces: the two productions, the square of the first, and their number. Collective.
fn totals(state: &State) -> [f64; 4] {
    let (problem, block) = (&state.case.problem, state.ledger.block);
    let site = |(point, gas): (_, crate::velocity::Gas)| {
        let ([u, v, w], pressure) = (gas.velocity, gas.density * gas.temperature);
        [
            u,
            v,
            w,
            gas.temperature,
            gas.density,
            (pressure / problem.stress_rate(gas, point)).min(1e30),
        ]
    };
    let owned: Vec<f64> = state.cells().flat_map(site).collect();
    let periodic = [0, 1].map(|axis| problem.is_periodic(axis));
    let reach = Reach { width: CONTINUED, periodic, site_size: size_of::<Site>() / 8, runs: None };
    let mut halo = Halo::new(state.world, &state.ledger.decomposition, reach);
    let mut ghosts = halo.ghosts();
    halo.pack(&owned);
    halo.exchange_during(&mut ghosts, || ());
    let sites = halo.sites(&owned, &ghosts);

    let axes = (0..2).filter(|&axis| problem.mesh.cells[axis] > 1);
    let faces =
        axes.flat_map(|axis| (0..block.count()).map(move |index| (axis, block.site(index))));
    let terms = faces.filter_map(|(axis, cell)| {
        // The cells from four below this one to five above.
        let mut row: [Option<Site>; 2 * CONTINUED] = std::array::from_fn(|k| {
            sites.get(axis, cell[1 - axis], (cell[axis] + k) as isize - 4)?.try_into().ok()
        });
        row[5]?;
        let degree = if problem.reconstruction == Reconstruction::Weno5 { CONTINUED } else { 2 };
        for _ in 0..2 {
            for gap in [6, 7] {
                let known = row[..gap].iter().rev().map_while(|site| site.as_ref());
                row[gap] = row[gap].or(Some(continued(&known.take(degree).collect::<Vec<_>>())));
            }
            row.reverse();
        }
        let cells = std::array::from_fn(|k| row[2 + k].expect("the gaps are filled"));
        let [numerical, physical] = productions(state, problem.mesh.spacing(axis), cells);
        Some([numerical, physical, numerical * numerical, 1.0])
    });
    ExactSums::of(state.world, terms)
}

/// The next value of the polynomial through these, which go from the nearest back.
fn continued(known: &[&Site]) -> Site {
    let (mut next, mut weight) = ([0.0; 6], -1.0);
    for (index, site) in known.iter().enumerate() {
        weight *= -((known.len() - index) as f64) / (index + 1) as f64;
        next.iter_mut().zip(*site).for_each(|(next, value)| *next += weight * value);
    }
    next
}

pub fn numerical_diffusion(state: &State, time: f64) -> Option<String> {
    let problem = &state.case.problem;
    let (dims, [numerical, physical, squares, faces]) = (problem.grid.dims(), totals(state));
    let decided = if problem.sides().any(|(.., side)| side.is_wall()) {
        (numerical > LOAD_ERROR * physical).then_some("the shear and the heat flux at the walls")?
    } else {
        let [u, v, w, mean] = state
            .means(|_, gas| [gas.velocity[0], gas.velocity[1], gas.velocity[2], gas.temperature]);
        let departures = state.cells().map(|(_, gas)| {
            let motion: f64 =
                gas.velocity.iter().zip([u, v, w]).map(|(u, mean)| (u - mean).powi(2)).sum();
            let heat = (0.5 * dims as f64 + 1.0) * (gas.temperature / mean - 1.0).powi(2);
            [0.5 * gas.density * (motion / mean + heat)]
        });
        let [energy] = ExactSums::of(state.world, departures);
        let is_smooth = numerical * numerical > FRONTS * faces * squares;
        let is_spent = numerical * state.residence(time, mean.sqrt()) > DECAY * energy;
        (numerical > physical && is_smooth && is_spent).then_some("the decay of the flow")?
    };
    let cure = match problem.reconstruction {
        Reconstruction::Weno5 => "more cells",
        _ => "reconstruction = \"weno5\" with time_order = 2, or more cells",
    };
    Some(format!(
        "the reconstruction's own numerical diffusion is about {:.2} times that of the gas, and adds to {decided}. \
         Use {cure}",
        numerical / physical
    ))
}
