//! Which Hermite functions stand for the values on a grid, and the way there and back.
//!
//! In units of its scale, a product of total degree n in d dimensions lies on the sphere
//! `|v|^2 + |k|^2 = 2 n + d` of velocities and wave numbers. The basis fills the ball that reaches a little
//! beyond the box, and up to the highest wave number that every axis holds. It fades out smoothly there,
//! because a sharp end would change the moments of an f that has a jump.

use std::f64::consts::PI;

use super::hermite::{Hermite, flushed};
use crate::fft::{Products, Strided};
use crate::simd::lanes::WIDEST;
use crate::simd::loops::largest;
use crate::simd::{Aligned, Real, vectorized};
use crate::velocity::VelocityGrid;

/// Where half is left: the speed over the box's longest half-width, and the wave number over the grid's highest.
const REACH: [f64; 2] = [1.05, 1.05];
/// The least degree at which half is left. With less, the fading would begin within a Maxwellian.
const LEAST_MIDDLE: usize = 14;
/// How many degrees the fading takes on either side of its middle.
const TAIL: usize = 12;

fn highest_wave(grid: &VelocityGrid) -> f64 {
    REACH[1] * PI / (0..grid.dims()).map(|axis| grid.spacing(axis)).fold(0.0, f64::max)
}

/// The degrees of a pair's bases, and how coefficients lie in memory.
///
/// Those of `psi_i psi_j psi_k`, with `i + j + k <= degree`, are at `i plane + j pitch + k`. 2V has only `j = 0`.
#[derive(Clone, Copy)]
pub struct Degrees {
    pub dims: usize,
    pub degree: usize,
    pub pitch: usize,
    pub plane: usize,
}

impl Degrees {
    pub fn new(grids: [&VelocityGrid; 2]) -> Self {
        let dims = grids[0].dims();
        let middle = |grid: &VelocityGrid| {
            let reach = REACH[0] * grid.max().iter().copied().fold(0.0, f64::max);
            (0.5 * (reach * highest_wave(grid) - dims as f64)).round() as usize
        };
        let middle = middle(grids[0]).max(middle(grids[1])).max(LEAST_MIDDLE);
        let degree = middle + TAIL;
        // A row of collisions on a line ends with two rates of exchange.
        let pitch = (degree + 3).next_multiple_of(WIDEST);
        // An odd count keeps the planes in different sets of the cache.
        let plane = if dims == 3 { ((degree + 1) | 1) * pitch } else { pitch };
        Self { dims, degree, pitch, plane }
    }

    /// The values in an array of coefficients.
    pub fn len(self) -> usize {
        (self.degree + 1) * self.plane
    }

    /// How many multiples of `step` up to `limit` are degrees along the axis that 2V lacks.
    #[inline]
    pub fn count(self, limit: usize, step: usize) -> usize {
        if self.dims == 3 { limit / step + 1 } else { 1 }
    }

    /// What is left of each degree: the chance that a random walk of `TAIL` steps from the middle ends above it.
    /// The series of a polynomial alternates at the origin, and these are Euler's weights for such a series.
    /// With others, its error there makes modes grow on coarse grids.
    pub fn taper(self) -> impl Iterator<Item = f64> {
        let left = move |n: usize| {
            let (mut chance, mut sum) = (0.5f64.powi(TAIL as i32), 0.0);
            for down in 0..=TAIL {
                let end = self.degree - 2 * down;
                sum += chance * 0.5 * f64::from(u8::from(end > n) + u8::from(end >= n));
                chance *= (TAIL - down) as f64 / (down + 1) as f64;
            }
            sum
        };
        (0..=self.degree).map(left)
    }

    /// The unit of velocity of the basis on `grid`.
    pub fn scale(self, grid: &VelocityGrid) -> f64 {
        ((2 * (self.degree - TAIL) + self.dims) as f64).sqrt() / highest_wave(grid)
    }

    /// The lengths of the [`Stages`] of `grid`.
    pub fn stages(self, grid: &VelocityGrid) -> [usize; 3] {
        let ([x, y, z], size) = (nodes(grid), self.degree + 1);
        let line = z.next_multiple_of(WIDEST);
        [x * y * line, size * y * line, self.count(self.degree, 1) * line]
    }
}

