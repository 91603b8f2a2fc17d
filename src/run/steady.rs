//! Whether the solution has stopped changing.

use rayon::prelude::*;

use crate::parallel::{ExactSums, World};
use crate::scheme::{Problem, Scheme};
use crate::velocity::Fluxes;

/// The change is measured over every step whose number is a multiple of this.
pub const INTERVAL: u64 = 32;

/// Density, momentum, and the fluxes of momentum and energy. A homogeneous relaxation shows
/// only in the last two.
pub struct Sample(Vec<[f64; 16]>);

impl Sample {
    pub fn of(problem: &Problem, scheme: &dyn Scheme) -> Self {
        let f = scheme.distribution();
        let cells =
            f.par_chunks(problem.grid.size()).zip(&scheme.ledger().cells).map(|(f, cell)| {
                let Fluxes { mass, momentum, energy } = Fluxes::of(&problem.grid, f, [0.0; 3]);
                let mut moments = [cell.moments.value.density(); 16];
                moments[1..].copy_from_slice(
                    [mass, momentum[0], momentum[1], momentum[2], energy].as_flattened(),
                );
                moments
            });
        Self(cells.collect())
    }

    /// The sum of the sizes of the changes since `earlier`, over that of the moments. Collective.
    pub fn relative_change(&self, world: World, earlier: &Self) -> f64 {
        let mut sums = ExactSums::new(2);
        for (now, before) in self.0.as_flattened().iter().zip(earlier.0.as_flattened()) {
            sums.add(0, (now - before).abs());
            sums.add(1, now.abs());
        }
        sums.reduce_during(world, || ());
        sums.total(0) / sums.total(1).max(f64::MIN_POSITIVE)
    }
}
