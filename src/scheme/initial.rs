//! The state at time zero.

use rayon::prelude::*;

use super::ledger::Report;
use super::{Cell, Ledger, Population, Problem};
use crate::fft::Derivative;
use crate::parallel::{Block, Decomposition, PerThread, World};
use crate::simd::Buffer;
use crate::space::{Field, Reconstruction};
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
    let (mut cells, reports): (Vec<_>, _) = (0..block.count()).into_par_iter().map(measure).unzip();
    let field = problem.field.as_ref().map(|settings| {
        let (domain, high_order) =
            ((&problem.mesh, &decomposition), problem.reconstruction == Reconstruction::Weno5);
        let field = Field::new(world, domain, settings, high_order, Ledger::densities(&cells));
        cells.iter_mut().enumerate().for_each(|(index, cell)| cell.field = field.at(index));
        (field, decomposition.clone().with_last_face())
    });
    Ledger {
        decomposition,
        block,
        cells,
        reports,
        field,
        filter_rate: filter_rate(world, problem, block),
    }
}

/// Free flight winds a wave of number k into filaments, which pass through the filter's band in a
/// time of `1 / (6 k dv)`. This rate leaves a hundredth of one that has 16 cells. It is zero if the
/// initial state itself has waves in that band, since the filter would then change it. Collective.
fn filter_rate(world: World, problem: &Problem, block: Block) -> f64 {
    const RESOLVED: f64 = 1e-6;
    if !problem.filter {
        return 0.0;
    }
    let grid = &problem.grid;
    let (mut derivative, mut scratch) =
        (Derivative::new(grid.points(), grid.max()[0]), Maxwellian::new(grid));
    let (mut f, mut waves, mut largest) =
        (Buffer::zeros(grid.size()), Buffer::zeros(grid.size()), [0.0_f64; 2]);
    for index in 0..block.count() {
        sample(problem, problem.mesh.centre(block.site(index)), &mut scratch, &mut f);
        waves.fill(0.0);
        derivative.add(&f, 0.0, 1.0, &mut waves);
        largest = f
            .iter()
            .zip(&*waves)
            .fold(largest, |[f, wave], (next, short)| [f.max(*next), wave.max(short.abs())]);
    }
    let [f, wave] = largest.map(|largest| world.max(largest));
    if wave < RESOLVED * f { 12.0 * grid.spacing(0) / problem.mesh.spacing(0) } else { 0.0 }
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