/// The grid's axis for each of the three indices. In 2V, the middle one has a single node.
fn axes(grid: &VelocityGrid) -> [usize; 3] {
    if grid.dims() == 3 { [0, 1, 2] } else { [0, 2, 1] }
}

fn nodes(grid: &VelocityGrid) -> [usize; 3] {
    axes(grid).map(|axis| grid.held(axis).len())
}

/// A row of the functions at each node.
fn sampled(hermite: &Hermite, nodes: &[f64]) -> Vec<Vec<f64>> {
    nodes.iter().map(|&x| hermite.at(x).collect()).collect()
}

/// The same, plus the polynomials times a bell that give the sums over the nodes the moments of the functions.
/// On a coarse grid a series ripples on beyond the box, and to cut that off would spoil the rates of the
/// heat fluxes. A narrower bell would have to be higher, and makes modes grow.
fn fitted(hermite: &Hermite, nodes: &[f64]) -> Vec<Vec<f64>> {
    const MOMENTS: usize = 4;
    /// Of the trapezoidal rule for the integrals.
    const STEP: f64 = 0.1;
    let (mut rows, spacing) = (sampled(hermite, nodes), nodes[1] - nodes[0]);
    let count = (hermite.end() / STEP) as i32;
    let points: Vec<_> =
        nodes.iter().copied().chain((-count..=count).map(|j| STEP * f64::from(j))).collect();
    let (all, width) = (sampled(hermite, &points), spacing * nodes.len() as f64 / 4.0);
    let bell: Vec<_> = nodes.iter().map(|x| (-0.5 * (x / width).powi(2)).exp()).collect();
    // The polynomials that are orthogonal under the bell, at all the points.
    let (mut before, mut polynomial, mut last_norm) =
        (vec![0.0; points.len()], vec![1.0; points.len()], 1.0);
    for _ in 0..MOMENTS.min(nodes.len() / 2) {
        let norm: f64 = bell.iter().zip(&polynomial).map(|(bell, p)| bell * p * p).sum();
        for n in 0..all[0].len() {
            let weight = |point: usize| if point < nodes.len() { -1.0 } else { STEP / spacing };
            let lack: f64 =
                (0..points.len()).map(|at| weight(at) * polynomial[at] * all[at][n]).sum();
            for ((row, bell), p) in rows.iter_mut().zip(&bell).zip(&polynomial) {
                row[n] += lack * bell * p / norm;
            }
        }
        let next = (0..points.len())
            .map(|at| points[at] * polynomial[at] - norm / last_norm * before[at])
            .collect();
        (before, polynomial, last_norm) = (polynomial, next, norm);
    }
    rows
}

/// The values at the nodes, with lines of whole registers; those with the first axis in degrees; and one
/// plane of those with the second axis in degrees too.
pub type Stages<T> = [Aligned<T>; 3];

pub struct Basis<T> {
    degrees: Degrees,
    products: Products<T>,
    nodes: [usize; 3],
    /// The room for a line of nodes along the last axis.
    line: usize,
    /// For each axis, a row of the functions at each node. The odd ones are zero where f is even.
    functions: [Aligned<T>; 3],
    /// The same for the way back: see [`fitted`].
    fitted: [Aligned<T>; 3],
    /// The last of these, with a row for each degree.
    transposed: Aligned<T>,
    taper: Vec<T>,
}

impl<T: Real> Basis<T> {
    pub fn new(grid: &VelocityGrid, degrees: Degrees, products: Products<T>) -> Self {
        let (hermite, scale, pitch) =
            (Hermite::new(degrees.degree), degrees.scale(grid), degrees.pitch);
        let tables = |sample: fn(&Hermite, &[f64]) -> Vec<Vec<f64>>| {
            axes(grid).map(|axis| {
                let nodes: Vec<_> = grid.nodes(axis).iter().map(|v| v / scale).collect();
                let rows =
                    if axis < grid.dims() { sample(&hermite, &nodes) } else { vec![vec![1.0]] };
                let (held, step) = (grid.held(axis).len(), 1 + usize::from(grid.is_even(axis)));
                let mut table = Aligned::zeros(held * pitch);
                for (entries, row) in table.chunks_exact_mut(pitch).zip(&rows[nodes.len() - held..])
                {
                    entries
                        .iter_mut()
                        .zip(row)
                        .step_by(step)
                        .for_each(|(entry, &value)| *entry = flushed(value));
                }
                table
            })
        };
        let (functions, fitted) = (tables(sampled), tables(fitted));
        let nodes = nodes(grid);
        let line = nodes[2].next_multiple_of(WIDEST);
        let entry = |at: usize| fitted[2].get(at % line * pitch + at / line).copied();
        let transposed = (0..pitch * line).map(|at| entry(at).unwrap_or(T::ZERO)).collect();
        let taper = degrees.taper().map(T::narrow).collect();
        Self { degrees, products, nodes, line, functions, fitted, transposed, taper }
    }

