//! The Fokker-Planck-Landau operator, `Q = div((A * f) grad f - (A * grad f) f)`, with the
//! convolutions and derivatives taken by Fourier transforms.

use std::f64::consts::PI;
use std::sync::Arc;

use super::landau_kernel::KernelComponent;
use super::modes::{largest, wave_vector};
use super::nyquist::NyquistDamping;
use crate::fft::{Multiplier, Spectrum, Transform};
use crate::physics::collision::model::Collision;
use crate::simd::loops::update;
use crate::simd::{Buffer, vectorized};
use crate::velocity::{Maxwellian, VelocityGrid};

/// The entries that a symmetric matrix is stored as. 2V has the first three.
const ENTRIES: [(usize, usize); 6] = [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1), (2, 2)];

fn entry(row: usize, column: usize) -> usize {
    row.max(column) * (row.max(column) + 1) / 2 + row.min(column)
}

fn entry_count(dims: usize) -> usize {
    dims * (dims + 1) / 2
}

/// The rate at which a unit coefficient damps a mode: `k^2` at the Nyquist wave number, and next to
/// nothing at half of it.
///
/// What the grid does not resolve of the bulk is spread over the box in the shortest waves. The
/// tails hardly diffuse, so it would pile up there, with a large weight in the heat flux.
fn viscosity(grid: &VelocityGrid, mode: [i32; 3]) -> f64 {
    let k = wave_vector(grid, mode);
    let share = |axis: usize| 2.0 * f64::from(mode[axis]) / grid.points()[axis] as f64;
    (0..grid.dims()).map(|axis| k[axis] * k[axis] * share(axis).powi(8)).sum()
}

/// From zero to one: whether the spectrum of M is above 1e-9 of its peak at the Nyquist mode.
/// Viscosity is applied in that measure, so the operator keeps its spectral accuracy.
fn coarseness(grid: &VelocityGrid, temperature: f64) -> f64 {
    let spacing = (0..grid.dims()).map(|axis| grid.spacing(axis)).fold(0.0, f64::max);
    let left = (-0.5 * temperature * (PI / spacing).powi(2)).exp();
    left / (left + 1e-9)
}

struct Tables {
    grid: VelocityGrid,
    /// The transform of A, entry by entry.
    diffusion: Vec<Multiplier>,
    /// The transform of A, applied to the wave vector.
    drift: Vec<Multiplier>,
    gradient: Vec<Multiplier>,
    identity: Multiplier,
    wave_vector: Vec<Buffer>,
    gamma: f64,
    /// See [`viscosity`].
    viscosity: Buffer,
}

#[derive(Clone)]
pub struct Landau {
    tables: Arc<Tables>,
    transform: Transform,
    spectrum: Spectrum,
    divergence: Spectrum,
    f: Buffer,
    /// `A * f`, entry by entry.
    diffusion: Vec<Buffer>,
    gradient: Vec<Buffer>,
    flux: Vec<Buffer>,
    /// One component of `A * grad f`; after the fluxes, the largest eigenvalue of `A * f`.
    field: Buffer,
    nyquist: NyquistDamping,
    /// The share of the bulk's diffusion that acts on the shortest waves of h everywhere.
    damping: f64,
}

impl Landau {
    /// For a 2V or 3V grid, and gamma from -3 to 1.
    pub fn new(grid: &VelocityGrid, gamma: f64) -> Self {
        Self::with_transform(grid, gamma, Transform::new(grid.points()))
    }

