//! Integrals of a distribution over velocity.

use std::ops::{Add, AddAssign, Mul, Sub};

use super::VelocityGrid;
use super::elementary::x_ln_x;
use super::loops::{Sums, min};

/// The moments of `m = (1, vx, vy, vz, |v|^2/2)`: mass, momentum and energy.
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Conserved(pub [f64; 5]);

/// Density, bulk velocity and temperature.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Gas {
    pub density: f64,
    pub velocity: [f64; 3],
    pub temperature: f64,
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

    /// A vacuum has neither velocity nor temperature: both are given as zero.
    pub fn gas(&self, dims: usize) -> Gas {
        let density = self.density();
        if density < 1e-150 {
            return Gas { density, ..Gas::default() };
        }
        Gas {
            density,
            velocity: self.momentum().map(|momentum| momentum / density),
            temperature: 2.0 * self.internal_energy() / (dims as f64 * density),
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

    pub fn add_plane(&mut self, grid: &VelocityGrid, plane: usize, values: &[f64]) {
        let ([first, second], c) = (grid.in_plane(), grid.nodes(grid.plane_axes()[0])[plane]);
        self.0.add(
            [values, first, second],
            |[f, a, b]| [f, a * f, b * f, a * (a * f) + b * (b * f)],
            move |[f, af, bf, square]| [f, c * f, af, bf, square + c * (c * f)],
        );
    }

    pub fn total(&self, grid: &VelocityGrid) -> Conserved {
        let [mass, momentum @ .., square] = self.0.totals();
        let mut moments = [mass, 0.0, 0.0, 0.0, 0.5 * square];
        for (axis, momentum) in grid.plane_axes().into_iter().zip(momentum) {
            moments[1 + axis] = momentum;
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

/// The fluxes of mass, momentum and energy in a moving frame, with `c = v - frame`. In the frame
/// of the gas, the last two are the pressure tensor and the heat flux.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Fluxes {
    /// `<c f>`.
    pub mass: [f64; 3],
    /// `<c c f>`.
    pub momentum: [[f64; 3]; 3],
    /// `<c |c|^2 f> / 2`.
    pub energy: [f64; 3],
}

impl Fluxes {
    pub fn of(grid: &VelocityGrid, f: &[f64], frame: [f64; 3]) -> Self {
        let axes = grid.plane_axes();
        let [first, second] = grid.in_plane();
        let [frame_across, frame_first, frame_second] = axes.map(|axis| frame[axis]);
        let mut total = Sums::ZERO;
        for (values, node) in f.chunks_exact(grid.plane_size()).zip(grid.nodes(axes[0])) {
            let c = node - frame_across;
            total.add(
                [values, first, second],
                #[inline(always)]
                move |[f, a, b]| {
                    let (a, b) = (a - frame_first, b - frame_second);
                    let (af, bf) = (a * f, b * f);
                    let square = a * af + b * bf;
                    [f, af, bf, a * af, a * bf, b * bf, a * square, b * square]
                },
                #[inline(always)]
                move |[f, a, b, aa, ab, bb, a_square, b_square]| {
                    let (cc, ca, cb) = (c * c * f, c * a, c * b);
                    let (c_cube, a_cube, b_cube) =
                        (c * (cc + aa + bb), a_square + c * ca, b_square + c * cb);
                    [c * f, a, b, cc, ca, cb, aa, ab, bb, c_cube, a_cube, b_cube]
                },
            );
        }
        let [c, a, b, cc, ca, cb, aa, ab, bb, cubes @ ..] =
            total.totals().map(|sum| sum * grid.weight());
        // Where each axis is in the planes' order.
        let places = [0, 1, 2].map(|axis| (axis + 3 - axes[0]) % 3);
        Self {
            mass: places.map(|i| [c, a, b][i]),
            momentum: places
                .map(|i| places.map(|j| [[cc, ca, cb], [ca, aa, ab], [cb, ab, bb]][i][j])),
            energy: places.map(|i| 0.5 * cubes[i]),
        }
    }

    /// `<c_axis m f>`.
    pub fn along(&self, axis: usize) -> Conserved {
        let [x, y, z] = self.momentum[axis];
        Conserved([self.mass[axis], x, y, z, self.energy[axis]])
    }
}

/// What the history and the guards want to know of a distribution.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Integrals {
    pub moments: Conserved,
    /// `<f ln f>` over the nodes where f is positive.
    pub entropy: f64,
    /// `<|f|>` over the nodes where f is negative.
    pub negative_mass: f64,
}

impl Integrals {
    pub fn of(grid: &VelocityGrid, f: &[f64]) -> Self {
        let mut sums = IntegralSums::ZERO;
        for (plane, values) in f.chunks_exact(grid.plane_size()).enumerate() {
            sums.add_plane(grid, plane, values);
        }
        sums.total(grid)
    }
}

/// The integrals of a distribution that comes plane by plane.
pub(super) struct IntegralSums(MomentSums, Sums<2>);

impl IntegralSums {
    pub const ZERO: Self = Self(MomentSums::ZERO, Sums::ZERO);

    pub fn add_plane(&mut self, grid: &VelocityGrid, plane: usize, values: &[f64]) {
        self.0.add_plane(grid, plane, values);
        self.1.add(
            [values],
            #[inline(always)]
            |[f]| [x_ln_x(f), min(f, 0.0)],
            |sums| sums,
        );
    }

    pub fn total(&self, grid: &VelocityGrid) -> Integrals {
        let [entropy, negative] = self.1.totals().map(|sum| sum * grid.weight());
        Integrals { moments: self.0.total(grid), entropy, negative_mass: -negative }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
                check(fluxes.energy[a], &|v, f| 0.5 * (v[a] - frame[a]) * square(v, frame) * f);
                for b in 0..3 {
                    check(fluxes.momentum[a][b], &|v, f| (v[a] - frame[a]) * (v[b] - frame[b]) * f);
                }
            }
        }
    }
}
