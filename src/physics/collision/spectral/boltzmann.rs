//! The Boltzmann operator, by the fast spectral method of Mouhot and Pareschi (2006).

use std::sync::Arc;

use super::carleman;
use super::kernel::Kernel;
use super::modes::largest;
use super::reach::{Padding, padded_points, truncation_radius};
use crate::fft::{Multiplier, Product, Spectrum, Transform};
use crate::physics::collision::model::Collision;
use crate::simd::Buffer;
use crate::simd::loops::{max, sums, update};
use crate::velocity::{Maxwellian, VelocityGrid};

struct Tables {
    grid: VelocityGrid,
    padding: Option<Padding>,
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
    /// Row-major values on the padded grid, if there is one.
    padded: Buffer,
    has_loss_floor: bool,
    /// That of the last evaluation.
    floor: f64,
}

impl Boltzmann {
    /// `angles` must pass [`Kernel::check_angles`], and in 2V the kernel must be Maxwell's.
    pub fn new(grid: &VelocityGrid, kernel: Kernel, angles: usize) -> Self {
        Self::with_transform(grid, kernel, angles, Transform::new(&padded_points(grid)))
    }

    /// The transform is that of the padded grid.
    pub fn with_transform(
        grid: &VelocityGrid,
        kernel: Kernel,
        angles: usize,
        transform: Transform,
    ) -> Self {
        assert!(grid.dims() == 3 || (grid.dims() == 2 && kernel == Kernel::Maxwell));
        let (padding, radius) = (Padding::new(grid), truncation_radius(grid));
        let outer = padding.as_ref().map_or(grid, |padding| &padding.outer);
        let (pairs, images): (Vec<_>, Vec<_>) =
            carleman::gain_pairs(outer, &transform, radius, kernel, angles).into_iter().unzip();
        // With the same quadrature as the gain, the loss conserves mass to rounding.
        let loss = |mode: usize| pairs.iter().map(|[a, b]| a[mode] * b[mode]).sum::<f64>();
        let loss = transform.multipliers([(0..pairs[0][0].len()).map(loss).collect()]).remove(0);
        let factors = transform.multipliers(pairs.into_iter().flatten());
        let gain = factors.as_chunks().0.iter().cloned().zip(images);
        let gain = gain.map(|(factors, image)| Product { factors, image }).collect();
        let [f, rate, frequency] = std::array::from_fn(|_| Buffer::zeros(outer.size()));
        let padded = Buffer::zeros(if padding.is_some() { outer.size() } else { 0 });
        let tables = Arc::new(Tables { grid: grid.clone(), padding, gain, loss });
        Self {
            tables,
            spectrum: transform.spectrum(),
            transform,
            f,
            rate,
            frequency,
            padded,
            has_loss_floor: false,
            floor: 0.0,
        }
    }

    /// The cut of the kernel leaves the corners of the box almost without collisions, and under the
    /// penalty of the two-step scheme, waves grow there. The floor keeps the loss frequency above
    /// half its mean over f. By the triangle inequality, that of the uncut kernel is never below it.
    /// The mass that it takes is given back in proportion to f.
    pub fn with_loss_floor(self, has_loss_floor: bool) -> Self {
        Self { has_loss_floor, ..self }
    }

    /// Bytes of shared tables, before symmetries save some, and of scratch for each thread.
    pub fn memory(grid: &VelocityGrid, angles: usize) -> (u64, u64) {
        let points = padded_points(grid);
        let (multiplier, scratch) = Transform::memory(&points);
        let field = 8 * points.iter().product::<usize>() as u64;
        let padding = if points == grid.points() { 0 } else { field };
        let factors = if grid.dims() == 2 { angles } else { 2 * angles };
        let tables = multiplier.saturating_mul(factors as u64 + 1).saturating_add(2 * padding);
        (tables, scratch + 2 * multiplier + 3 * field + padding)
    }

    /// Sets `out` to `Q(f)`, and returns the largest loss frequency.
    pub fn apply(&mut self, f: &[f64], out: &mut [f64]) -> f64 {
        self.import(f);
        self.collide(false, |_| 0.0);
        self.export(out);
        largest(&self.frequency)
    }

    fn import(&mut self, f: &[f64]) {
        let Some(padding) = &self.tables.padding else {
            return self.transform.import(f, &mut self.f);
        };
        padding.pad(f, &mut self.padded);
        self.transform.import(&self.padded, &mut self.f);
    }

    fn export(&mut self, rate: &mut [f64]) {
        let Some(padding) = &self.tables.padding else {
            return self.transform.export(&self.rate, rate);
        };
        self.transform.export(&self.rate, &mut self.padded);
        padding.fold(&self.padded, rate);
    }

    /// `self.rate = start(self.rate) + Q(self.f)`. Leaves the loss frequency of f.
    fn collide(&mut self, is_maxwellian: bool, start: impl Fn(f64) -> f64) {
        self.transform.forward(&self.f, &mut self.spectrum);
        self.transform.inverse(&self.tables.loss, &self.spectrum, &mut self.frequency);
        let fields = [&*self.frequency, &*self.f];
        if self.has_loss_floor {
            let [loss, mass] = sums(fields, |[frequency, f]| [frequency * f.abs(), f.abs()]);
            let floor = 0.5 * loss / (mass + 1e-300);
            self.floor = floor;
            let [taken] = sums(fields, move |[frequency, f]| [max(floor - frequency, 0.0) * f]);
            let refund = taken / (mass + 1e-300);
            update(&mut self.rate, fields, move |rate, [frequency, f]| {
                start(rate) - max(frequency, floor) * f + refund * f.abs()
            });
        } else {
            update(&mut self.rate, fields, move |rate, [frequency, f]| start(rate) - frequency * f);
        }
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
        self.import(out);
        self.collide(true, |_| 0.0);
        update(out, [deviation], |m, [h]| m + h);
        self.import(out);
        self.collide(false, |at_equilibrium| -at_equilibrium);
        self.export(out);
        largest(&self.frequency)
    }

    fn frequencies(&mut self, out: &mut [f64]) -> bool {
        match &self.tables.padding {
            None => self.transform.export(&self.frequency, out),
            Some(padding) => {
                self.transform.export(&self.frequency, &mut self.padded);
                padding.crop(&self.padded, out);
            }
        }
        let floor = max(self.floor, 0.0);
        update(out, [], move |frequency, []| max(frequency, floor));
        true
    }

    fn fork(&self) -> Box<dyn Collision> {
        Box::new(self.clone())
    }
}
