//! The first guess, for an iteration that has to begin again.

use rayon::prelude::*;

use crate::discrete::{Cell, MacroscopicState, State};
use crate::equation::Problem;
use crate::velocity::{Conserved, Maxwellian, VelocityGrid};

/// Gives f the Maxwellian of the `moments` of each cell that has any.
pub fn fill_maxwellians(
    grid: &VelocityGrid,
    f: &mut [f64],
    moments: impl Fn(usize) -> Option<Conserved> + Sync,
) {
    f.par_chunks_mut(grid.size()).enumerate().for_each_init(
        || Maxwellian::new(grid),
        |maxwellian, (index, f)| {
            let Some(moments) = moments(index) else { return };
            maxwellian.set(grid, moments, true);
            maxwellian.fill(grid, f);
        },
    );
}

pub struct FirstGuess {
    /// Of each species.
    cells: Vec<Vec<Cell>>,
    /// Of the boundaries.
    unknowns: Vec<f64>,
}

impl FirstGuess {
    pub fn of(macroscopic: &MacroscopicState) -> Self {
        Self {
            cells: macroscopic.each().iter().map(|own| own.cells.clone()).collect(),
            unknowns: macroscopic.unknowns.values.clone(),
        }
    }

    /// Puts its Maxwellians in the place of `state`.
    pub fn restore(&self, problem: &Problem, State { macroscopic, f }: &mut State) {
        let species = problem.each().zip(macroscopic.each_mut()).zip(f).zip(&self.cells);
        for (((Problem { grid, .. }, own), f), cells) in species {
            own.cells.copy_from_slice(cells);
            fill_maxwellians(grid, f, |index| Some(cells[index].moments.value));
        }
        macroscopic.unknowns.values.clone_from(&self.unknowns);
        macroscopic.gather(problem);
    }
}
