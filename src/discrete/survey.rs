//! What the initial state amounts to, found without holding f.

use rayon::prelude::*;

use super::field_work::may_be_unbearable;
use super::macroscopic::{Cell, MacroscopicState, Report};
use super::unknowns::BoundaryUnknowns;
use crate::equation::Problem;
use crate::fft::Derivative;
use crate::mesh::Point;
use crate::parallel::{PerThread, World};
use crate::physics::Field;
use crate::physics::collision::Operator;
use crate::simd::Buffer;
use crate::transport::Spatial;
use crate::velocity::{Conserved, Integrals, Maxwellian};

/// The moments and the field. Collision rates cost an evaluation a cell, and are measured only if
/// an operator is given. Collective.
pub fn survey(world: World, problem: &Problem, operator: Option<Operator>) -> MacroscopicState {
    let several = problem.mixture.as_ref().filter(|mixture| mixture.members.len() > 1);
    let mut macroscopic = survey_gas(world, problem, operator.filter(|_| several.is_none()));
    if let Some(mixture) = several {
        macroscopic.members =
            mixture.members.iter().map(|member| survey_gas(world, member, None)).collect();
        macroscopic.gather(problem);
        for index in 0..macroscopic.cells.len() {
            macroscopic.reports[index].collision_rate = mixture.collision_rate(
                &mixture.gases(macroscopic.moments(index)),
                macroscopic.centres[index],
            );
        }
    }
    if problem.field.is_some() {
        find_field(world, problem, &mut macroscopic);
        macroscopic.shares_field_work = may_be_unbearable(world, problem, &macroscopic);
    }
    macroscopic
}

/// Gives a `macroscopic` state the field of its charges, if the problem has one. Collective.
pub(super) fn find_field(world: World, problem: &Problem, macroscopic: &mut MacroscopicState) {
    let is_uniform = problem.mesh.as_box().is_some_and(|mesh| mesh.is_uniform());
    let high_order = is_uniform && problem.spatial == Spatial::Weno5 && !problem.has_sheaths();
    let flags = [
        high_order,
        problem.each().any(|own| !own.sources.is_empty()) && problem.holds_potential(),
    ];
    macroscopic.field = problem.field.as_ref().map(|settings| {
        let charges = macroscopic.charges(problem);
        Field::new(world, &problem.mesh, &macroscopic.decomposition, settings, flags, charges)
    });
    macroscopic.copy_field();
}

fn survey_gas(world: World, problem: &Problem, operator: Option<Operator>) -> MacroscopicState {
    let (mesh, grid) = (&problem.mesh, &problem.grid);
    let decomposition = mesh.decomposition(world.size());
    let (block, unit_volume) = (decomposition.block(world.rank()), mesh.volume(0));
    let centres: Vec<_> = block.numbers().map(|cell| mesh.centre(cell)).collect();
    let workers = PerThread::new((Maxwellian::new(grid), Buffer::zeros(grid.size()), operator));
    let measure = |&point: &Point| {
        let (maxwellian, f, operator) = &mut *workers.get();
        problem.sample(point, maxwellian, f);
        let mut report = Report { integrals: Integrals::of(grid, f), collision_rate: 0.0 };
        if let Some(operator) = operator {
            maxwellian.set(grid, report.integrals.moments, problem.conserve);
            maxwellian.add_to(grid, -1.0, f);
            report.collision_rate =
                operator.evaluate(maxwellian, f) * operator.stiffness / problem.knudsen.at(point);
        }
        let mut cell = Cell::default();
        cell.moments.value = report.integrals.moments;
        (cell, report)
    };
    let (cells, reports) = centres.par_iter().map(measure).unzip();
    let sizes = block.numbers().map(|cell| mesh.volume(cell) / unit_volume).collect();
    let filter_rate = if problem.filter && !problem.is_fixed && !problem.is_tied_across() {
        filter_rate(world, problem, &centres)
    } else {
        0.0
    };
    MacroscopicState {
        decomposition,
        block,
        centres,
        sizes,
        unit_volume,
        cells,
        reports,
        field: None,
        unknowns: BoundaryUnknowns::new(world, problem),
        filter_rate,
        shares_field_work: false,
        moved: Default::default(),
        members: Vec::new(),
    }
}

/// Free flight winds a wave of number k into filaments, which pass through the filter's band in a
/// time of `1 / (6 k dv)`. This rate leaves a hundredth of one that has 16 cells. It is zero if the
/// initial state itself has waves in that band, since the filter would then change it. Collective.
fn filter_rate(world: World, problem: &Problem, centres: &[Point]) -> f64 {
    const RESOLVED: f64 = 1e-6;
    let grid = &problem.grid;
    let (mut derivative, mut scratch) =
        (Derivative::new(grid.shape(), 0, grid.max()[0]), Maxwellian::new(grid));
    let (mut f, mut waves, mut largest) =
        (Buffer::zeros(grid.size()), Buffer::zeros(grid.size()), [0.0_f64; 2]);
    for &centre in centres {
        problem.sample(centre, &mut scratch, &mut f);
        waves.fill(0.0);
        derivative.add(&f, 0.0, 1.0, &mut waves);
        largest = f
            .iter()
            .zip(&*waves)
            .fold(largest, |[f, wave], (next, short)| [f.max(*next), wave.max(short.abs())]);
    }
    let ([f, wave], width) = (
        largest.map(|largest| world.max(largest)),
        problem.mesh.length(0) / problem.mesh.cell_count() as f64,
    );
    if wave < RESOLVED * f { 12.0 * grid.spacing(0) / width } else { 0.0 }
}

/// The integrals of the charge, and of the negative charge. A Maxwellian counts with the density that it
/// was given, not with its sum over the velocity grid.
pub fn net_charge(problem: &Problem) -> Option<(f64, f64)> {
    let (field, mesh) =
        (problem.field.as_ref().filter(|it| it.electrons.is_none())?, &problem.mesh);
    let cells = || (0..mesh.cell_count()).map(|cell| (mesh.centre(cell), mesh.volume(cell)));
    let (mut net, mut negative) =
        (cells().map(|(point, volume)| field.background(point) * volume).sum::<f64>(), 0.0);
    for Problem { grid, initial, charge, .. } in problem.each() {
        let (mut scratch, mut f) = (Maxwellian::new(grid), Buffer::zeros(grid.size()));
        for ((point, volume), population) in
            cells().flat_map(|cell| initial.iter().map(move |part| (cell, part)))
        {
            let density = population.gas(point).map_or_else(
                || {
                    f.fill(0.0);
                    population.add(grid, point, &mut scratch, &mut f);
                    Conserved::of(grid, &f).density()
                },
                |(gas, _)| gas.density,
            );
            net += charge * density * volume;
            negative -= charge.min(0.0) * density * volume;
        }
    }
    Some((net, negative))
}
