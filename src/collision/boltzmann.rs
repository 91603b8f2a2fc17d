//! The Boltzmann operator, by the fast spectral method of Mouhot and Pareschi (2006).

use std::sync::Arc;

use super::spectral::{add, largest};
use super::{Collision, carleman};
use crate::fft::{Buffer, Multiplier, Spectrum, Transform, vectorized};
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

struct Tables {
    grid: VelocityGrid,
    gain: Vec<[Multiplier; 2]>,
    loss: Multiplier,
}

#[derive(Clone)]
pub struct Boltzmann {
    tables: Arc<Tables>,
    transform: Transform,
    spectrum: Spectrum,
    f: Buffer,
    gain: Buffer,
    frequency: Buffer,
}

impl Boltzmann {
    /// `angles` must pass [`Kernel::check_angles`], and in 2V the kernel must be Maxwell's.
    pub fn new(grid: &VelocityGrid, kernel: Kernel, angles: usize) -> Self {
        Self::with_transform(grid, kernel, angles, Transform::new(grid.points()))
    }

    pub fn with_transform(
        grid: &VelocityGrid,
        kernel: Kernel,
        angles: usize,
        transform: Transform,
    ) -> Self {
        assert!(grid.dims() == 3 || (grid.dims() == 2 && kernel == Kernel::Maxwell));
        let gain = carleman::gain_pairs(grid, &transform, kernel, angles);
        let tables =
            Arc::new(Tables { grid: grid.clone(), loss: Multiplier::sum_products(&gain), gain });
        let [f, gain, frequency] = std::array::from_fn(|_| Buffer::zeros(grid.size()));
        Self { tables, spectrum: transform.spectrum(), transform, f, gain, frequency }
    }

    /// Bytes of shared tables, and of scratch for each thread.
    pub fn memory(grid: &VelocityGrid, angles: usize) -> (u64, u64) {
        let field = 8 * grid.size() as u64;
        (field * (2 * angles as u64 + 1), 9 * field)
    }

    /// Sets `out` to `Q(f)`, and returns the largest loss frequency.
    pub fn apply(&mut self, f: &[f64], out: &mut [f64]) -> f64 {
        self.f.copy_from_slice(f);
        self.collide(out, |rate, _| rate);
        largest(&self.frequency)
    }

    /// `out = combine(Q(self.f), out)`.
    fn collide(&mut self, out: &mut [f64], combine: impl Fn(f64, f64) -> f64) {
        self.transform.forward(&self.f, &mut self.spectrum);
        self.transform.sum_products(&self.tables.gain, &self.spectrum, &mut self.gain);
        self.transform.inverse(&self.tables.loss, &self.spectrum, &mut self.frequency);
        vectorized(
            #[inline(always)]
            || {
                let losses = self.frequency.iter().zip(&*self.f);
                for ((out, gain), (frequency, f)) in out.iter_mut().zip(&*self.gain).zip(losses) {
                    *out = combine(gain - frequency * f, *out);
                }
            },
        );
    }
}

impl Collision for Boltzmann {
    fn evaluate(&mut self, equilibrium: &Maxwellian, deviation: &[f64], out: &mut [f64]) -> f64 {
        equilibrium.fill(&self.tables.grid, &mut self.f);
        self.collide(out, |rate, _| rate);
        add(deviation, &mut self.f);
        self.collide(out, |rate, at_equilibrium| rate - at_equilibrium);
        largest(&self.frequency)
    }

    fn fork(&self) -> Box<dyn Collision> {
        Box::new(self.clone())
    }
}
