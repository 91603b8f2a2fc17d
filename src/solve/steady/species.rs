//! One species' share of the iteration.

use std::sync::Arc;

use rayon::prelude::*;

use super::anderson::{self, DEPTH, History, PRODUCTS};
use super::correction::Correction;
use super::invariants::Invariants;
use super::measure::Measure;
use super::reference::ReferenceMaxwellian;
use super::retreat::fill_maxwellians;
use super::survey::safe_share;
use crate::discrete::{MacroscopicState, Residual, Semidiscretisation};
use crate::equation::Problem;
use crate::parallel::{ExactSums, World, in_small_jobs};
use crate::simd::Buffer;
use crate::simd::loops::{sums, update};
use crate::transport::{Background, Faces};
use crate::velocity::{Conserved, Factors};

pub struct SpeciesIteration {
    /// Its place among the species.
    pub number: usize,
    /// With the collisions that it has on average in its mixture.
    pub problem: Arc<Problem>,
    pub shapes: Vec<Factors>,
    pub correction: Correction,
    pub invariants: Invariants,
    pub measure: Measure,
    pub reference: ReferenceMaxwellian,
    pub histories: Buffer,
}

/// What Anderson's combination and the safeguard have made of a correction.
pub struct Step<'a> {
    /// The iterations so far, and the weights of the last few.
    pub count: usize,
    pub weights: [f64; DEPTH],
    /// The conserved moments of each cell's step, and the share of the rest that it takes.
    pub moments: Vec<Conserved>,
    pub shares: &'a [f64],
}

fn histories(
    histories: &mut [f64],
    size: usize,
    count: usize,
) -> impl IndexedParallelIterator<Item = History<'_>> {
    histories.par_chunks_mut(anderson::site_size(size)).map(move |site| History::new(site, count))
}

impl SpeciesIteration {
    /// Collective.
    pub fn new(
        residual: &Residual,
        number: usize,
        problem: Arc<Problem>,
        macroscopic: &MacroscopicState,
    ) -> Self {
        let (world, grid, cells) =
            (residual.discretisation.world, &problem.grid, macroscopic.cells.len());
        let step = residual.shift.map(|shift| [residual.time, shift.rate.recip()]);
        let measure = Measure::of(world, &problem, macroscopic, step);
        Self {
            number,
            shapes: vec![Factors::new(grid); cells],
            correction: Correction::new(
                world,
                &problem,
                macroscopic,
                measure.node_weight.sqrt().recip(),
            ),
            invariants: Invariants::new(world, &problem, macroscopic, residual.shift.is_some()),
            reference: ReferenceMaxwellian::new(&problem, measure.gas()),
            measure,
            histories: Buffer::zeros(cells * anderson::site_size(grid.size())),
            problem,
        }
    }

    /// Lowers `shares` to what is safe of each of `changes`.
    pub fn limit(
        &self,
        macroscopic: &MacroscopicState,
        changes: &[Conserved],
        keeps_warm: bool,
        shares: &mut [f64],
    ) {
        let Self { problem, measure, reference, .. } = self;
        (&macroscopic.cells, changes, shares).into_par_iter().for_each(|(cell, &change, share)| {
            *share = share.min(safe_share(
                problem,
                measure,
                reference,
                [cell.moments.value, change],
                keeps_warm,
            ))
        });
    }

    /// Takes the correction into the history of `count` earlier ones, and gives their products. Collective.
    pub fn compare(&mut self, world: World, count: usize) -> [f64; PRODUCTS] {
        let (Correction { conserved, rest, .. }, size, measure) =
            (&self.correction, self.problem.grid.size(), &self.measure);
        let cells =
            histories(&mut self.histories, size, count).zip(conserved).zip(rest.par_chunks(size));
        let products: Vec<_> = cells
            .map(|((mut history, &conserved), rest)| history.compare(conserved, rest, measure))
            .collect();
        ExactSums::of(world, products.into_iter())
    }

    /// The conserved moments of each cell's step.
    pub fn combine(&mut self, count: usize, weights: [f64; DEPTH]) -> Vec<Conserved> {
        let cells = histories(&mut self.histories, self.problem.grid.size(), count)
            .zip(&self.correction.conserved);
        cells.map(|(history, &conserved)| history.combine(weights, conserved)).collect()
    }

