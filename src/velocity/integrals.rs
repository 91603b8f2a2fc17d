//! The moments, entropy and negative mass of a distribution.

use super::{Conserved, MomentSums, VelocityGrid};
use crate::simd::elementary::{ln_from, reduced, twice_artanh};
use crate::simd::loops::{Sums, max, min, sums, update, update_fused};

/// What the history and the guards want to know of a distribution.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Integrals {
    pub moments: Conserved,
    /// `<f ln f>` over the nodes where f is positive, and the like for rotation at its own temperature.
    pub entropy: f64,
    /// `<|f|>` over the nodes where f is negative.
    pub negative_mass: f64,
}

impl Integrals {
    pub fn of(grid: &VelocityGrid, f: &[f64]) -> Self {
        let mut sums = IntegralSums::ZERO;
        for (plane, values) in f.chunks_exact(grid.plane_size()).enumerate() {
            sums.add_plane(grid, plane, values);
        }
        sums.total(grid)
    }
}

/// The integrals of a distribution that comes plane by plane.
#[repr(C, align(64))]
pub(super) struct IntegralSums {
    logarithms: [f64; PIECE],
    moments: MomentSums,
    /// The entropy, and the sum of the negative values.
    others: Sums<2>,
    /// The sum of g.
    rotation: f64,
}

/// Logarithms are taken this many at a time.
const PIECE: usize = 256;

impl IntegralSums {
    pub const ZERO: Self = Self {
        logarithms: [0.0; PIECE],
        moments: MomentSums::ZERO,
        others: Sums::ZERO,
        rotation: 0.0,
    };

    pub fn add_plane(&mut self, grid: &VelocityGrid, plane: usize, values: &[f64]) {
        self.moments.add_plane(grid, plane, values);
        if plane >= grid.plane_count() {
            return self.rotation += sums([values], |[g]| [g])[0];
        }
        if let Some((constant, table)) = grid.log_shares(plane) {
            self.others.add(
                [values, table],
                move |_, [f, log]| [(max(f, 0.0), -(constant + log))],
                |[sum]| [sum, 0.0],
            );
        }
        for values in values.chunks(PIECE) {
            let logarithms = &mut self.logarithms[..values.len()];
            update(logarithms, [values], |_, [f]| reduced(f));
            update_fused(
                logarithms,
                [],
                #[inline(always)]
                |fused, s, []| twice_artanh(fused, s),
            );
            self.others.add(
                [values, logarithms],
                #[inline(always)]
                |fused, [f, ln_m]| [(max(f, 0.0), ln_from(fused, f, ln_m)), (min(f, 0.0), 1.0)],
                |sums| sums,
            );
        }
    }

    pub fn total(&self, grid: &VelocityGrid) -> Integrals {
        let [entropy, negative] = self.others.totals().map(|sum| sum * grid.weight());
        let (moments, half) = (self.moments.total(grid), 0.5 * grid.rotational_dof() as f64);
        let (mass, energy) =
            (moments.density(), self.rotation * grid.weight() * grid.rotational_unit());
        let rotation = if mass > 0.0 && energy > 0.0 {
            half * mass * (energy / (half * mass)).ln()
        } else {
            0.0
        };
        Integrals { moments, entropy: entropy - rotation, negative_mass: -negative }
    }
}
