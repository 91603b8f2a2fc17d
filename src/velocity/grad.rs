//! Grad's thirteen moments and four of rotation, in the frame of a Maxwellian.
//!
//! With c the velocity relative to the Maxwellian and I the energy of rotation, in units of its thermal
//! speed, the *plain* moments are those of `1, c, |c|^2/2 + I, I, cy^2, cz^2, cx cy, cx cz, cy cz,
//! c |c|^2/2, c I`. The *split* ones are the five conserved moments, and then the others, made
//! orthonormal under the Maxwellian on the grid. Collisions leave the first kind alone and damp the
//! second, exactly, however stiff they are. The moments of what the grid lacks are zero.

use std::ops::Range;

use super::{Content, Factors, Fluxes, Maxwellian, VelocityGrid};
use crate::simd::loops::update_fused;
use crate::simd::vectorized;

pub const GRAD: usize = 17;
pub const ROTATION: Range<usize> = 5..6;
pub const STRESS: Range<usize> = 6..11;
pub const HEAT: Range<usize> = 11..14;
pub const ROTATIONAL_HEAT: Range<usize> = 14..17;

pub type Grad = [f64; GRAD];
pub type Square = [Grad; GRAD];

/// Each polynomial as multiples of powers of cx, cy, cz and I.
const TERMS: [&[(f64, [usize; 4])]; GRAD] = [
    &[(1.0, [0, 0, 0, 0])],
    &[(1.0, [1, 0, 0, 0])],
    &[(1.0, [0, 1, 0, 0])],
    &[(1.0, [0, 0, 1, 0])],
    &[(0.5, [2, 0, 0, 0]), (0.5, [0, 2, 0, 0]), (0.5, [0, 0, 2, 0]), (1.0, [0, 0, 0, 1])],
    &[(1.0, [0, 0, 0, 1])],
    &[(1.0, [0, 2, 0, 0])],
    &[(1.0, [0, 0, 2, 0])],
    &[(1.0, [1, 1, 0, 0])],
    &[(1.0, [1, 0, 1, 0])],
    &[(1.0, [0, 1, 1, 0])],
    &[(0.5, [3, 0, 0, 0]), (0.5, [1, 2, 0, 0]), (0.5, [1, 0, 2, 0])],
    &[(0.5, [2, 1, 0, 0]), (0.5, [0, 3, 0, 0]), (0.5, [0, 1, 2, 0])],
    &[(0.5, [2, 0, 1, 0]), (0.5, [0, 2, 1, 0]), (0.5, [0, 0, 3, 0])],
    &[(1.0, [1, 0, 0, 1])],
    &[(1.0, [0, 1, 0, 1])],
    &[(1.0, [0, 0, 1, 1])],
];

/// The two axes of each polynomial in [`STRESS`].
const PAIRS: [[usize; 2]; 5] = [[1, 1], [2, 2], [0, 1], [0, 2], [1, 2]];

/// Whether the moment `k` changes sign with the velocity along `axis`.
pub fn is_odd(k: usize, axis: usize) -> bool {
    TERMS[k][0].1[axis] % 2 == 1
}

/// Whether a grid has the moment `k`.
pub fn exists(k: usize, grid: &VelocityGrid) -> bool {
    let [powers @ .., rotation] = TERMS[k][0].1;
    powers[grid.dims()..].iter().all(|&power| power == 0)
        && !(0..3).any(|axis| grid.is_even(axis) && is_odd(k, axis))
        && rotation <= grid.rotational_dof()
}

/// The integrals of the products of two polynomials, from those of the powers of c.
pub(super) fn products(grid: &VelocityGrid, integral: impl Fn([usize; 3]) -> f64) -> Square {
    let (mut square, mean) = (Square::default(), 0.5 * grid.rotational_dof() as f64);
    let (rotation, present) =
        ([1.0, mean, mean * (mean + 1.0)], (0..GRAD).filter(|&i| exists(i, grid)));
    for (i, j) in present.flat_map(|i| (0..=i).filter(|&j| exists(j, grid)).map(move |j| (i, j))) {
        let mut sum = 0.0;
        for &(a, p) in TERMS[i] {
            for &(b, q) in TERMS[j] {
                sum += a
                    * b
                    * rotation[p[3] + q[3]]
                    * integral([p[0] + q[0], p[1] + q[1], p[2] + q[2]]);
            }
        }
        (square[i][j], square[j][i]) = (sum, sum);
    }
    square
}

pub fn apply(matrix: &Square, vector: &Grad) -> Grad {
    matrix.each_ref().map(|row| row.iter().zip(vector).map(|(a, b)| a * b).sum())
}

pub fn multiply(left: &Square, right: &Square) -> Square {
    vectorized(
        #[inline(always)]
        || {
            let mut product = Square::default();
            for (sum, row) in product.iter_mut().zip(left) {
                for (&factor, line) in row.iter().zip(right).filter(|(factor, _)| **factor != 0.0) {
                    (0..GRAD).for_each(|k| sum[k] += factor * line[k]);
                }
            }
            product
        },
    )
}

