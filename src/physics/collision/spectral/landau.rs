//! The Fokker-Planck-Landau operator, `Q = div((A * f) grad f - (A * grad f) f)`, with the
//! convolutions and derivatives taken by Fourier transforms.

use std::f64::consts::PI;
use std::sync::Arc;

use super::bilinear::{Arguments, transform};
use super::landau_kernel::KernelComponent;
use super::modes::wave_vector;
use super::nyquist::NyquistDamping;
use crate::fft::{EVEN, Multiplier, Parity, Spectrum};
use crate::physics::collision::model::{Collision, Usage};
use crate::simd::loops::{largest, update};
use crate::simd::{Aligned, Real};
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

struct Tables<T> {
    grid: VelocityGrid,
    /// The transform of A, entry by entry, and then that of its divergence and of the gradient, axis by axis.
    multipliers: Vec<Multiplier<T>>,
    identity: Multiplier<T>,
    /// See [`viscosity`].
    viscosity: Multiplier<T>,
    gamma: f64,
}

#[derive(Clone)]
pub struct Landau<T> {
    tables: Arc<Tables<T>>,
    arguments: Arguments<T>,
    /// What each multiplier makes of h, and then what it makes of the other argument.
    fields: Vec<Aligned<T>>,
    /// The components of the flux, and their spectra.
    fluxes: Vec<(Aligned<T>, Spectrum<T>)>,
    divergence: Spectrum<T>,
    nyquist: NyquistDamping,
    /// The share of the bulk's diffusion that acts on the shortest waves of h everywhere.
    damping: f64,
}

fn odd_along(axis: usize) -> Parity {
    [0, 1, 2].map(|other| other == axis)
}

impl<T: Real> Landau<T> {
    /// For a 2V or 3V grid, and gamma from -3 to 1.
    pub fn new(grid: &VelocityGrid, gamma: f64) -> Self {
        let (dims, transform) = (grid.dims(), transform::<T>(grid));
        let entries = &ENTRIES[..entry_count(dims)];
        let kernel: Vec<_> = entries
            .iter()
            .map(|&(row, column)| KernelComponent::new(grid, gamma, row, column))
            .collect();
        let multiplier = |weight: &dyn Fn([i32; 3]) -> f64, parity, is_imaginary| {
            transform.multiplier(transform.tabulate(weight), parity, is_imaginary)
        };
        let diffusion = kernel.iter().zip(entries).map(|(component, &(row, column))| {
            multiplier(
                &|mode| component.at(mode),
                [0, 1, 2].map(|axis| (axis == row) != (axis == column)),
                false,
            )
        });
        let drift = |row: usize, mode: [i32; 3]| {
            let k = wave_vector(grid, mode);
            (0..dims).map(|column| kernel[entry(row, column)].at(mode) * k[column]).sum()
        };
        let drift = (0..dims).map(|row| multiplier(&|mode| drift(row, mode), odd_along(row), true));
        let gradient = (0..dims)
            .map(|axis| multiplier(&|mode| wave_vector(grid, mode)[axis], odd_along(axis), true));
        let tables = Tables {
            grid: grid.clone(),
            multipliers: diffusion.chain(drift).chain(gradient).collect(),
            identity: multiplier(&|_| 1.0, EVEN, false),
            viscosity: multiplier(&|mode| viscosity(grid, mode), EVEN, false),
            gamma,
        };
        Self {
            fields: vec![transform.field(); 2 * tables.multipliers.len()],
            tables: Arc::new(tables),
            fluxes: vec![(transform.field(), transform.spectrum()); dims],
            divergence: transform.spectrum(),
            arguments: Arguments::new(transform),
            nyquist: NyquistDamping::new(grid),
            // Enough to clear them, and no burden on the penalty.
            damping: 0.2,
        }
    }

    pub fn used(self, usage: Usage) -> Self {
        Self { arguments: self.arguments.shared_by(usage.threads), ..self }
    }

    /// The bilinear operator alone.
    #[cfg(test)]
    pub fn undamped(self) -> Self {
        Self { damping: 0.0, ..self }
    }

    /// Sets `out` to `Q(f)`, and returns a bound on the largest eigenvalue of `A * f`.
    #[cfg(test)]
    pub fn apply(&mut self, f: &[f64], out: &mut [f64]) -> f64 {
        out.fill(0.0);
        self.collide(f, 0.0, out)
    }

