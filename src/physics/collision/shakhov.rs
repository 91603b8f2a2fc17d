//! The model of Shakhov (1968): `Q = nu (S - f)`, with
//! `S = M [1 + (1 - Pr) c.q (|c|^2/T - d - 2) / ((d + 2) p T)]` and q the heat flux.

use std::sync::Arc;

use super::model::{Collision, Model, RegistryEntry, Usage};
use super::power_law::{Keys, stress_rate};
use crate::keys::names;
use crate::simd::loops::update_fused;
use crate::velocity::{Fluxes, Maxwellian, Primitive, VelocityGrid};

pub const ENTRY: RegistryEntry = RegistryEntry {
    name: "shakhov",
    least_dims: 1,
    keys: names::<Keys>,
    read: |reader, table, medium| {
        let keys: Keys = reader.keys(table);
        let (omega, prandtl) = keys.read(reader, medium)?;
        Ok(Arc::new(Shakhov { omega, prandtl, scale: 1.0 }))
    },
};

#[derive(Clone, Copy, Debug)]
struct Shakhov {
    omega: f64,
    prandtl: f64,
    /// The rate at which stress decays at unit density and temperature.
    scale: f64,
}

/// With the viscosity and the Prandtl number of a `model` whose viscosity is a power of the temperature.
pub fn like(model: &dyn Model, dims: usize) -> Arc<dyn Model> {
    let [scale, doubled] = [1.0, 2.0].map(|temperature| {
        model.stress_rate(Primitive { density: 1.0, velocity: [0.0; 3], temperature }, dims)
    });
    Arc::new(Shakhov {
        omega: 1.0 - libm::log2(doubled / scale),
        prandtl: model.prandtl(dims),
        scale,
    })
}

impl Model for Shakhov {
    fn operator(&self, grid: &VelocityGrid, _: Usage) -> Box<dyn Collision> {
        Box::new(OnGrid(*self, grid.clone()))
    }

    fn takes_reduced(&self) -> bool {
        true
    }

    fn stress_rate(&self, gas: Primitive, _: usize) -> f64 {
        self.scale * stress_rate(gas, self.omega)
    }

    fn prandtl(&self, _: usize) -> f64 {
        self.prandtl
    }
}

#[derive(Clone)]
struct OnGrid(Shakhov, VelocityGrid);

impl Collision for OnGrid {
    fn evaluate(&mut self, equilibrium: &Maxwellian, deviation: &[f64], out: &mut [f64]) -> f64 {
        let &mut Self(model @ Shakhov { prandtl, .. }, ref grid) = self;
        let gas = equilibrium.gas();
        let frequency = model.stress_rate(gas, grid.dims());
        let (axes, size) = (grid.plane_axes(), grid.plane_size());
        let order = grid.dims() as f64 + 2.0;
        let coldness = 1.0 / gas.temperature;
        let heat_flux = Fluxes::of_energy(grid, deviation, gas.velocity);
        let [u_across, u_a, u_b] = axes.map(|axis| gas.velocity[axis]);
        for (plane, (out, h)) in
            out.chunks_exact_mut(size).zip(deviation.chunks_exact(size)).enumerate()
        {
            let ((scale, table), [first, second]) =
                (equilibrium.shape(plane), grid.in_plane(plane));
            let factor = scale * frequency * (1.0 - prandtl) * coldness.powi(3) / order;
            let [q_across, q_a, q_b] = axes.map(|axis| factor * heat_flux[axis]);
            let c = grid.across(plane) - u_across;
            let (linear, offset) = (
                c * q_across,
                c * c + equilibrium.hidden_square(grid, plane) - order * gas.temperature,
            );
            update_fused(
                out,
                [h, table, first, second],
                #[inline(always)]
                move |fused, _, [h, m, a, b]| {
                    let (a, b) = (a - u_a, b - u_b);
                    let along = fused.mul_add(a, q_a, fused.mul_add(b, q_b, linear));
                    let excess = fused.mul_add(a, a, fused.mul_add(b, b, offset));
                    fused.mul_add(m * along, excess, -frequency * h)
                },
            );
        }
        frequency * prandtl.max(1.0)
    }

    fn fork(&self) -> Box<dyn Collision> {
        Box::new(self.clone())
    }
}
