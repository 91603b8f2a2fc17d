//! The state at time zero.

use rayon::prelude::*;

use super::ledger::Report;
use super::{Cell, Ledger, Population, Problem};
use crate::parallel::{Decomposition, PerThread, World};
use crate::simd::Buffer;
use crate::velocity::{Integrals, Maxwellian};

/// The initial distribution at `point`.
pub fn sample(problem: &Problem, point: [f64; 2], scratch: &mut Maxwellian, out: &mut [f64]) {
    let grid = &problem.grid;
    out.fill(0.0);
    for population in &problem.initial {
        match population {
            Population::Maxwellian { density, velocity, temperature } => {
                // Where there is no gas, the other formulas need not make sense.
                let density = density(point);
                if density > 0.0 {
                    let [velocity, temperatures] = [velocity, temperature]
                        .map(|axes| axes.each_ref().map(|value| value(point)));
                    scratch.sample_anisotropic(grid, density, velocity, temperatures);
                    scratch.add_to(grid, 1.0, out);
                }
            }
            Population::Distribution(f) => {
                out.iter_mut().zip(grid.velocities()).for_each(|(out, v)| *out += f(point, v))
            }
        }
    }
}

/// The moments and the field of the initial state, found without holding f. Collision rates cost
/// an evaluation a cell, and are measured only `with_rates`. Collective.
pub fn survey(world: World, problem: &Problem, with_rates: bool) -> Ledger {
    let (grid, decomposition) =
        (&problem.grid, Decomposition::new(problem.mesh.cells, world.size()));
    let block = decomposition.block(world.rank());
    let collider = if with_rates { problem.collider() } else { None };
    let workers = PerThread::new((Maxwellian::new(grid), Buffer::zeros(grid.size()), collider));
    let measure = |index| {
        let (maxwellian, f, collider) = &mut *workers.get();
        let point = problem.mesh.centre(block.site(index));
        sample(problem, point, maxwellian, f);
        let mut report = Report { integrals: Integrals::of(grid, f), collision_rate: 0.0 };
        if let Some(collider) = collider {
            maxwellian.set(grid, report.integrals.moments, problem.conserve);
            maxwellian.add_to(grid, -1.0, f);
            report.collision_rate = collider.evaluate(maxwellian, f).1 / (problem.knudsen)(point);
        }
        let mut cell = Cell::default();
        cell.moments.value = report.integrals.moments;
        (cell, report)
    };
    let (cells, reports) = (0..block.count()).into_par_iter().map(measure).unzip();
    let mut ledger = Ledger { decomposition, block, cells, reports };
    if let Some(mut poisson) = ledger.poisson(world, problem) {
        ledger.solve_field(&mut poisson);
    }
    ledger
}

/// The integrals over a 1D mesh of the background less the density, and of the density. A
/// Maxwellian counts with the density that it was given, not with its sum over the velocity grid.
pub fn net_charge(problem: &Problem) -> Option<(f64, f64)> {
    let (background, mesh, grid) =
        (&problem.field.as_ref()?.background, &problem.mesh, &problem.grid);
    let (mut net, mut mass) = (0.0, 0.0);
    for point in (0..mesh.cells[0]).map(|cell| mesh.centre([cell, 0])) {
        let densities = problem.initial.iter().map(|population| match population {
            Population::Maxwellian { density, .. } => density(point),
            Population::Distribution(f) => {
                grid.weight() * grid.velocities().map(|v| f(point, v)).sum::<f64>()
            }
        });
        let density: f64 = densities.sum();
        net += (background(point) - density) * mesh.spacing(0);
        mass += density * mesh.spacing(0);
    }
    Some((net, mass))
}
