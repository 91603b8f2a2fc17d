//! Whether the solution has stopped changing.

use rayon::prelude::*;

use crate::parallel::{Decomposition, ExactSums, World};
use crate::scheme::{Problem, Scheme, StateArray};
use crate::velocity::Fluxes;

/// The change is measured over every step whose number is a multiple of this.
pub const INTERVAL: u64 = 32;

/// The mark is renewed when the time has grown by this factor. Over so long a span, a solution
/// that is still settling has changed faster on average than it does at the end.
const SPAN: f64 = 1.5;

const MOMENTS: usize = 16;

/// Density, momentum, and the fluxes of momentum and energy. A homogeneous relaxation shows
/// only in the last two.
#[derive(Clone, Debug, Default)]
pub struct Sample(Vec<[f64; MOMENTS]>);

impl Sample {
    pub fn of(problem: &Problem, scheme: &dyn Scheme) -> Self {
        let f = scheme.distribution();
        let cells =
            f.par_chunks(problem.grid.size()).zip(&scheme.ledger().cells).map(|(f, cell)| {
                let Fluxes { mass, momentum, energy } = Fluxes::of(&problem.grid, f, [0.0; 3]);
                let mut moments = [cell.moments.value.density(); MOMENTS];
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

/// An earlier sample. Minmod leaves a steady rarefied flow with a slight flicker, whose rate over
/// one step can stay above the tolerance for ever. Over a long span it averages out.
#[derive(Clone, Debug, Default)]
pub struct Mark {
    /// Zero until there is a sample.
    time: f64,
    sample: Sample,
}

impl Mark {
    /// Of its array in a checkpoint, where a site holds the moments and the time.
    pub const NAME: &str = "mark";
    pub const SITE_SIZE: usize = MOMENTS + 1;

    /// If it is due, moves the mark to `now` and gives the mean rate of change on the way. Collective.
    pub fn renew(&mut self, world: World, time: f64, now: Sample) -> Option<f64> {
        if time < SPAN * self.time {
            return None;
        }
        let old = std::mem::replace(self, Self { time, sample: now });
        (old.time > 0.0)
            .then(|| self.sample.relative_change(world, &old.sample) / (time - old.time))
    }

    /// This rank's share of the checkpoint's array, if there is a sample.
    pub fn to_values(&self) -> Option<Vec<f64>> {
        let sites = self.sample.0.iter().flat_map(|moments| moments.iter().chain([&self.time]));
        (self.time > 0.0).then(|| sites.copied().collect())
    }

    /// Collective, since a rank without cells learns the time from the others.
    pub fn from_values(world: World, values: &[f64]) -> Self {
        let sites = values.chunks_exact(Self::SITE_SIZE);
        Self {
            time: world.max(values.last().copied().unwrap_or(0.0)),
            sample: Sample(sites.map(|site| std::array::from_fn(|k| site[k])).collect()),
        }
    }

    pub fn array<'a>(values: &'a mut [f64], decomposition: &'a Decomposition) -> StateArray<'a> {
        StateArray { name: Self::NAME, decomposition, site_size: Self::SITE_SIZE, values }
    }
}
