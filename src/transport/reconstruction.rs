//! Upwind values at faces, and the differences of fluxes that they give.
//!
//! Cell values are point values, and a face value is the numerical flux function of Shu and Osher
//! (1989). Since the speed of each node is constant, the order carries over to two dimensions.

use crate::simd::Fused;
use crate::simd::loops::{max, min, update, update_fused};
use crate::velocity::VelocityGrid;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reconstruction {
    Upwind,
    Minmod,
    Weno5,
}

/// The distributions from three sites below to three above. Those past the ghost width are not read.
pub type Stencil<'a> = [&'a [f64]; 7];

/// The one of two slopes that is nearer zero, or zero if they differ in sign.
#[inline(always)]
pub fn minmod(a: f64, b: f64) -> f64 {
    max(min(a, max(b, 0.0)), min(b, 0.0))
}

// Each of these takes five values along the flow, and gives that at the downstream face of the middle one.

#[inline(always)]
fn upwind(values: [f64; 5]) -> f64 {
    values[2]
}

#[inline(always)]
fn muscl([_, b, c, d, _]: [f64; 5]) -> f64 {
    c + 0.5 * minmod(c - b, d - c)
}

/// WENO-Z (Borges, Carmona, Costa and Don 2008), with weights that do not depend on the scale of
/// the data: f spans tens of orders of magnitude.
#[inline(always)]
pub(super) fn weno([a, b, c, d, e]: [f64; 5]) -> f64 {
    // Variations below 1e-4 of the value count as smooth, which keeps the order at flat extrema.
    const SMOOTH: f64 = 1e-8;
    let (d0, d1, d2, d3) = (b - a, c - b, d - c, e - d);
    let floor = SMOOTH * c * c + 1e-200;
    let roughness = |curve: f64, slope: f64| (13.0 / 3.0) * curve * curve + slope * slope + floor;
    let r0 = roughness(d1 - d0, 3.0 * d1 - d0);
    let r1 = roughness(d2 - d1, d1 + d2);
    let r2 = roughness(d3 - d2, 3.0 * d2 - d3);
    // The weights d (1 + (tau/r)^2) over a common denominator, scaled so that it cannot underflow.
    let scale = 1.0 / (r0 + r1 + r2);
    let (r0, r1, r2) = (r0 * scale, r1 * scale, r2 * scale);
    let (tau, s0, s1, s2) =
        ((r0 - r2) * (r0 - r2), r0 * r0 + 1e-60, r1 * r1 + 1e-60, r2 * r2 + 1e-60);
    let (w0, w1, w2) =
        ((s0 + tau) * (s1 * s2), 6.0 * (s1 + tau) * (s0 * s2), 3.0 * (s2 + tau) * (s0 * s1));
    let change = (w0 * (5.0 * d1 - 2.0 * d0) + w1 * (d1 + 2.0 * d2) + w2 * (4.0 * d2 - d3))
        / (6.0 * (w0 + w1 + w2));
    // Data of one sign give a face value between 0 and 2c, so that transport keeps f positive.
    // The bound opens up where the data change sign, and does not touch resolved solutions.
    let (lowest, highest) = (min(min(a, b), min(d, e)), max(max(a, b), max(d, e)));
    let bound = c.abs() + 4.0 * max(min(max(highest, c), -min(lowest, c)), 0.0);
    c + max(min(change, bound), -bound)
}

// Each of these takes six values along the flow, and gives the difference of the two faces of the fourth.

#[inline(always)]
fn upwind_difference(_: Fused, values: [f64; 6]) -> f64 {
    values[3] - values[2]
}

/// The two limiters share their bounds.
#[inline(always)]
fn muscl_difference(fused: Fused, [_, b, c, d, e, _]: [f64; 6]) -> f64 {
    fused.mul_add(0.5, minmod(e - d, d - c) - minmod(c - b, d - c), d - c)
}

#[inline(always)]
fn weno_difference(_: Fused, [a, b, c, d, e, f]: [f64; 6]) -> f64 {
    weno([b, c, d, e, f]) - weno([a, b, c, d, e])
}

/// Nodes whose velocity has one sign get a loop of their own if there are this many in a row. In a
/// shorter run, each node chooses its upwind side.
const LONG_RUN: usize = 96;

#[inline(always)]
fn choose<const N: usize>(is_first: bool, mut first: [f64; N], second: [f64; N]) -> [f64; N] {
    for k in 0..N {
        first[k] = if is_first { first[k] } else { second[k] };
    }
    first
}

/// Runs `$body` with `$face` bound to the chosen formula, so that each gets its own loop.
macro_rules! with_formula {
    ($reconstruction:expr, [$upwind:ident, $muscl:ident, $weno:ident], $face:ident => $body:expr) => {
        match $reconstruction {
            Reconstruction::Upwind => {
                use $upwind as $face;
                $body
            }
            Reconstruction::Minmod => {
                use $muscl as $face;
                $body
            }
            Reconstruction::Weno5 => {
                use $weno as $face;
                $body
            }
        }
    };
}

impl Reconstruction {
    pub fn ghost_width(self) -> usize {
        match self {
            Self::Upwind => 1,
            Self::Minmod => 2,
            Self::Weno5 => 3,
        }
    }