    /// Multiplies by the taper, and clears what lies beyond the highest degree.
    pub fn fade(&self, coefficients: &mut [T]) {
        let Degrees { degree, pitch, plane, .. } = self.degrees;
        for (i, plane) in coefficients.chunks_exact_mut(plane).enumerate() {
            let rows = plane.chunks_exact_mut(pitch).take(self.degrees.count(degree - i, 1));
            for (j, row) in rows.enumerate() {
                let (kept, rest) = row.split_at_mut(degree - i - j + 1);
                kept.iter_mut().zip(&self.taper[i + j..]).for_each(|(c, &left)| *c = *c * left);
                rest.fill(T::ZERO);
            }
        }
    }

    /// Sets `coefficients` to the faded sums over the nodes of each function times `values / size`, and returns
    /// that size.
    pub fn analyse(&self, values: &[f64], stages: &mut Stages<T>, coefficients: &mut [T]) -> f64 {
        let (Degrees { degree, pitch, plane, .. }, [x, y, z]) = (self.degrees, self.nodes);
        let ([field, sheets, sheet], line, area) = (stages, self.line, y * self.line);
        let size = largest(values, f64::abs).max(1e-140);
        let (lines, factor) =
            (field.chunks_exact_mut(line).zip(values.chunks_exact(z)), size.recip());
        vectorized(
            #[inline(always)]
            move || {
                for (line, values) in lines {
                    line.iter_mut()
                        .zip(values)
                        .for_each(|(own, value)| *own = flushed(factor * value));
                }
            },
        );
        let by_degree = |axis: usize| Strided {
            values: &self.functions[axis],
            start: 0,
            strides: [1, pitch as isize],
        };
        self.products.set([degree + 1, x, area], by_degree(0), (field, area), (sheets, area));
        for (i, out) in coefficients.chunks_exact_mut(plane).enumerate() {
            let rows = self.degrees.count(degree - i, 1);
            self.products.set(
                [rows, y, z],
                by_degree(1),
                (&sheets[i * area..], line),
                (sheet, line),
            );
            let (left, right) = (Strided::rows(sheet, line), (&self.functions[2][..], pitch));
            self.products.set([rows, z, degree - i + 1], left, right, (out, pitch));
        }
        self.fade(coefficients);
        size
    }

    /// Fades `coefficients`, and sets `values` to `factor` times their series at the nodes.
    pub fn synthesise(
        &self,
        coefficients: &mut [T],
        factor: f64,
        stages: &mut Stages<T>,
        values: &mut [f64],
    ) {
        let (Degrees { degree, pitch, plane, .. }, [x, y, z]) = (self.degrees, self.nodes);
        let ([field, sheets, sheet], line, area) = (stages, self.line, y * self.line);
        self.fade(coefficients);
        let by_node = |axis: usize| Strided::rows(&self.fitted[axis], pitch);
        for (i, coefficients) in coefficients.chunks_exact(plane).enumerate() {
            let (rows, left) =
                (self.degrees.count(degree - i, 1), Strided::rows(coefficients, pitch));
            self.products.set(
                [rows, degree - i + 1, z],
                left,
                (&self.transposed, line),
                (sheet, line),
            );
            self.products.set(
                [y, rows, z],
                by_node(1),
                (sheet, line),
                (&mut sheets[i * area..], line),
            );
        }
        self.products.set([x, degree + 1, area], by_node(0), (sheets, area), (field, area));
        let lines = values.chunks_exact_mut(z).zip(field.chunks_exact(line));
        vectorized(
            #[inline(always)]
            move || {
                for (values, line) in lines {
                    values
                        .iter_mut()
                        .zip(line)
                        .for_each(|(value, own)| *value = factor * own.widen());
                }
            },
        );
    }
}
