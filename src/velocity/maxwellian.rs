//! A Maxwellian with a table of its values on a plane, for loops that read it more than once.

use super::{Conserved, Factors, Primitive, VelocityGrid};
use crate::simd::loops::update;
use crate::simd::{Buffer, fence, vectorized};

/// M is the density times a shape of unit mass. The shape is well defined whatever moments it is
/// asked for, so that a vacuum needs no special case elsewhere.
#[derive(Clone, Debug)]
pub struct Maxwellian {
    pub(super) product: Factors,
    /// The product of the two factors that vary within a plane. On a listed set, the pattern of the shape.
    table: Buffer,
    /// Where each plane lies in it.
    ranges: Vec<std::ops::Range<usize>>,
    /// What multiplies it on each plane.
    scales: Vec<f64>,
}

impl Maxwellian {
    /// An empty one, with room for `grid`.
    pub fn new(grid: &VelocityGrid) -> Self {
        Self {
            product: Factors::new(grid),
            table: Buffer::zeros(grid.table_range(grid.plane_count() - 1).end),
            ranges: (0..grid.size() / grid.plane_size())
                .map(|plane| grid.table_range(plane))
                .collect(),
            scales: vec![0.0; grid.size() / grid.plane_size()],
        }
    }

    /// Takes the values of the continuous Maxwellian at the nodes.
    pub fn sample(&mut self, grid: &VelocityGrid, gas: Primitive) {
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
        self.tabulate(grid);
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
        if let Some((exponent, listing)) = self.product.exponent.as_ref().zip(grid.listing.as_ref())
        {
            exponent.fill(listing, 0, &mut self.table);
            let contents = self.scales.chunks_mut(grid.plane_count()).zip(self.product.scales);
            return contents.for_each(|(planes, scale)| {
                (0..)
                    .zip(planes)
                    .for_each(|(plane, own)| *own = scale * exponent.factor(listing, plane))
            });
        }
        let [_, first, second] = grid.plane_axes();
        let (rows, columns) = (self.product.held(grid, first), self.product.held(grid, second));
        self.scales.iter_mut().zip(self.product.across(grid)).for_each(|(own, scale)| *own = scale);
        let table = &mut self.table[..];
        if let &[column] = columns {
            return update(table, [rows], move |_, [row]| row * column);
        }
        vectorized(
            #[inline(always)]
            move || {
                for (line, &row) in table.chunks_exact_mut(columns.len()).zip(rows) {
                    // A row is too short to be left to the compiler's loop.
                    let ((fours, rest), (columns, last)) =
                        (line.as_chunks_mut::<4>(), columns.as_chunks::<4>());
                    for (four, columns) in fours.iter_mut().zip(columns) {
                        *four = columns.map(|column| row * column);
                        fence();
                    }
                    rest.iter_mut().zip(last).for_each(|(value, column)| *value = row * column);
                }
            },
        );
    }

    pub fn gas(&self) -> Primitive {
        self.product.gas
    }

    /// The variance in the exponent: the temperature, but for the error of the grid.
    pub fn width(&self) -> f64 {
        self.product.width
    }

    /// On a plane, the shape `M / density` is this number times this table.
    #[inline]
    pub fn shape(&self, plane: usize) -> (f64, &[f64]) {
        (self.scales[plane], &self.table[self.ranges[plane].clone()])
    }

    /// On a plane, what the reduced axes add to `|c|^2`: see [`Factors::hidden_squares`].
    #[inline]
    pub fn hidden_square(&self, grid: &VelocityGrid, plane: usize) -> f64 {
        self.product.hidden_squares(grid, plane).iter().sum()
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
        self.subtract(grid, 1.0, f, out);
    }

    /// `out = f - factor M`.
    pub fn subtract(&self, grid: &VelocityGrid, factor: f64, f: &[f64], out: &mut [f64]) {
        let size = grid.plane_size();
        for (plane, (out, f)) in out.chunks_exact_mut(size).zip(f.chunks_exact(size)).enumerate() {
            let (scale, table) = self.plane(plane);
            update(out, [f, table], move |_, [f, m]| f - factor * scale * m);
        }
    }
}