    /// Collects the sites at offsets from the centre, asking only for those within the ghost width.
    pub fn stencil<'a>(self, site: impl Fn(isize) -> &'a [f64]) -> Stencil<'a> {
        let width = self.ghost_width() as isize;
        std::array::from_fn(|k| site((k as isize - 3).clamp(-width, width)))
    }

    /// From five values along the flow, that at the downstream face of the middle one.
    pub fn face(self, values: [f64; 5]) -> f64 {
        with_formula!(self, [upwind, muscl, weno], face => face(values))
    }

    /// The distribution at the lower (0) or upper (1) face of the stencil's centre.
    pub fn face_values(
        self,
        grid: &VelocityGrid,
        axis: usize,
        stencil: &Stencil,
        end: usize,
        out: &mut [f64],
    ) {
        let (run, size) = (grid.run_length(axis), grid.plane_size());
        if run < LONG_RUN.min(size) {
            for (plane, out) in out.chunks_exact_mut(size).enumerate() {
                let table = grid.speed(axis, plane).2;
                let inputs: [&[f64]; 7] = std::array::from_fn(|k| {
                    if k == 6 { table } else { &stencil[end + k][plane * size..] }
                });
                with_formula!(self, [upwind, muscl, weno], face => update(out, inputs, #[inline(always)] |_, [a, b, c, d, e, f, v]| {
                    face(choose(v > 0.0, [a, b, c, d, e], [f, e, d, c, b]))
                }));
            }
            return;
        }
        for (index, out) in out.chunks_exact_mut(run).enumerate() {
            let site = |k: usize| if index % 2 == 1 { end + k } else { end + 5 - k };
            let inputs = std::array::from_fn(|k| &stencil[site(k)][index * run..]);
            with_formula!(self, [upwind, muscl, weno], face => update(out, inputs, #[inline(always)] |_, values| face(values)));
        }
    }

    /// On one plane of the grid, `out = kept(out) + factor v (f_upper - f_lower)`, with the velocity
    /// along `axis` and the values at the two faces of the stencil's centre.
    pub fn add_difference(
        self,
        grid: &VelocityGrid,
        (axis, stencil): (usize, &Stencil),
        plane: usize,
        factor: f64,
        out: &mut [f64],
        kept: impl Fn(f64) -> f64 + Copy,
    ) {
        let (constant, slope, table) = grid.speed(axis, plane);
        let (full_run, first) = (grid.run_length(axis), plane * out.len());
        let run = full_run.min(out.len());
        if run < LONG_RUN.min(out.len()) {
            let inputs: [&[f64]; 8] =
                std::array::from_fn(|k| stencil.get(k).map_or(table, |site| &site[first..]));
            return with_formula!(self, [upwind_difference, muscl_difference, weno_difference], difference => update_fused(out, inputs, #[inline(always)] move |fused, out, [a, b, c, d, e, f, g, v]| {
                fused.mul_add(factor * v.abs(), difference(fused, choose(v > 0.0, [a, b, c, d, e, f], [g, f, e, d, c, b])), kept(out))
            }));
        }
        let first_run = first / full_run;
        for (index, out) in out.chunks_mut(run).enumerate() {
            let (start, positive) = (first + index * run, (first_run + index) % 2 == 1);
            let factor = if positive { factor } else { -factor };
            let (constant, slope) = (factor * constant, factor * slope);
            let inputs: [&[f64]; 7] = std::array::from_fn(|k| match k {
                6 => &table[index * run..],
                _ => &stencil[if positive { k } else { 6 - k }][start..],
            });
            with_formula!(self, [upwind_difference, muscl_difference, weno_difference], difference => update_fused(out, inputs, #[inline(always)] move |fused, out, [a, b, c, d, e, f, v]| {
                fused.mul_add(fused.mul_add(slope, v, constant), difference(fused, [a, b, c, d, e, f]), kept(out))
            }));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn differences_of_face_values_reach_their_orders() {
        use Reconstruction::*;
        for (reconstruction, order) in [(Upwind, 1.0), (Minmod, 2.0), (Weno5, 5.0)] {
            let error = |dx: f64| {
                let face = |first: f64| {
                    reconstruction.face(std::array::from_fn(|k| ((first + k as f64) * dx).exp()))
                };
                ((face(-2.0) - face(-3.0)) / dx - 1.0).abs()
            };
            assert!(((error(0.04) / error(0.02)).log2() - order).abs() < 0.1, "{reconstruction:?}");
        }
    }

    #[test]
    fn the_minmod_difference_is_that_of_two_faces() {
        for seed in 0..500 {
            let values: [f64; 6] =
                std::array::from_fn(|k| (((seed + k) * (seed + k)) as f64).sin());
            let [lower, upper] =
                [0, 1].map(|first| muscl(std::array::from_fn(|k| values[first + k])));
            assert!(
                (muscl_difference(Fused::NEVER, values) - (upper - lower)).abs() < 1e-15,
                "{values:?}"
            );
        }
    }

    #[test]
    fn weno_stays_positive_and_finite_at_any_scale() {
        for scale in [0.0, 1e-300, 1e-100, 1.0, 1e50] {
            for values in
                [[1.0, 1.0, 1e-3, 1e-3, 1e-3], [4.0, 1.0, 0.0, 1.0, 4.0], [9.0, 3.0, 0.1, 0.0, 0.0]]
            {
                let face = weno(values.map(|value| value * scale));
                assert!((0.0..=2.0 * values[2] * scale).contains(&face), "{values:?} at {scale}");
            }
        }
    }
}
