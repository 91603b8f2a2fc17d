//! The conserved moments of a distribution.

use std::ops::{Add, AddAssign, Mul, Sub};

use super::{Content, VelocityGrid};
use crate::simd::loops::Sums;

/// The moments of `m = (1, vx, vy, vz, |v|^2/2)`: mass, momentum and energy. The energy
/// includes that of rotation.
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Conserved(pub [f64; 5]);

/// Density, bulk velocity, and the temperature that the gas has in equilibrium.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Primitive {
    pub density: f64,
    pub velocity: [f64; 3],
    pub temperature: f64,
}

impl Primitive {
    pub fn sound_speed(&self, freedoms: usize) -> f64 {
        ((1.0 + 2.0 / freedoms as f64) * self.temperature.max(0.0)).sqrt()
    }

    pub fn speed(&self) -> f64 {
        self.velocity.iter().map(|u| u * u).sum::<f64>().sqrt()
    }
}

impl Conserved {
    pub const ENERGY: usize = 4;

    pub fn of(grid: &VelocityGrid, f: &[f64]) -> Self {
        let mut sums = MomentSums::ZERO;
        for (plane, values) in f.chunks_exact(grid.plane_size()).enumerate() {
            sums.add_plane(grid, plane, values);
        }
        sums.total(grid)
    }

    pub fn of_gas(gas: Primitive, freedoms: usize) -> Self {
        let ([x, y, z], heat) = (gas.velocity, freedoms as f64 * gas.temperature);
        Self([1.0, x, y, z, 0.5 * (x * x + y * y + z * z + heat)]) * gas.density
    }

    pub fn density(&self) -> f64 {
        self.0[0]
    }

    pub fn momentum(&self) -> [f64; 3] {
        [self.0[1], self.0[2], self.0[3]]
    }

    pub fn energy(&self) -> f64 {
        self.0[Self::ENERGY]
    }

    /// The energy less that of the bulk motion. Needs a positive density.
    pub fn internal_energy(&self) -> f64 {
        self.energy() - 0.5 * self.momentum().iter().map(|m| m * (m / self.density())).sum::<f64>()
    }

    /// The same at any density: a vacuum has none.
    pub fn heat(&self) -> f64 {
        0.5 * self.density() * self.gas(1).temperature
    }

    /// A vacuum has neither velocity nor temperature: both are given as zero.
    pub fn gas(&self, freedoms: usize) -> Primitive {
        let density = self.density();
        if density < 1e-150 {
            return Primitive { density, ..Primitive::default() };
        }
        Primitive {
            density,
            velocity: self.momentum().map(|momentum| momentum / density),
            temperature: 2.0 * self.internal_energy() / (freedoms as f64 * density),
        }
    }

    /// The moments of the mirror image in a plane normal to x.
    pub fn mirrored(mut self) -> Self {
        self.0[1] = -self.0[1];
        self
    }
}

/// The moments of a distribution that comes plane by plane, with the axes in the planes' order.
#[derive(Clone, Copy)]
pub struct MomentSums(Sums<5>);

impl MomentSums {
    pub const ZERO: Self = Self(Sums::ZERO);

    #[inline]
    pub fn add_plane(&mut self, grid: &VelocityGrid, plane: usize, values: &[f64]) {
        self.add_product(grid, plane, values, |f, _| f);
    }

    /// Adds a plane whose values are the `product` of these and the two velocities in the plane.
    pub(super) fn add_product(
        &mut self,
        grid: &VelocityGrid,
        plane: usize,
        values: &[f64],
        product: impl Fn(f64, [f64; 2]) -> f64,
    ) {
        let ([first, second], c) = (grid.in_plane(plane), grid.across(plane));
        if plane >= grid.plane_count() {
            let twice = grid.energy_unit()
                * if grid.content_of(plane) == Content::Rotation { 2.0 } else { 1.0 };
            return self.0.add(
                [values, first, second],
                #[inline(always)]
                move |_, [value, a, b]| [(product(value, [a, b]), 1.0)],
                move |[g]| [0.0, 0.0, 0.0, 0.0, twice * g],
            );
        }
        self.0.add(
            [values, first, second],
            #[inline(always)]
            move |_, [value, a, b]| {
                let f = product(value, [a, b]);
                let (af, bf) = (a * f, b * f);
                [(f, 1.0), (af, 1.0), (bf, 1.0), (a, af), (b, bf)]
            },
            move |[f, af, bf, aa, bb]| [f, c * f, af, bf, (aa + bb) + c * (c * f)],
        );
    }

    pub fn total(&self, grid: &VelocityGrid) -> Conserved {
        let [mass, momentum @ .., square] = self.0.totals();
        let mut moments = [mass, 0.0, 0.0, 0.0, 0.5 * square];
        for (axis, momentum) in grid.plane_axes().into_iter().zip(momentum) {
            moments[1 + axis] = if grid.is_even(axis) { 0.0 } else { momentum };
        }
        Conserved(moments) * grid.weight()
    }
}

impl Add for Conserved {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k] + other.0[k]))
    }
}

impl AddAssign for Conserved {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Conserved {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k] - other.0[k]))
    }
}

impl Mul<f64> for Conserved {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|moment| moment * factor))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::velocity::{Fluxes, Integrals};

    #[test]
    fn moments_match_plain_sums_in_every_dimension() {
        for dims in 1..=3 {
            let grid = VelocityGrid::new(&[10, 6, 14][..dims], &[3.0, 2.0, 4.0][..dims]);
            let f: Vec<f64> = (0..grid.size()).map(|j| (1.7 * j as f64).sin() + 0.8).collect();
            let frame = [0.3, -0.2, 0.1];
            let check = |value: f64, term: &dyn Fn([f64; 3], f64) -> f64| {
                let plain: f64 = grid.velocities().zip(&f).map(|(v, &f)| term(v, f)).sum();
                assert!((value - plain * grid.weight()).abs() < 1e-10, "{dims}V: {value}");
            };
            let square =
                |v: [f64; 3], u: [f64; 3]| (0..3).map(|a| (v[a] - u[a]).powi(2)).sum::<f64>();
            let (integrals, fluxes) = (Integrals::of(&grid, &f), Fluxes::of(&grid, &f, frame));
            check(integrals.moments.density(), &|_, f| f);
            check(integrals.moments.energy(), &|v, f| 0.5 * square(v, [0.0; 3]) * f);
            check(integrals.entropy, &|_, f| if f > 0.0 { f * f.ln() } else { 0.0 });
            check(integrals.negative_mass, &|_, f| (-f).max(0.0));
            for a in 0..3 {
                check(integrals.moments.momentum()[a], &|v, f| v[a] * f);
                check(fluxes.mass[a], &|v, f| (v[a] - frame[a]) * f);
                for energy in [fluxes.energy, Fluxes::of_energy(&grid, &f, frame)] {
                    check(energy[a], &|v, f| 0.5 * (v[a] - frame[a]) * square(v, frame) * f);
                }
                let along =
                    Fluxes::along(&grid, &f, std::array::from_fn(|axis| f64::from(axis == a)));
                check(along.density(), &|v, f| v[a] * f);
                check(along.energy(), &|v, f| 0.5 * v[a] * square(v, [0.0; 3]) * f);
                for b in 0..3 {
                    check(along.momentum()[b], &|v, f| v[a] * v[b] * f);
                    check(fluxes.momentum[a][b], &|v, f| (v[a] - frame[a]) * (v[b] - frame[b]) * f);
                }
            }
        }
    }
}
