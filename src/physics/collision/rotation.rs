//! Molecules that rotate, under any model of their elastic collisions.
//!
//! Beside f there is g, the energy of rotation at each velocity (Rykov 1975; for Boltzmann, Wu, White,
//! Scanlon, Reese and Zhang 2015). With e its mean for a unit mass, M the equilibrium, in which e is
//! `e_M`, and `M_t` the Maxwellian at the temperature of translation:
//!
//! `Q_f = Q_elastic(f) + x (M - M_t)`,
//! `Q_g = e Q_f - r (g - e f) + x (e_M - e) M`.
//!
//! So x is the rate of Jeans's equation, the collision frequency over the collision number, and r is
//! that at which rotation's own flux of heat decays. Neither changes the viscosity.

use std::sync::Arc;

use super::model::{Collision, Model, Penalty, Precision, Usage};
use crate::physics::species::{Species, collisions_per_relaxation};
use crate::simd::Buffer;
use crate::simd::loops::{max, sums, update};
use crate::velocity::{Conserved, Maxwellian, Primitive, VelocityGrid};

/// How far rotation's conductivity exceeds that of a unit Prandtl number, over how far translation's
/// does. With the 2/3 of translation, it gives a diatomic gas the 0.72 of nitrogen.
const EXCESS: f64 = 2.0 / 9.0;

/// How far the whole gas's inverse Prandtl number exceeds one, over how far translation's does.
pub fn conduction_share(rotational_dof: usize) -> f64 {
    (5.0 + EXCESS * rotational_dof as f64) / (5.0 + rotational_dof as f64)
}

#[derive(Clone, Debug)]
pub struct Rotating {
    elastic: Arc<dyn Model>,
    /// x and r, over the rate at which stress decays.
    rates: [f64; 2],
}

impl Rotating {
    pub fn new(elastic: Arc<dyn Model>, species: &Species) -> Self {
        let exchange = collisions_per_relaxation(species.omega) / species.rotational_collisions;
        Self {
            rates: [exchange, 1.0 / (1.0 + EXCESS * (elastic.prandtl(3).recip() - 1.0))],
            elastic,
        }
    }

    /// What collisions do to rotation alone, where they relax stress at a unit rate.
    pub fn inelastic(species: &Species) -> Self {
        Self::new(Arc::new(Idle), species)
    }
}

/// Elastic collisions that are left to another operator.
#[derive(Clone, Debug)]
struct Idle;

impl Model for Idle {
    fn operator(&self, _: &VelocityGrid, _: Usage) -> Box<dyn Collision> {
        self.fork()
    }

    fn stress_rate(&self, _: Primitive, _: usize) -> f64 {
        1.0
    }

    fn prandtl(&self, _: usize) -> f64 {
        2.0 / 3.0
    }
}

impl Collision for Idle {
    fn evaluate(&mut self, _: &Maxwellian, _: &[f64], out: &mut [f64]) -> f64 {
        out.fill(0.0);
        0.0
    }

    fn fork(&self) -> Box<dyn Collision> {
        Box::new(Self)
    }
}

impl Model for Rotating {
    /// On a grid without g, the elastic one.
    fn operator(&self, grid: &VelocityGrid, usage: Usage) -> Box<dyn Collision> {
        let plain = grid.clone().with_rotation(0);
        let elastic = self.elastic.operator(&plain, usage);
        if grid.rotational_dof() == 0 {
            return elastic;
        }
        let work = Work {
            model: self.clone(),
            grid: grid.clone(),
            translation: Maxwellian::new(&plain),
            deviation: Buffer::zeros(plain.size()),
            plain,
            least_frequency: 0.0,
        };
        Box::new(OnGrid(elastic, work))
    }

    fn stand_in(&self, dims: usize) -> Option<Arc<dyn Model>> {
        Some(Arc::new(Self { elastic: self.elastic.stand_in(dims)?, ..*self }))
    }

    fn takes_reduced(&self) -> bool {
        self.elastic.takes_reduced()
    }

    fn stress_rate(&self, gas: Primitive, dims: usize) -> f64 {
        self.elastic.stress_rate(gas, dims)
    }

