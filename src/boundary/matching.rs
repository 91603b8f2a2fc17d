//! Giving the molecules that enter through a face exactly the fluxes that a condition asks for.

use super::surface::Surface;
use crate::linalg;
use crate::simd::loops::{max, sums, update};
use crate::velocity::{Content, Maxwellian};

/// Of mass, of the momentum along the face, and of energy, in a frame that moves along it.
pub type Carried = [f64; 5];

/// One plane of f at a face. Its vectors are along the plane's axes.
#[derive(Clone, Copy)]
struct Plane {
    across: f64,
    normal: [f64; 3],
    frame: [f64; 3],
    /// Zero where f is even.
    odd: [f64; 3],
}

impl Plane {
    /// The outward speed of the node at `a` and `b`, and what a molecule there carries.
    #[inline(always)]
    fn node(self, a: f64, b: f64) -> (f64, Carried) {
        let Self { across, normal: n, frame, odd } = self;
        let (speed, c) =
            (across * n[0] + a * n[1] + b * n[2], [across - frame[0], a - frame[1], b - frame[2]]);
        let along = |k: usize| odd[k] * (c[k] - speed * n[k]);
        (
            speed,
            [1.0, along(0), along(1), along(2), 0.5 * (c[0] * c[0] + c[1] * c[1] + c[2] * c[2])],
        )
    }
}