    /// Takes its `step`, and gives the sum of its squares. Collective.
    pub fn advance(
        &mut self,
        discretisation: &Semidiscretisation<Faces>,
        MacroscopicState { cells, reports, block, centres, .. }: &mut MacroscopicState,
        f: &mut [f64],
        Step { count, weights, moments: steps, shares }: Step,
        backgrounds: &[Background],
    ) -> f64 {
        let Self { number, problem, shapes, correction, measure, reference, .. } = self;
        let (grid, Correction { conserved, rest, .. }) = (&problem.grid, correction);
        let (world, equation) = (discretisation.world, &discretisation.equations[*number]);
        let workspaces = &discretisation.workspaces;
        let changes = (
            histories(&mut self.histories, grid.size(), count),
            &*conserved,
            rest.par_chunks_mut(grid.size()),
            steps,
            shares,
        );
        let all =
            (changes, (f.par_chunks_mut(grid.size()), shapes, cells, reports)).into_par_iter();
        let squares =
            in_small_jobs(all.enumerate()).map(|(index, (change, (f, shape, cell, report)))| {
                let (maxwellian, (mut history, &conserved, rest, step, &share)) =
                    (&mut workspaces.get().species[*number].equilibrium, change);
                history.advance(weights, share, [conserved, step], rest);
                update(f, [rest], |f, [rest]| f + rest);
                // In a cell of many free paths, even the square of the step is a large departure from
                // equilibrium, so there f moves with its Maxwellian. In a thin one, that is no help.
                let curved = backgrounds[index].denseness(&problem.mesh, block.number(index));
                maxwellian.adopt(grid, shape);
                maxwellian.add_moments(grid, step * (1.0 - curved), f);
                maxwellian.add_to(grid, -curved, f);
                cell.moments.value += step;
                if !reference.is_free {
                    maxwellian.set(
                        grid,
                        reference.moments(problem, centres[index], cell.moments.value),
                        true,
                    );
                }
                maxwellian.add_to(grid, curved, f);
                report.integrals = equation.finish(maxwellian, cell.moments.value, f);
                shape.copy_from(maxwellian.factors());
                [measure.square(step)
                    + measure.node_weight * sums([rest], |[rest]| [rest * rest])[0]]
            });
        ExactSums::of(world, squares.collect::<Vec<_>>().into_iter())[0]
    }

    /// Replaces a first guess that the iteration could not start from. Collective.
    pub fn begin(&mut self, world: World, macroscopic: &mut MacroscopicState, f: &mut [f64]) {
        let (problem, grid) = (&self.problem, &self.problem.grid);
        let Some(guess) =
            self.reference.better_guess(world, problem, macroscopic, &self.invariants)
        else {
            return;
        };
        fill_maxwellians(grid, f, |index| guess[index]);
        for (cell, moments) in macroscopic.cells.iter_mut().zip(guess) {
            cell.moments.value = moments.unwrap_or(cell.moments.value);
        }
        self.rebuild(macroscopic);
    }

    /// Free molecules that meet no wall are the `traced` ones, so they are the best guess.
    pub fn begin_with_rays(
        &self,
        macroscopic: &mut MacroscopicState,
        f: &mut [f64],
        traced: &[f64],
    ) {
        let (problem, grid) = (&self.problem, &self.problem.grid);
        if self.reference.is_free && !problem.has_walls() {
            f.copy_from_slice(&traced[..f.len()]);
            for (cell, f) in macroscopic.cells.iter_mut().zip(f.chunks_exact(grid.size())) {
                cell.moments.value = Conserved::of(grid, f);
            }
        }
    }

    /// Fits the reference Maxwellians to these moments.
    pub fn rebuild(&mut self, MacroscopicState { cells, centres, .. }: &MacroscopicState) {
        let problem = &self.problem;
        (&mut self.shapes, cells, centres).into_par_iter().for_each(|(shape, cell, &centre)| {
            shape.set(
                &problem.grid,
                self.reference.moments(problem, centre, cell.moments.value),
                true,
            )
        });
    }
}