/// The matrix of a linear map, on the moments that `grid` has.
pub fn tabulate(grid: &VelocityGrid, mut map: impl FnMut(&Grad) -> Grad) -> Square {
    let unit = |j: usize| std::array::from_fn(|k| f64::from(k == j));
    let columns: Square =
        std::array::from_fn(|j| if exists(j, grid) { map(&unit(j)) } else { Grad::default() });
    std::array::from_fn(|i| columns.each_ref().map(|column| column[i]))
}

/// The plain moments for `a c + b`, from those for c.
fn moved(m: &Grad, a: f64, b: [f64; 3]) -> Grad {
    let c = [m[1], m[2], m[3]];
    let cc =
        [[2.0 * (m[4] - m[5]) - m[6] - m[7], m[8], m[9]], [m[8], m[6], m[10]], [m[9], m[10], m[7]]];
    let along = |v: [f64; 3]| b[0] * v[0] + b[1] * v[1] + b[2] * v[2];
    let (mut out, half_square) = ([m[0]; GRAD], 0.5 * along(b));
    out[4] = a * (a * m[4] + along(c)) + half_square * m[0];
    out[5] = a * a * m[5];
    for k in 0..3 {
        out[1 + k] = a * c[k] + b[k] * m[0];
        out[11 + k] = a * (a * (a * m[11 + k] + along(cc[k])) + half_square * c[k])
            + b[k] * (out[4] - out[5]);
        out[14 + k] = a * a * a * m[14 + k] + b[k] * out[5];
    }
    for (index, [k, l]) in STRESS.zip(PAIRS) {
        out[index] = a * (a * cc[k][l] + b[k] * c[l] + b[l] * c[k]) + b[k] * b[l] * m[0];
    }
    out
}

/// The origin and the unit of c.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub(super) velocity: [f64; 3],
    pub(super) speed: f64,
}

impl Frame {
    const GRID: Self = Self { velocity: [0.0; 3], speed: 1.0 };

    pub fn of(shape: &Factors) -> Self {
        Self { velocity: shape.gas.velocity, speed: shape.gas.temperature.sqrt() }
    }

    /// The plain moments of `f`.
    pub fn moments(self, grid: &VelocityGrid, f: &[f64]) -> Grad {
        let Fluxes { density, mass: [x, y, z], momentum: p, energy: [qx, qy, qz] } =
            Fluxes::of(grid, f, self.velocity);
        let (energy, [yy, zz, xy, xz, yz]) =
            (0.5 * (p[0][0] + p[1][1] + p[2][2]), PAIRS.map(|[k, l]| p[k][l]));
        let (rotation, [rx, ry, rz]) = Fluxes::of_rotation(grid, f, self.velocity);
        let unscaled = [
            density,
            x,
            y,
            z,
            energy + rotation,
            rotation,
            yy,
            zz,
            xy,
            xz,
            yz,
            qx,
            qy,
            qz,
            rx,
            ry,
            rz,
        ];
        moved(&unscaled, self.speed.recip(), [0.0; 3])
    }

    /// Plain moments in this frame, from those in `other`.
    pub fn convert(self, other: Self, plain: &Grad) -> Grad {
        let offset = [0, 1, 2].map(|k| (other.velocity[k] - self.velocity[k]) / self.speed);
        moved(plain, other.speed / self.speed, offset)
    }

    /// The rate at which an acceleration changes plain moments. They are cubic in a shift of c, so
    /// this difference is exact.
    pub fn accelerated(self, acceleration: [f64; 3], plain: &Grad) -> Grad {
        let size = acceleration.iter().map(|part| part.abs()).sum::<f64>();
        if size == 0.0 {
            return Grad::default();
        }
        let [a, b, c, d] = [1.0, -1.0, 2.0, -2.0]
            .map(|step| moved(plain, 1.0, acceleration.map(|part| step * part / size)));
        std::array::from_fn(|k| (8.0 * (a[k] - b[k]) - (c[k] - d[k])) * size / (12.0 * self.speed))
    }