    fn prandtl(&self, dims: usize) -> f64 {
        self.elastic.prandtl(dims)
    }

    fn rotation_rates(&self) -> [f64; 2] {
        self.rates
    }

    fn penalty(&self) -> Penalty {
        self.elastic.penalty()
    }

    fn memory(&self, grid: &VelocityGrid, precision: Precision) -> (u64, u64) {
        self.elastic.memory(grid, precision)
    }

    fn work(&self, grid: &VelocityGrid) -> f64 {
        self.elastic.work(grid)
    }

    fn angles(&self) -> Option<usize> {
        self.elastic.angles()
    }

    fn lighter(&self, dims: usize) -> Option<Arc<dyn Model>> {
        Some(Arc::new(Self { elastic: self.elastic.lighter(dims)?, ..*self }))
    }

    fn stress_kernel(&self, dims: usize) -> Option<(f64, f64)> {
        self.elastic.stress_kernel(dims)
    }
}

#[derive(Clone)]
struct Work {
    model: Rotating,
    grid: VelocityGrid,
    /// The same without g.
    plain: VelocityGrid,
    /// `M_t`, and f less it.
    translation: Maxwellian,
    deviation: Buffer,
    /// The larger of the last x and r.
    least_frequency: f64,
}

struct OnGrid(Box<dyn Collision>, Work);

impl Collision for OnGrid {
    fn evaluate(&mut self, equilibrium: &Maxwellian, h: &[f64], out: &mut [f64]) -> f64 {
        let Self(elastic, Work { model, grid, plain, translation, deviation, least_frequency }) =
            self;
        let ((h_f, h_g), (out_f, out_g)) =
            (h.split_at(plain.size()), out.split_at_mut(plain.size()));
        let (gas, unit, size) = (equilibrium.gas(), grid.energy_unit(), grid.plane_size());
        // `e - e_M`. In a near vacuum it is a ratio of round-off, so both energies are kept positive.
        let settled = 0.5 * grid.rotational_dof() as f64 * gas.temperature;
        let excess = unit * grid.weight() * sums([h_g], |[h]| [h])[0] / gas.density.max(1e-150);
        let excess = excess.max(-settled).min(1.49 * gas.temperature);
        let moving = Primitive { temperature: gas.temperature - excess / 1.5, ..gas };
        translation.set(
            plain,
            Conserved::of_gas(Primitive { density: gas.density.max(1e-140), ..moving }, 3),
            true,
        );
        let tables = |plane: usize| [equilibrium.plane(plane), translation.plane(plane)];
        for (plane, deviation) in deviation.chunks_exact_mut(size).enumerate() {
            let [(a, m), (b, m_t)] = tables(plane);
            update(deviation, [&h_f[plane * size..], m, m_t], move |_, [h, m, m_t]| {
                h + (a * m - b * m_t)
            });
        }
        let strength = elastic.evaluate(translation, deviation, out_f);

        let [x, r] = model.rates.map(|rate| rate * model.stress_rate(moving, 3));
        let (e, gap) = ((settled + excess) / unit, (r - x) * excess / unit);
        update(out_f, [deviation, h_f], move |q, [h_t, h]| q + x * (h_t - h));
        for (plane, out_g) in out_g.chunks_exact_mut(size).enumerate() {
            let (start, (scale, table)) = (plane * size, equilibrium.plane(plane));
            update(
                out_g,
                [&out_f[start..], &h_f[start..], &h_g[start..], table],
                move |_, [q, h_f, h_g, m]| e * (q + r * h_f) - r * h_g + gap * scale * m,
            );
        }
        *least_frequency = x.max(r);
        strength.max(*least_frequency)
    }

    fn frequencies(&mut self, out: &mut [f64]) -> bool {
        let ((f, g), least) = (out.split_at_mut(self.1.plain.size()), self.1.least_frequency);
        let varies = self.0.frequencies(f);
        if varies {
            update(g, [f], move |_, [frequency]| max(frequency, least));
        }
        varies
    }

    fn fork(&self) -> Box<dyn Collision> {
        Box::new(Self(self.0.fork(), self.1.clone()))
    }
}
