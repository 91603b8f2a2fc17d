//! Collisions over one step, made stable at any Knudsen number by a penalty.
//!
//! The stiff term is split as `Q = (Q - beta P) + beta P`, with the first part explicit and the
//! second implicit. P is `-I` (Filbet and Jin 2010) or, for the Landau operator, the linear
//! Fokker-Planck operator (Jin and Yan 2011).

use super::extrapolation::Extrapolation;
use super::tails::Tails;
use crate::physics::collision::{Beta, Penalty};
use crate::simd::loops::{update, update_fused};
use crate::velocity::{FokkerPlanck, Maxwellian, VelocityGrid};

/// f as `M + h`.
#[derive(Clone, Copy)]
pub struct Split<'a> {
    pub equilibrium: &'a Maxwellian,
    pub deviation: &'a [f64],
}

/// The penalty that a model asks for, with the scratch memory of one thread.
#[derive(Clone)]
pub struct Relaxer {
    beta: Beta,
    /// Beta over the operator's strength.
    margin: f64,
    diffusion: Option<FokkerPlanck>,
    tails: Option<Tails>,
}

impl Relaxer {
    /// With what a diffusive penalty needs at second order.
    pub fn new(
        penalty: Penalty,
        grid: &VelocityGrid,
        is_multistep: bool,
    ) -> (Self, Option<Extrapolation>) {
        match penalty {
            Penalty::Relaxation(beta) => {
                (Self { beta, margin: 1.0, diffusion: None, tails: None }, None)
            }
            Penalty::Diffusion { gamma } => {
                // At second order, the penalty must exceed 3/4 of the operator.
                let margin = if is_multistep { 1.9 } else { Penalty::DIFFUSION_MARGIN };
                let diffusion = Some(FokkerPlanck::new(grid, gamma >= -2.0));
                let extrapolation =
                    Extrapolation::new(grid, gamma, margin, penalty.stiffness(grid));
                let tails = Tails::new(grid, gamma).filter(|_| is_multistep);
                (Self { beta: Beta::Loss, margin, diffusion, tails }, Some(extrapolation))
            }
        }
    }

    /// The rate at which the penalty of an operator of this strength makes a stress decay.
    pub fn on_stress(&self, equilibrium: &Maxwellian, strength: f64) -> f64 {
        self.margin
            * strength
            * if self.diffusion.is_some() { 2.0 / equilibrium.width() } else { 1.0 }
    }

    /// Adds to `values`, the state after transport, the collisions of a step of `dt / knudsen`:
    ///
    /// `h' = values + (dt/knudsen) [Q(M + h) - Q(M) + beta P (h' - h)]`.
    ///
    /// `values` is a deviation, or with `target` a whole distribution whose deviation is counted
    /// from that Maxwellian. `collisions` are those at `split`, where the operator has this `strength`.
    #[expect(clippy::too_many_arguments)]
    pub fn relax(
        &mut self,
        grid: &VelocityGrid,
        collisions: &mut [f64],
        strength: f64,
        Split { equilibrium, deviation }: Split,
        step: f64,
        target: Option<&Maxwellian>,
        values: &mut [f64],
    ) {
        let bounded = self
            .tails
            .as_mut()
            .map_or(strength, |tails| tails.cap(grid, equilibrium, step, strength, collisions));
        let z = step
            * self.margin
            * match self.beta {
                Beta::Loss => bounded,
                Beta::Ratio => {
                    largest_ratio(collisions, deviation).max(0.75 * strength).min(10.0 * strength)
                }
            };
        // Solving for h' - h spares applying P. The BGK penalty's solve is a division, done in passing.
        let keep = if self.diffusion.is_some() { 1.0 } else { 1.0 / (1.0 + z) };
        let restore = f64::from(self.diffusion.is_none());
        let size = grid.plane_size();
        for (plane, values) in values.chunks_exact_mut(size).enumerate() {
            let (scale, table) = target.map_or((0.0, deviation), |target| target.plane(plane));
            let inputs = [&deviation[plane * size..], &collisions[plane * size..], table];
            update_fused(
                values,
                inputs,
                #[inline(always)]
                move |fused, value, [h, q, m]| {
                    let old = fused.mul_add(scale, m, h);
                    fused.mul_add(keep, fused.mul_add(step, q, value - old), restore * old)
                },
            );
        }
        if let Some(diffusion) = &mut self.diffusion {
            diffusion.solve(grid, equilibrium, z, values);
            update(values, [deviation], |change, [h]| change + h);
            self.tails.iter().for_each(|tails| tails.clear(grid, equilibrium, values));
            if let Some(target) = target {
                target.add_to(grid, 1.0, values);
            }
        }
    }
}

/// The paper's second choice of beta, `max |Q / h|`. Nodes where h is below a hundredth of its
/// largest value are left out, since h has zeros; the caller bounds the rest by the loss frequency.
fn largest_ratio(collisions: &[f64], deviation: &[f64]) -> f64 {
    let threshold = 0.01 * deviation.iter().fold(0.0_f64, |largest, h| largest.max(h.abs()));
    let pairs = collisions.iter().zip(deviation).filter(|(_, h)| h.abs() > threshold);
    pairs.fold(0.0, |largest, (q, h)| largest.max((q / h).abs()))
}
