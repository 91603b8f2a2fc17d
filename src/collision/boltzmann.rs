//! The Boltzmann operator, by the fast spectral method of Mouhot and Pareschi (2006).

use std::sync::Arc;

use super::spectral::largest;
use super::{Collision, carleman, sphere};
use crate::fft::{Multiplier, Product, Spectrum, Transform};
use crate::simd::Buffer;
use crate::simd::loops::{max, sums, update};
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
        if dims == 2 { 8 } else { 19 }
    }

    /// Says why, and what would do, if no quadrature has this many angles.
    pub fn check_angles(self, dims: usize, angles: usize) -> Result<(), String> {
        if dims == 2 && (angles < 4 || !angles.is_multiple_of(2)) {
            return Err(format!(
                "2V needs an even number of angles, at least 4, not {angles}; the default is {}",
                self.default_angles(dims)
            ));
        }
        if dims == 3 && !sphere::has_rule(angles) {
            let counts: Vec<_> = sphere::lebedev_counts().map(|count| count.to_string()).collect();
            return Err(format!(
                "3V has no set of {angles} directions; use {} (the most accurate for their cost) \
                 or any even number from {}",
                counts.join(", "),
                sphere::FEWEST_IN_RINGS
            ));
        }
        Ok(())
    }
}

struct Tables {
    grid: VelocityGrid,
    gain: Vec<Product>,
    loss: Multiplier,
}

#[derive(Clone)]
pub struct Boltzmann {
    tables: Arc<Tables>,
    transform: Transform,
    spectrum: Spectrum,
    f: Buffer,
    rate: Buffer,
    frequency: Buffer,
    has_loss_floor: bool,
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
        let (pairs, images): (Vec<_>, Vec<_>) =
            carleman::gain_pairs(grid, &transform, kernel, angles).into_iter().unzip();
        // With the same quadrature as the gain, the loss conserves mass to rounding.
        let loss = |mode: usize| pairs.iter().map(|[a, b]| a[mode] * b[mode]).sum::<f64>();
        let loss = transform.multipliers([(0..pairs[0][0].len()).map(loss).collect()]).remove(0);
        let factors = transform.multipliers(pairs.into_iter().flatten());
        let gain = factors.as_chunks().0.iter().cloned().zip(images);
        let gain = gain.map(|(factors, image)| Product { factors, image }).collect();
        let tables = Arc::new(Tables { grid: grid.clone(), gain, loss });
        let [f, rate, frequency] = std::array::from_fn(|_| Buffer::zeros(grid.size()));
        Self {
            tables,
            spectrum: transform.spectrum(),
            transform,
            f,
            rate,
            frequency,
            has_loss_floor: false,
        }
    }

    /// The cut of the kernel leaves the corners of the box almost without collisions, and under the
    /// penalty of the two-step scheme, waves grow there. The floor keeps the loss frequency above
    /// half its mean over f. By the triangle inequality, that of the uncut kernel is never below it.
    pub fn with_loss_floor(self, has_loss_floor: bool) -> Self {
        Self { has_loss_floor, ..self }
    }

    /// Bytes of shared tables, before symmetries save some, and of scratch for each thread.
    pub fn memory(grid: &VelocityGrid, angles: usize) -> (u64, u64) {
        let (multiplier, scratch) = Transform::memory(grid.points());
        let factors = if grid.dims() == 2 { angles } else { 2 * angles };
        (multiplier * (factors as u64 + 1), scratch + 2 * multiplier + 3 * 8 * grid.size() as u64)
    }

    /// Sets `out` to `Q(f)`, and returns the largest loss frequency.
    pub fn apply(&mut self, f: &[f64], out: &mut [f64]) -> f64 {
        self.transform.import(f, &mut self.f);
        self.collide(false, |_| 0.0);
        self.transform.export(&self.rate, out);
        largest(&self.frequency)
    }

    /// `self.rate = start(self.rate) + Q(self.f)`. Leaves the loss frequency of f.
    fn collide(&mut self, is_maxwellian: bool, start: impl Fn(f64) -> f64) {
        self.transform.forward(&self.f, &mut self.spectrum);
        self.transform.inverse(&self.tables.loss, &self.spectrum, &mut self.frequency);
        let mut floor = f64::NEG_INFINITY;
        if self.has_loss_floor {
            let [loss, mass] =
                sums([&self.frequency, &self.f], |[frequency, f]| [frequency * f.abs(), f.abs()]);
            floor = 0.5 * loss / (mass + 1e-300);
        }
        update(&mut self.rate, [&self.frequency, &self.f], move |rate, [frequency, f]| {
            start(rate) - max(frequency, floor) * f
        });
        self.transform.add_products(
            &self.tables.gain,
            &self.spectrum,
            is_maxwellian,
            &mut self.rate,
        );
    }
}

impl Collision for Boltzmann {
    fn evaluate(&mut self, equilibrium: &Maxwellian, deviation: &[f64], out: &mut [f64]) -> f64 {
        equilibrium.fill(&self.tables.grid, out);
        self.transform.import(out, &mut self.f);
        self.collide(true, |_| 0.0);
        update(out, [deviation], |m, [h]| m + h);
        self.transform.import(out, &mut self.f);
        self.collide(false, |at_equilibrium| -at_equilibrium);
        self.transform.export(&self.rate, out);
        largest(&self.frequency)
    }

    fn fork(&self) -> Box<dyn Collision> {
        Box::new(self.clone())
    }
}
