//! The Fokker-Planck-Landau operator.

use super::Collision;
use crate::velocity::{Maxwellian, VelocityGrid};

#[derive(Clone)]
pub struct Landau;

impl Landau {
    pub fn new(_grid: &VelocityGrid, _gamma: f64) -> Self {
        Self
    }

    /// Bytes of shared tables, and of scratch for each thread.
    pub fn memory(_grid: &VelocityGrid) -> (u64, u64) {
        (0, 0)
    }
}

impl Collision for Landau {
    fn evaluate(&mut self, _: &Maxwellian, _: &[f64], _: &mut [f64]) -> f64 {
        unimplemented!()
    }

    fn fork(&self) -> Box<dyn Collision> {
        Box::new(self.clone())
    }
}
