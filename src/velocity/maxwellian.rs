//! A Maxwellian with a table of its values on a plane, for loops that read it more than once.

use super::{Conserved, Factors, Gas, VelocityGrid};
use crate::simd::loops::{update, update_inline};
use crate::simd::{Buffer, vectorized};

/// M is the density times a shape of unit mass. The shape is well defined whatever moments it is
/// asked for, so that a vacuum needs no special case elsewhere.
#[derive(Clone, Debug)]
pub struct Maxwellian {
    pub(super) product: Factors,
    /// The product of the two factors that vary within a plane.
    table: Buffer,
    across: usize,
}

impl Maxwellian {
    /// An empty one, with room for `grid`.
    pub fn new(grid: &VelocityGrid) -> Self {
        Self {
            product: Factors::new(grid),
            table: Buffer::zeros(grid.plane_size()),
            across: grid.plane_axes()[0],
        }
    }

    /// Takes the values of the continuous Maxwellian at the nodes.
    pub fn sample(&mut self, grid: &VelocityGrid, gas: Gas) {
        self.sample_anisotropic(grid, gas.density, gas.velocity, [gas.temperature; 3]);
    }

    /// The same, with one temperature an axis.
    pub fn sample_anisotropic(
        &mut self,
        grid: &VelocityGrid,
        density: f64,
        velocity: [f64; 3],
        temperatures: [f64; 3],
    ) {
        self.product.sample(grid, density, velocity, temperatures);
        self.tabulate(grid);
    }

    /// Gives the rotation of a sampled one a temperature of its own.
    pub fn set_rotation(&mut self, grid: &VelocityGrid, temperature: f64) {
        self.product.set_rotation(grid, temperature);
    }

    /// See [`Factors::set`].
    pub fn set(&mut self, grid: &VelocityGrid, moments: Conserved, exact: bool) {
        self.product.set(grid, moments, exact);
        self.tabulate(grid);
    }

    /// Becomes a copy of `product`.
    pub fn adopt(&mut self, grid: &VelocityGrid, product: &Factors) {
        self.product.copy_from(product);
        self.tabulate(grid);
    }

    pub fn factors(&self) -> &Factors {
        &self.product
    }

    fn tabulate(&mut self, grid: &VelocityGrid) {
        let [_, first, second] = grid.plane_axes();
        let (rows, columns) = (&self.product.factors[first][..], &self.product.factors[second][..]);
        let table = &mut self.table[..];
        if columns.len() == 1 {
            return table.copy_from_slice(rows);
        }
        vectorized(
            #[inline(always)]
            move || {
                for (line, &row) in table.chunks_exact_mut(columns.len()).zip(rows) {
                    update_inline(line, [columns], move |_, [column]| row * column);
                }
            },
        );
    }

    pub fn gas(&self) -> Gas {
        self.product.gas
    }

    /// The variance in the exponent: the temperature, but for the error of the grid.
    pub fn width(&self) -> f64 {
        self.product.width
    }

    /// On a plane, the shape `M / density` is this number times this table.
    pub fn shape(&self, plane: usize) -> (f64, &[f64]) {
        let across = &self.product.factors[self.across];
        (
            plane
                .checked_sub(across.len())
                .map_or_else(|| across[plane], |plane| self.product.rotation * across[plane]),
            &self.table,
        )
    }

    /// On a plane, M is this number times this table.
    pub fn plane(&self, plane: usize) -> (f64, &[f64]) {
        let (scale, table) = self.shape(plane);
        (self.product.gas.density * scale, table)
    }

    /// `out = M`.
    pub fn fill(&self, grid: &VelocityGrid, out: &mut [f64]) {
        for (plane, out) in out.chunks_exact_mut(grid.plane_size()).enumerate() {
            let (scale, table) = self.plane(plane);
            update(out, [table], move |_, [m]| scale * m);
        }
    }

    /// `out += factor M`.
    pub fn add_to(&self, grid: &VelocityGrid, factor: f64, out: &mut [f64]) {
        for (plane, out) in out.chunks_exact_mut(grid.plane_size()).enumerate() {
            let (scale, table) = self.plane(plane);
            update(out, [table], move |out, [m]| out + factor * scale * m);
        }
    }

    /// `out = f - M`.
    pub fn deviation(&self, grid: &VelocityGrid, f: &[f64], out: &mut [f64]) {
        let size = grid.plane_size();
        for (plane, (out, f)) in out.chunks_exact_mut(size).zip(f.chunks_exact(size)).enumerate() {
            let (scale, table) = self.plane(plane);
            update(out, [f, table], move |_, [f, m]| f - scale * m);
        }
    }
}