    /// Turns M in `out` into `Q(M + h) - Q(M)`, with this `viscosity`. Gives the strength at `M + h`.
    fn collide(&mut self, h: &[f64], viscosity: f64, out: &mut [f64]) -> f64 {
        let Self { tables, arguments, fields, fluxes, divergence, .. } = self;
        let (multipliers, dims) = (&tables.multipliers, tables.grid.dims());
        let [small, large] = arguments.load(out, h);
        let Arguments { crew, inputs, .. } = arguments;
        crew.share(fields, |transform, number, field| {
            transform.inverse(
                &multipliers[number % multipliers.len()],
                &inputs[number / multipliers.len()].1,
                field,
            )
        });
        let ((of_h, of_g), drift) = (fields.split_at(multipliers.len()), entry_count(dims));
        let gradient = drift + dims;
        crew.share(fluxes, |transform, row, (flux, spectrum)| {
            let terms = [&of_g[drift + row][..], &inputs[0].0, &of_h[drift + row], &inputs[1].0];
            update(flux, terms, |_, [a, b, c, d]| -(a * b + c * d));
            for axis in 0..dims {
                let terms = [
                    &of_g[entry(row, axis)][..],
                    &of_h[gradient + axis],
                    &of_h[entry(row, axis)],
                    &of_g[gradient + axis],
                ];
                update(flux, terms, |flux, [a, b, c, d]| flux + (a * b + c * d));
            }
            transform.forward(flux, odd_along(row), spectrum);
        });
        divergence.clear();
        divergence.add(-viscosity / large, &tables.viscosity, &inputs[0].1);
        for (multiplier, (_, spectrum)) in multipliers[gradient..].iter().zip(&*fluxes) {
            divergence.add(1.0, multiplier, spectrum);
        }
        let field = &mut fluxes[0].0;
        crew.leader().inverse(&tables.identity, divergence, field);
        arguments.export([field], [], out, move |[rate], []| small * large * rate);

        let (share, (of_h, of_g)) =
            (T::narrow(0.5 * small / large), fields.split_at_mut(multipliers.len()));
        for (whole, part) in of_g[..drift].iter_mut().zip(&*of_h) {
            update(whole, [part], move |whole, [part]| whole + share * part);
        }
        large * largest_eigenvalue(&of_g[..drift], field)
    }
}

/// Of the symmetric matrices at all the nodes: exact in 2V, an upper bound in 3V.
///
/// The eigenvalues of a traceless 3 by 3 matrix are at most `sqrt(2/3)` of its Frobenius norm,
/// which is sharp where `A * f` is nearly isotropic. `A * f` is also `tr(B) I - B` for a positive B,
/// so they are at most half its trace, which is sharp far from the bulk of f.
fn largest_eigenvalue<T: Real>(matrix: &[Aligned<T>], bounds: &mut [T]) -> f64 {
    let (half, third) = (T::narrow(0.5), T::narrow(1.0 / 3.0));
    if let [xx, xy, yy, xz, yz, zz] = matrix {
        update(
            bounds,
            [xx, xy, yy, xz, yz, zz],
            #[inline(always)]
            move |_, [xx, xy, yy, xz, yz, zz]| {
                let mean = (xx + yy + zz) * third;
                let ([a, b, c], mixed) =
                    ([xx - mean, yy - mean, zz - mean], xy * xy + xz * xz + yz * yz);
                let radius = ((third + third) * (a * a + b * b + c * c + mixed + mixed)).sqrt();
                mean + if radius < half * mean { radius } else { half * mean }
            },
        );
    } else {
        update(
            bounds,
            [&matrix[0], &matrix[1], &matrix[2]],
            #[inline(always)]
            move |_, [xx, xy, yy]| {
                let gap = half * (xx - yy);
                half * (xx + yy) + (gap * gap + xy * xy).sqrt()
            },
        );
    }
    largest(bounds, |bound| bound)
}

impl<T: Real> Collision for Landau<T> {
    fn evaluate(&mut self, equilibrium: &Maxwellian, deviation: &[f64], out: &mut [f64]) -> f64 {
        let (gas, gamma, grid) = (equilibrium.gas(), self.tables.gamma, &self.tables.grid);
        let damping =
            self.damping * (gas.density * gas.temperature.powf(1.0 + 0.5 * gamma)).max(0.0);
        equilibrium.fill(grid, out);
        let strength = self.collide(deviation, damping * coarseness(grid, gas.temperature), out);
        self.nyquist.add(damping, deviation, out);
        strength.max(2.0 * damping)
    }

    fn fork(&self) -> Box<dyn Collision> {
        Box::new(self.clone())
    }
}
