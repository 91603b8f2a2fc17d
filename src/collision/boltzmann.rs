//! The Boltzmann operator, by the fast spectral method of Mouhot and Pareschi (2006).

use super::Collision;
use crate::velocity::{Maxwellian, VelocityGrid};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kernel {
    Maxwell,
    HardSphere,
    Vhs { omega: f64 },
}

impl Kernel {
    /// The value of `angles` where a case gives none.
    pub fn default_angles(self, dims: usize) -> usize {
        if dims == 2 { 8 } else { 32 }
    }

    /// Says why, and what would do, if no quadrature has this many angles.
    pub fn check_angles(self, dims: usize, angles: usize) -> Result<(), String> {
        let _ = (dims, angles);
        Ok(())
    }
}

#[derive(Clone)]
pub struct Boltzmann;

impl Boltzmann {
    pub fn new(_grid: &VelocityGrid, _kernel: Kernel, _angles: usize) -> Self {
        Self
    }

    /// Bytes of shared tables, and of scratch for each thread.
    pub fn memory(_grid: &VelocityGrid, _angles: usize) -> (u64, u64) {
        (0, 0)
    }
}

impl Collision for Boltzmann {
    fn evaluate(&mut self, _: &Maxwellian, _: &[f64], _: &mut [f64]) -> f64 {
        unimplemented!()
    }

    fn fork(&self) -> Box<dyn Collision> {
        Box::new(self.clone())
    }
}