    pub fn with_transform(grid: &VelocityGrid, gamma: f64, transform: Transform) -> Self {
        let dims = grid.dims();
        assert!(dims >= 2);
        let component =
            |&(row, column): &(usize, usize)| KernelComponent::new(grid, gamma, row, column);
        let kernel: Vec<_> = ENTRIES[..entry_count(dims)].iter().map(component).collect();
        let drift = |row: usize, mode: [i32; 3]| {
            let k = wave_vector(grid, mode);
            (0..dims).map(|column| kernel[entry(row, column)].at(mode) * k[column]).sum()
        };
        let diffusion =
            kernel.iter().map(|component| transform.tabulate(|mode| component.at(mode)));
        let drift = (0..dims).map(|row| transform.tabulate(|mode| drift(row, mode)));
        let wave_vector: Vec<_> = (0..dims)
            .map(|axis| transform.tabulate(|mode| wave_vector(grid, mode)[axis]))
            .collect();
        let tables = Tables {
            grid: grid.clone(),
            diffusion: transform.multipliers(diffusion),
            drift: transform.multipliers(drift),
            gradient: transform.multipliers(wave_vector.clone()),
            identity: transform.multipliers([transform.tabulate(|_| 1.0)]).remove(0),
            wave_vector,
            gamma,
            viscosity: transform.tabulate(|mode| viscosity(grid, mode)),
        };
        let field = Buffer::zeros(grid.size());
        Self {
            tables: Arc::new(tables),
            spectrum: transform.spectrum(),
            divergence: transform.spectrum(),
            transform,
            f: field.clone(),
            diffusion: vec![field.clone(); entry_count(dims)],
            gradient: vec![field.clone(); dims],
            flux: vec![field.clone(); dims],
            field,
            nyquist: NyquistDamping::new(grid),
            // Enough to clear them, and no burden on the penalty.
            damping: 0.2,
        }
    }

    /// The bilinear operator alone.
    #[cfg(test)]
    pub fn undamped(self) -> Self {
        Self { damping: 0.0, ..self }
    }

    /// Bytes of shared tables, and of scratch for each thread.
    pub fn memory(grid: &VelocityGrid) -> (u64, u64) {
        let (multiplier, scratch) = Transform::memory(grid.points());
        let (dims, entries) = (grid.dims() as u64, entry_count(grid.dims()) as u64);
        let fields = (entries + 2 * dims + 2) * 8 * grid.size() as u64;
        (multiplier * (entries + 3 * dims + 2), scratch + 4 * multiplier + fields)
    }

    /// Sets `out` to `Q(f)`, and returns a bound on the largest eigenvalue of `A * f`.
    #[cfg(test)]
    pub fn apply(&mut self, f: &[f64], out: &mut [f64]) -> f64 {
        self.transform.import(f, &mut self.f);
        self.update_flux(|flux, _| flux);
        self.divergence.clear();
        self.finish(out)
    }

    /// `self.flux = combine(the flux of self.f, self.flux)`.
    fn update_flux(&mut self, combine: impl Fn(f64, f64) -> f64 + Copy) {
        self.transform.forward(&self.f, &mut self.spectrum);
        for (multiplier, field) in self.tables.diffusion.iter().zip(&mut self.diffusion) {
            self.transform.inverse(multiplier, &self.spectrum, field);
        }
        self.spectrum.rotate();
        for (multiplier, field) in self.tables.gradient.iter().zip(&mut self.gradient) {
            self.transform.inverse(multiplier, &self.spectrum, field);
        }
        for row in 0..self.flux.len() {
            self.transform.inverse(&self.tables.drift[row], &self.spectrum, &mut self.field);
            match self.flux.len() {
                2 => self.update_component::<2>(row, combine),
                _ => self.update_component::<3>(row, combine),
            }
        }
    }

    fn update_component<const DIMS: usize>(
        &mut self,
        row: usize,
        combine: impl Fn(f64, f64) -> f64,
    ) {
        vectorized(
            #[inline(always)]
            || {
                let size = self.f.len();
                let diffusion: [_; DIMS] =
                    std::array::from_fn(|axis| &*self.diffusion[entry(row, axis)]);
                let gradient: [_; DIMS] = std::array::from_fn(|axis| &*self.gradient[axis]);
                let (f, drift, flux) = (&*self.f, &self.field[..size], &mut self.flux[row][..size]);
                assert!(
                    (0..DIMS)
                        .all(|axis| diffusion[axis].len() == size && gradient[axis].len() == size)
                );
                for node in 0..size {
                    let add_axis =
                        |sum, axis: usize| sum + diffusion[axis][node] * gradient[axis][node];
                    flux[node] =
                        combine((0..DIMS).fold(-drift[node] * f[node], add_axis), flux[node]);
                }
            },
        );
    }

