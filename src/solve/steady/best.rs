//! The best iterate so far, for an iteration that has to give up.

use rayon::prelude::*;

use super::control::Control;
use crate::discrete::{Arrays, Cell, Copies, MacroscopicState, Report, State};
use crate::equation::Problem;
use crate::parallel::{Decomposition, World};
use crate::velocity::{Maxwellian, VelocityGrid};

/// Of f, in single precision.
pub const COPIES: f64 = 0.5;

/// A correction is a gain if it is below this share of the least before it.
const GAIN: f64 = 0.8;
/// Copies are made once this many iterations in a row have gained nothing.
const TROUBLE: f64 = 4.0;

/// One species. Its f is kept as the deviation from equilibrium, which has all its digits in a dense gas too.
struct Kept {
    cells: Vec<Cell>,
    reports: Vec<Report>,
    /// Pairs of numbers in single precision, and how many of them a cell has.
    deviation: Vec<f64>,
    width: usize,
}

#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Record {
    /// The sizes of the last corrections. The greatest counts, so that no lucky one sets the mark.
    recent: [f64; 3],
    /// The size at the last gain, or zero before the first, and the iterations since.
    least: f64,
    idle: f64,
    /// That of the kept iterate. It has a free size if there is one.
    control: Control,
}

pub struct Best {
    record: Record,
    /// The idle iterations that count as one.
    patience: usize,
    /// Of the boundaries.
    unknowns: Vec<f64>,
    species: Vec<Kept>,
    copies: [Copies; 2],
}

impl Best {
    pub fn new(world: World, problem: &Problem, macroscopic: &MacroscopicState) -> Self {
        let cells = macroscopic.cells.len();
        let kept = |own: &Problem| {
            let width = own.grid.size().div_ceil(2);
            let (deviation, reports) = (vec![0.0; cells * width], vec![Report::default(); cells]);
            Kept { cells: vec![Cell::default(); cells], reports, deviation, width }
        };
        Self {
            record: Record::default(),
            // The tails of a Landau gas relax slowly, and its corrections shrink by fits and starts.
            patience: if problem.is_diffusive() { 3 } else { 1 },
            unknowns: macroscopic.unknowns.values.clone(),
            species: problem.each().map(kept).collect(),
            copies: [(); 2].map(|()| Copies::new(world)),
        }
    }

    /// The iterations since the last gain. Those that were held back count half.
    pub fn idle(&self) -> usize {
        self.record.idle as usize / self.patience
    }

    pub fn forget(&mut self) {
        self.record = Record::default();
    }

    /// After each iteration.
    pub fn observe(
        &mut self,
        problem: &Problem,
        control: &Control,
        State { macroscopic, f }: &State,
    ) {
        let record = &mut self.record;
        record.idle += if control.free_size().is_some() { 1.0 } else { 0.5 };
        let Some(size) = control.free_size() else { return };
        let is_troubled = record.least > 0.0 && record.idle > TROUBLE;
        if record.control.free_size().map_or(is_troubled, |kept| size < kept) {
            record.control = *control;
            self.unknowns.clone_from(&macroscopic.unknowns.values);
            let species = problem.each().zip(macroscopic.each()).zip(f);
            for (kept, ((own, macroscopic), f)) in self.species.iter_mut().zip(species) {
                kept.take(&own.grid, macroscopic, f);
            }
        }
        record.recent = [size, record.recent[0], record.recent[1]];
        let size = record.recent.into_iter().fold(0.0, f64::max);
        if record.least == 0.0 || size < GAIN * record.least {
            (record.least, record.idle) = (size, 0.0);
        }
    }

    /// Puts it in the place of `state`, if one was kept, and gives its control.
    pub fn restore(
        &mut self,
        problem: &Problem,
        State { macroscopic, f }: &mut State,
    ) -> Option<Control> {
        let control = std::mem::take(&mut self.record).control;
        control.free_size()?;
        let species = problem.each().zip(macroscopic.each_mut()).zip(f);
        for (kept, ((own, macroscopic), f)) in self.species.iter().zip(species) {
            kept.give(&own.grid, macroscopic, f);
        }
        macroscopic.unknowns.values.clone_from(&self.unknowns);
        macroscopic.gather(problem);
        Some(control)
    }

    pub fn add_arrays<'a>(&'a mut self, cells: &Decomposition, arrays: &mut Arrays<'a>) {
        for (number, kept) in self.species.iter_mut().enumerate() {
            arrays.add_cells(Some(number), "best_cells", &mut kept.cells);
            arrays.add_cells(Some(number), "best_reports", &mut kept.reports);
            arrays.add(Some(number), cells, &[("best_deviation", kept.width)], &mut kept.deviation);
        }
        let [record, unknowns] = &mut self.copies;
        arrays.add_global("best_record", bytemuck::cast_slice(&[self.record]), record);
        arrays.add_global("best_unknowns", &self.unknowns, unknowns);
    }

    /// After its arrays have been read. Collective.
    pub fn recover(&mut self) {
        self.copies[0].recover(bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.record)));
        self.copies[1].recover(&mut self.unknowns);
    }
}

impl Kept {
    fn take(&mut self, grid: &VelocityGrid, macroscopic: &MacroscopicState, f: &[f64]) {
        self.cells.copy_from_slice(&macroscopic.cells);
        self.reports.copy_from_slice(&macroscopic.reports);
        let cells =
            (self.deviation.par_chunks_mut(self.width), f.par_chunks(grid.size()), &self.cells);
        cells.into_par_iter().for_each_init(
            || (Maxwellian::new(grid), vec![0.0; grid.size()]),
            |(maxwellian, h), (kept, f, cell)| {
                maxwellian.set(grid, cell.moments.value, true);
                maxwellian.deviation(grid, f, h);
                let kept: &mut [f32] = bytemuck::cast_slice_mut(kept);
                kept.iter_mut().zip(&*h).for_each(|(kept, &h)| *kept = h as f32);
            },
        );
    }

    fn give(&self, grid: &VelocityGrid, macroscopic: &mut MacroscopicState, f: &mut [f64]) {
        macroscopic.cells.copy_from_slice(&self.cells);
        macroscopic.reports.copy_from_slice(&self.reports);
        let cells =
            (f.par_chunks_mut(grid.size()), self.deviation.par_chunks(self.width), &self.cells);
        cells.into_par_iter().for_each_init(
            || Maxwellian::new(grid),
            |maxwellian, (f, kept, cell)| {
                let kept: &[f32] = bytemuck::cast_slice(kept);
                f.iter_mut().zip(kept).for_each(|(f, &h)| *f = f64::from(h));
                maxwellian.set(grid, cell.moments.value, true);
                maxwellian.add_to(grid, 1.0, f);
                maxwellian.impose(grid, cell.moments.value, f);
            },
        );
    }
}