impl Surface<'_> {
    fn plane(&self, plane: usize, frame: [f64; 3]) -> Plane {
        let axes = self.grid.plane_axes();
        Plane {
            across: self.grid.across(plane),
            normal: axes.map(|axis| self.face.normal[axis]),
            frame: axes.map(|axis| frame[axis]),
            odd: axes.map(|axis| f64::from(!self.grid.is_even(axis))),
        }
    }

    /// From the axes of a plane to those of space.
    fn in_space(&self, own: Carried) -> Carried {
        let mut out = own;
        self.grid
            .plane_axes()
            .into_iter()
            .enumerate()
            .for_each(|(k, axis)| out[1 + axis] = own[1 + k]);
        out
    }

    /// What values on `plane` carry, if molecules there carry `own`.
    fn counted(&self, plane: usize, own: Carried) -> Carried {
        match self.grid.content_of(plane) {
            Content::Molecules => own,
            Content::Square(_) => [0.0, 0.0, 0.0, 0.0, 0.5 * self.grid.energy_unit() * own[0]],
            Content::Rotation => [0.0, 0.0, 0.0, 0.0, self.grid.energy_unit() * own[0]],
        }
    }

    /// What `f` carries out, and what it carries in, without the weight of a node.
    pub fn carried(&self, f: &[f64], frame: [f64; 3]) -> [Carried; 2] {
        let mut totals = [Carried::default(); 2];
        for (number, f) in f.chunks_exact(self.grid.plane_size()).enumerate() {
            let (plane, [a, b]) = (self.plane(number, frame), self.grid.in_plane(number));
            for (total, sign) in totals.iter_mut().zip([1.0, -1.0]) {
                let own = sums(
                    [f, a, b],
                    #[inline(always)]
                    move |[f, a, b]| {
                        let (speed, [_, x, y, z, energy]) = plane.node(a, b);
                        let flux = max(sign * speed, 0.0) * f;
                        [flux, flux * x, flux * y, flux * z, flux * energy]
                    },
                );
                total
                    .iter_mut()
                    .zip(self.counted(number, self.in_space(own)))
                    .for_each(|(total, part)| *total += part);
            }
        }
        totals
    }

    /// The products of what the entering molecules of one plane of `shape` carry, summed with their fluxes.
    fn products(&self, number: usize, shape: &[f64], frame: [f64; 3]) -> [Carried; 5] {
        let (plane, [a, b]) = (self.plane(number, frame), self.grid.in_plane(number));
        let [m, x, y, z, e, xx, xy, xz, xe, yy, yz, ye, zz, ze, ee] = sums(
            [shape, a, b],
            #[inline(always)]
            move |[m, a, b]| {
                let (speed, [_, x, y, z, e]) = plane.node(a, b);
                let m = max(-speed, 0.0) * m;
                let (mx, my, mz, me) = (m * x, m * y, m * z, m * e);
                [
                    m,
                    mx,
                    my,
                    mz,
                    me,
                    mx * x,
                    mx * y,
                    mx * z,
                    mx * e,
                    my * y,
                    my * z,
                    my * e,
                    mz * z,
                    mz * e,
                    me * e,
                ]
            },
        );
        let own = [
            [m, x, y, z, e],
            [x, xx, xy, xz, xe],
            [y, xy, yy, yz, ye],
            [z, xz, yz, zz, ze],
            [e, xe, ye, ze, ee],
        ];
        transposed(own.map(|row| self.in_space(row))).map(|row| self.in_space(row))
    }

    /// Makes the molecules that enter carry `missing` more, by the least change in the norm of the
    /// Maxwellian, whose values are `shape`.
    pub fn supplement(
        &self,
        maxwellian: &Maxwellian,
        shape: &[f64],
        frame: [f64; 3],
        missing: Carried,
        f: &mut [f64],
    ) {
        // The functions that may be added, over the Maxwellian. They are linear in what a molecule carries.
        let trial = |plane: usize, mut own: Carried| {
            own[4] += 0.5 * maxwellian.hidden_square(self.grid, plane) * own[0];
            if self.grid.content_of(plane) == Content::Rotation {
                self.counted(plane, own)
            } else {
                own
            }
        };
        let (mut gram, shapes) =
            ([Carried::default(); 5], shape.chunks_exact(self.grid.plane_size()).enumerate());
        for (number, shape) in shapes.clone() {
            let counted = self.products(number, shape, frame).map(|row| self.counted(number, row));
            let own = transposed(counted).map(|row| trial(number, row));
            gram.as_flattened_mut()
                .iter_mut()
                .zip(own.as_flattened())
                .for_each(|(sum, part)| *sum += part);
        }
        let weights = solve(gram, self.face.normal, missing);
        for ((number, shape), f) in shapes.zip(f.chunks_exact_mut(self.grid.plane_size())) {
            let (plane, [a, b]) = (self.plane(number, frame), self.grid.in_plane(number));
            let [constant, p, q, r, s] = std::array::from_fn(|k| {
                let unit = self.in_space(std::array::from_fn(|other| f64::from(other == k)));
                weights
                    .iter()
                    .zip(trial(number, unit))
                    .map(|(weight, part)| weight * part)
                    .sum::<f64>()
            });
            update(
                f,
                [shape, a, b],
                #[inline(always)]
                move |f, [m, a, b]| {
                    let (speed, [_, x, y, z, energy]) = plane.node(a, b);
                    f + if speed < 0.0 {
                        m * (constant + p * x + q * y + r * z + s * energy)
                    } else {
                        0.0
                    }
                },
            );
        }
    }
}

fn transposed(matrix: [Carried; 5]) -> [Carried; 5] {
    std::array::from_fn(|i| matrix.map(|row| row[i]))
}

/// The momentum along the `normal` and along a void axis is none of those that are carried, and leaves the
/// Gram matrix singular. Its place is filled, which gives it no weight.
fn solve(mut gram: [Carried; 5], normal: [f64; 3], right: Carried) -> Carried {
    let size = gram[0][0].max(0.0).sqrt() * gram[4][4].max(0.0).sqrt();
    for i in 0..3 {
        let is_void = gram[1 + i][1 + i] <= 1e-20 * size;
        (0..3).for_each(|j| {
            gram[1 + i][1 + j] += size * (normal[i] * normal[j] + f64::from(is_void && i == j))
        });
    }
    Some(linalg::solve(gram, right))
        .filter(|weights| weights.iter().all(|w| w.is_finite()))
        .unwrap_or_default()
}
