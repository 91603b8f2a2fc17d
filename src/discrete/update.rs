//! The macroscopic update of several species: that of their total, which conserves exactly, is shared out.

use super::macroscopic::{Cell, Stride, Update};
use crate::equation::Problem;
use crate::physics::{BySpecies, Each};
use crate::velocity::Conserved;

/// The macroscopic update of a cell of several species. Each has its `gains`, amended so that together they
/// gain what the `total` does.
///
/// Without a field the amendment is round-off. With one it is the work on the current that numerical diffusion
/// carries, and goes by the square of the plasma frequency: a cold beam of ions could not bear it.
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
        *share = density.max(1e-200) * if own.field.is_some() { own.charge.powi(2) } else { 1.0 };
    }
    let species: BySpecies<_> = species.collect();
    let gains = species.iter().map(|&(_, gain)| gain);
    let missing = gains.fold(total.moments.change - remembered, |missing, gain| missing - gain);
    let sum: f64 = shares.iter().sum();
    for ((cell, mut gain), share) in species.into_iter().zip(shares) {
        (1..5).for_each(|k| gain.0[k] += missing.0[k] * (share / sum));
        cell.moments.advance(stride.memory, gain);
    }
}
