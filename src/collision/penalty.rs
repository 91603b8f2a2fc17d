//! Collisions over one step, made stable at any Knudsen number by a penalty.
//!
//! The stiff term is split as `Q = (Q - beta P) + beta P`, with the first part explicit and the
//! second implicit. P is `-I` (Filbet and Jin 2010) or, for the Landau operator, the linear
//! Fokker-Planck operator (Jin and Yan 2011).

use std::f64::consts::PI;

use super::fokker_planck::FokkerPlanck;
use super::{Beta, Collision, Extrapolation, Model};
use crate::simd::Buffer;
use crate::simd::loops::{update, update_fused};
use crate::velocity::{Maxwellian, VelocityGrid};

#[derive(Clone)]
struct LandauParts {
    gamma: f64,
    penalty: FokkerPlanck,
}

/// An operator with its penalty and the scratch memory of one thread.
pub struct Collider {
    operator: Box<dyn Collision>,
    beta: Beta,
    /// Beta over the operator's strength.
    margin: f64,
    landau: Option<LandauParts>,
    /// The largest decay rate of the operator over its strength.
    stiffness: f64,
    collisions: Buffer,
}

impl Clone for Collider {
    fn clone(&self) -> Self {
        Self {
            operator: self.operator.fork(),
            landau: self.landau.clone(),
            collisions: self.collisions.clone(),
            ..*self
        }
    }
}

impl Collider {
    /// `None` where the model has no collisions.
    pub fn new(model: Model, grid: &VelocityGrid, time_order: usize) -> Option<Self> {
        let mut collider = Self {
            operator: model.operator(grid, time_order)?,
            beta: if let Model::Boltzmann { beta, .. } = model { beta } else { Beta::Loss },
            margin: 1.0,
            landau: None,
            stiffness: 1.0,
            collisions: Buffer::zeros(grid.size()),
        };
        if let Model::Landau { gamma } = model {
            collider.landau =
                Some(LandauParts { gamma, penalty: FokkerPlanck::new(grid, gamma >= -2.0) });
            // The penalty must exceed 1/2 of the operator in every mode, and 3/4 at second order.
            // On the shortest waves a spectral second derivative is pi^2/4 times a differenced one.
            collider.margin = if time_order == 1 { 1.3 } else { 1.9 };
            collider.stiffness =
                (0..grid.dims()).map(|axis| (PI / grid.spacing(axis)).powi(2)).sum();
        }
        Some(collider)
    }

    /// `Q(M + h) - Q(M)`, and a bound on the rate at which it changes h.
    pub fn evaluate(&mut self, equilibrium: &Maxwellian, deviation: &[f64]) -> (&mut [f64], f64) {
        let strength = self.collide(equilibrium, deviation);
        (&mut self.collisions, strength * self.stiffness)
    }

    /// The rate at which the penalty makes a stress decay.
    pub fn penalty_on_stress(&mut self, equilibrium: &Maxwellian, deviation: &[f64]) -> f64 {
        let eigenvalue = if self.landau.is_some() { 2.0 / equilibrium.width() } else { 1.0 };
        eigenvalue * self.margin * self.collide(equilibrium, deviation)
    }

    /// Room for one distribution, free until the next evaluation.
    pub fn scratch(&mut self) -> &mut [f64] {
        &mut self.collisions
    }

    /// Fills `collisions`, and gives the operator's strength.
    fn collide(&mut self, equilibrium: &Maxwellian, deviation: &[f64]) -> f64 {
        self.operator.evaluate(equilibrium, deviation, &mut self.collisions).max(0.0)
    }

    /// What a diffusive penalty needs at second order.
    pub fn extrapolation(&self, grid: &VelocityGrid) -> Option<Extrapolation> {
        Some(Extrapolation::new(grid, self.landau.as_ref()?.gamma, self.margin, self.stiffness))
    }

    /// Adds to `values`, the state after transport, the collisions of a step of `dt / knudsen`:
    ///
    /// `h' = values + (dt/knudsen) [Q(M + h) - Q(M) + beta P (h' - h)]`.
    ///
    /// `values` is a deviation, or with `target` a whole distribution whose deviation is counted
    /// from that Maxwellian. Returns the rate of `evaluate`.
    pub fn relax(
        &mut self,
        grid: &VelocityGrid,
        (equilibrium, deviation): (&Maxwellian, &[f64]),
        step: f64,
        target: Option<&Maxwellian>,
        values: &mut [f64],
    ) -> f64 {
        let strength = self.collide(equilibrium, deviation);
        let z = step
            * self.margin
            * match self.beta {
                Beta::Loss => strength,
                Beta::Ratio => largest_ratio(&self.collisions, deviation)
                    .max(0.75 * strength)
                    .min(10.0 * strength),
            };
        // Solving for h' - h spares applying P. The BGK penalty's solve is a division, done in passing.
        let keep = if self.landau.is_some() { 1.0 } else { 1.0 / (1.0 + z) };
        let restore = f64::from(self.landau.is_none());
        let size = grid.plane_size();
        for (plane, values) in values.chunks_exact_mut(size).enumerate() {
            let (scale, table) = target.map_or((0.0, deviation), |target| target.plane(plane));
            let inputs = [&deviation[plane * size..], &self.collisions[plane * size..], table];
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
        if let Some(landau) = &mut self.landau {
            landau.penalty.solve(grid, equilibrium, z, values);
            update(values, [deviation], |change, [h]| change + h);
            if let Some(target) = target {
                target.add_to(grid, 1.0, values);
            }
        }
        strength * self.stiffness
    }
}

/// The paper's second choice of beta, `max |Q / h|`. Nodes where h is below a hundredth of its
/// largest value are left out, since h has zeros; the caller bounds the rest by the loss frequency.
fn largest_ratio(collisions: &[f64], deviation: &[f64]) -> f64 {
    let threshold = 0.01 * deviation.iter().fold(0.0_f64, |largest, h| largest.max(h.abs()));
    let pairs = collisions.iter().zip(deviation).filter(|(_, h)| h.abs() > threshold);
    pairs.fold(0.0, |largest, (q, h)| largest.max((q / h).abs()))
}