    /// Sets `out` to the divergence of the flux plus what `self.divergence` holds, and returns the strength of the last state.
    fn finish(&mut self, out: &mut [f64]) -> f64 {
        for (wave_number, flux) in self.tables.wave_vector.iter().zip(&self.flux) {
            self.transform.forward(flux, &mut self.spectrum);
            self.divergence.add_weighted(1.0, wave_number, &self.spectrum);
        }
        self.divergence.rotate();
        self.transform.inverse(&self.tables.identity, &self.divergence, &mut self.field);
        self.transform.export(&self.field, out);
        vectorized(
            #[inline(always)]
            || bound_eigenvalues(&self.diffusion, &mut self.field),
        );
        largest(&self.field)
    }
}

/// The largest eigenvalue of `A * f` at each node: exact in 2V, an upper bound in 3V.
///
/// The eigenvalues of a traceless 3 by 3 matrix are at most `sqrt(2/3)` of its Frobenius norm,
/// which is sharp where `A * f` is nearly isotropic. `A * f` is also `tr(B) I - B` for a positive B,
/// so they are at most half its trace, which is sharp far from the bulk of f.
#[inline(always)]
fn bound_eigenvalues(matrix: &[Buffer], bounds: &mut [f64]) {
    let size = bounds.len();
    let (xx, xy, yy) = (&matrix[0][..size], &matrix[1][..size], &matrix[2][..size]);
    if let [xz, yz, zz] = &matrix[3..] {
        let (xz, yz, zz) = (&xz[..size], &yz[..size], &zz[..size]);
        for node in 0..size {
            let mean = (xx[node] + yy[node] + zz[node]) * (1.0 / 3.0);
            let diagonal =
                (xx[node] - mean).powi(2) + (yy[node] - mean).powi(2) + (zz[node] - mean).powi(2);
            let norm = diagonal + 2.0 * (xy[node].powi(2) + xz[node].powi(2) + yz[node].powi(2));
            bounds[node] = mean + (2.0 / 3.0 * norm).sqrt().min(0.5 * mean);
        }
    } else {
        for node in 0..size {
            let radius = (0.25 * (xx[node] - yy[node]).powi(2) + xy[node].powi(2)).sqrt();
            bounds[node] = 0.5 * (xx[node] + yy[node]) + radius;
        }
    }
}

impl Collision for Landau {
    fn evaluate(&mut self, equilibrium: &Maxwellian, deviation: &[f64], out: &mut [f64]) -> f64 {
        equilibrium.fill(&self.tables.grid, out);
        self.transform.import(out, &mut self.f);
        self.update_flux(|flux, _| flux);
        let (gas, gamma) = (equilibrium.gas(), self.tables.gamma);
        let damping =
            self.damping * (gas.density * gas.temperature.powf(1.0 + 0.5 * gamma)).max(0.0);
        let viscosity = damping * coarseness(&self.tables.grid, gas.temperature);
        self.divergence.clear();
        self.divergence.add_weighted(-viscosity, &self.tables.viscosity, &self.spectrum);
        update(out, [deviation], |m, [h]| m + h);
        self.transform.import(out, &mut self.f);
        self.update_flux(|flux, at_equilibrium| flux - at_equilibrium);
        self.divergence.add_weighted(viscosity, &self.tables.viscosity, &self.spectrum);
        let strength = self.finish(out);
        self.nyquist.add(damping, deviation, out);
        strength.max(2.0 * damping)
    }

    fn fork(&self) -> Box<dyn Collision> {
        Box::new(self.clone())
    }
}