    /// Adds to `out` the shape of `maxwellian`, whose frame this is, times a polynomial.
    pub fn add(self, (grid, maxwellian): (&VelocityGrid, &Maxwellian), p: &Grad, out: &mut [f64]) {
        let (axes, [first, second], unit) =
            (grid.plane_axes(), grid.in_plane(), self.speed.recip());
        let half = 0.5 * p[4];
        let squares = axes.map(|axis| [half, half + p[6], half + p[7]][axis]);
        let mixed = |k: usize, l: usize| p[7 + axes[k] + axes[l]];
        let cubic = axes.map(|axis| 0.5 * p[11 + axis]);
        let [u_across, u_a, u_b] = axes.map(|axis| self.velocity[axis]);
        for (plane, out) in out.chunks_exact_mut(grid.plane_size()).enumerate() {
            let (scale, table) = maxwellian.shape(plane);
            // The mean of I over the molecules, or for g over their energy.
            let mean = 0.5 * grid.rotational_dof() as f64
                + f64::from(grid.content_of(plane) == Content::Rotation);
            let [_, yy, zz] =
                maxwellian.factors().hidden_squares(grid, plane).map(|square| square * unit * unit);
            let linear =
                axes.map(|axis| p[1 + axis] + mean * p[14 + axis] + 0.5 * p[11 + axis] * (yy + zz));
            let hidden = (half + p[6]) * yy + (half + p[7]) * zz;
            let c = (grid.across(plane) - u_across) * unit;
            let constant = scale
                * (p[0]
                    + hidden
                    + mean * (p[4] + p[5])
                    + c * (linear[0] + c * (squares[0] + c * cubic[0])));
            let [ka, kb] = [1, 2].map(|k| scale * (linear[k] + c * (mixed(0, k) + c * cubic[k])));
            let [kaa, kbb] = [1, 2].map(|k| scale * (squares[k] + c * cubic[0]));
            let [kab, qa, qb] = [mixed(1, 2), cubic[1], cubic[2]].map(|part| scale * part);
            update_fused(
                out,
                [table, first, second],
                #[inline(always)]
                move |fused, out, [m, a, b]| {
                    let (a, b) = ((a - u_a) * unit, (b - u_b) * unit);
                    let along = fused.mul_add(qa, a, qb * b);
                    let with_a = fused.mul_add(a, kaa + along, fused.mul_add(b, kab, ka));
                    let with_b = fused.mul_add(b, kbb + along, kb);
                    fused.mul_add(
                        m,
                        fused.mul_add(a, with_a, fused.mul_add(b, with_b, constant)),
                        out,
                    )
                },
            );
        }
    }

    /// `weight` times the powers of c along `axis`, at the velocity `v`.
    pub(super) fn powers(self, axis: usize, v: f64, mut weight: f64) -> [f64; 8] {
        let c = (v - self.velocity[axis]) / self.speed;
        std::array::from_fn(|_| {
            let power = weight;
            weight *= c;
            power
        })
    }
}

/// The polynomials, made orthonormal under the shape of one Maxwellian.
#[derive(Clone, Debug)]
pub struct Basis {
    pub frame: Frame,
    /// The Cholesky factor of their Gram matrix.
    lower: Square,
}

impl Basis {
    pub fn of(grid: &VelocityGrid, shape: &Factors) -> Self {
        let frame = Frame::of(shape);
        let [x, y, z] = [0, 1, 2].map(|axis| {
            grid.nodes(axis).iter().zip(&*shape.factors[axis]).fold([0.0; 8], |sums, (&v, m)| {
                let powers = frame.powers(axis, v, m * grid.spacing(axis));
                std::array::from_fn(|p| sums[p] + powers[p])
            })
        });
        let mut lower = products(grid, |[p, q, r]| x[p] * y[q] * z[r]);
        for i in 0..GRAD {
            for j in 0..=i {
                let rest = lower[i][j] - (0..j).map(|k| lower[i][k] * lower[j][k]).sum::<f64>();
                // A gas that covers only two nodes of an axis has no room for a cubic.
                lower[i][j] = if i == j { rest.max(1e-8).sqrt() } else { rest / lower[j][j] };
            }
            lower[i][i + 1..].fill(0.0);
        }
        Self { frame, lower }
    }

    fn orthonormal(&self, mut plain: Grad) -> Grad {
        for (i, row) in self.lower.iter().enumerate() {
            plain[i] = (plain[i] - (0..i).map(|k| row[k] * plain[k]).sum::<f64>()) / row[i];
        }
        plain
    }

    pub fn split(&self, plain: &Grad) -> Grad {
        let mut split = self.orthonormal(*plain);
        split[..5].copy_from_slice(&Frame::GRID.convert(self.frame, plain)[..5]);
        split
    }

    /// The orthonormal components of what has these split moments.
    fn components(&self, split: &Grad) -> Grad {
        let mut components = self.orthonormal(self.frame.convert(Frame::GRID, split));
        components[5..].copy_from_slice(&split[5..]);
        components
    }

    pub fn plain(&self, split: &Grad) -> Grad {
        apply(&self.lower, &self.components(split))
    }

    /// The polynomial whose product with the shape has these split moments.
    pub fn polynomial(&self, split: &Grad) -> Grad {
        let mut p = self.components(split);
        for i in (0..GRAD).rev() {
            let rest: f64 = (i + 1..GRAD).map(|k| self.lower[k][i] * p[k]).sum();
            p[i] = (p[i] - rest) / self.lower[i][i];
        }
        p
    }
}
