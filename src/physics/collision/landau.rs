//! The Fokker-Planck-Landau model, for particles that collide by many small deflections.

use std::sync::Arc;

use serde::Deserialize;

use super::model::{Collision, Model, Penalty, Precision, RegistryEntry, Usage};
use super::spectral;
use crate::keys::{Key, Rule, names};
use crate::velocity::{Primitive, VelocityGrid};

const GAMMA: Rule = Rule { wanted: "from -3 to 1", holds: |gamma| (-3.0..=1.0).contains(&gamma) };

#[derive(Deserialize)]
struct Keys {
    gamma: Key<f64>,
}

pub const ENTRY: RegistryEntry = RegistryEntry {
    name: "landau",
    least_dims: 2,
    keys: names::<Keys>,
    read: |reader, table, medium| {
        let keys: Keys = reader.keys(table);
        let gamma = reader.real(&keys.gamma, GAMMA, -3.0)?;
        if reader.species_list.is_some() && (gamma != -3.0 || medium.dims < 3) {
            return Err(table.fault_at(
                if gamma == -3.0 { "model" } else { "gamma" },
                "with [[species]], landau is Coulomb's law: it needs velocity.dims = 3 and gamma = -3",
            ));
        }
        Ok(Arc::new(Landau { gamma }))
    },
};

#[derive(Debug)]
struct Landau {
    gamma: f64,
}

impl Model for Landau {
    fn operator(&self, grid: &VelocityGrid, usage: Usage) -> Box<dyn Collision> {
        match usage.precision {
            Precision::Single => {
                Box::new(spectral::Landau::<f32>::new(grid, self.gamma).used(usage))
            }
            Precision::Double => {
                Box::new(spectral::Landau::<f64>::new(grid, self.gamma).used(usage))
            }
        }
    }

    fn stress_rate(&self, gas: Primitive, dims: usize) -> f64 {
        spectral::stress_rate(gas, dims, (2.0 * dims as f64, self.gamma))
    }

    fn prandtl(&self, dims: usize) -> f64 {
        1.0 - 1.0 / dims as f64
    }

    fn penalty(&self) -> Penalty {
        Penalty::Diffusion { gamma: self.gamma }
    }

    fn memory(&self, grid: &VelocityGrid, precision: Precision) -> (u64, u64) {
        let (field, dims) =
            (spectral::field_bytes(grid.points(), grid, precision), grid.dims() as u64);
        (field / 2 * (dims * (dims + 5) / 2 + 2), field * (dims * (dims + 6) + 12))
    }

    /// The quadrature of the kernel grows with the points of an axis.
    fn work(&self, grid: &VelocityGrid) -> f64 {
        (20 + grid.points().iter().sum::<usize>() / 8) as f64
    }

    fn stress_kernel(&self, dims: usize) -> Option<(f64, f64)> {
        Some((2.0 * dims as f64, self.gamma))
    }
}
