//! The macroscopic update of several species: that of their total, which conserves exactly, is shared out.

use super::macroscopic::{Cell, Stride, Update};
use crate::equation::Problem;
use crate::physics::{BySpecies, Each};
use crate::velocity::Conserved;

/// The macroscopic update of a cell of several species. Each has its `gains`, amended so that together they
/// gain what the `total` does.
///
/// Without a field the amendment is round-off, and where they count their own work there is none. Otherwise it is the work on the
/// current that numerical diffusion carries, and goes by the square of the plasma frequency: a cold beam of ions could
/// not bear it.
pub fn advance_species<'a>(
    problem: &Problem,
    stride: Stride,
    total: &mut Cell,
    update: &Update,
    densities: impl Iterator<Item = f64>,
    species: impl Iterator<Item = (&'a mut Cell, Conserved)>,
) {
    let remembered = total.moments.change * stride.memory;
    total.advance(stride, update);
    let mut shares = Each::<f64>::default();
    for ((share, own), density) in shares.iter_mut().zip(problem.each()).zip(densities) {
        let is_worked_on = own.field.is_some() && problem.each().any(|it| it.response() > 0.0);
        *share = density.max(1e-200)
            * if is_worked_on { own.response() } else { f64::from(!own.is_fixed) };
    }
    let species: BySpecies<_> = species.collect();
    // The round-off of ions would be more than all that the electrons of a sheath have.
    if update.given.is_some() {
        return species
            .into_iter()
            .for_each(|(cell, gain)| cell.moments.advance(stride.memory, gain));
    }
    let gains = species.iter().map(|&(_, gain)| gain);
    let missing = gains.fold(total.moments.change - remembered, |missing, gain| missing - gain);
    let sum: f64 = shares.iter().sum();
    for ((cell, mut gain), share) in species.into_iter().zip(shares) {
        (1..5).for_each(|k| gain.0[k] += missing.0[k] * (share / sum));
        cell.moments.advance(stride.memory, gain);
    }
}
