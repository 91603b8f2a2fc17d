//! How far the Boltzmann kernel reaches, and the periodic box that this needs.
//!
//! A collision turns a relative velocity along a long axis into one of the same size along a short
//! axis. A kernel that holds the first therefore holds the second, and would let f collide with its
//! own image along the short axis. So the transforms run on a box whose short axes are padded.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::velocity::VelocityGrid;

/// The reach over the half-width of a square box. A smaller one drops the fastest collisions; a
/// larger one lets f collide with its periodic images. This balances the two errors in the
/// viscosity and the conductivity, for boxes of 6 to 8 thermal speeds. Mouhot and Pareschi's is 0.906.
const SHARE: f64 = 0.83;
/// Up to this ratio of its axes a box counts as square, as padding would cost more than it gains.
const NEARLY_SQUARE: f64 = 1.25;
/// Beyond this ratio, the collisions that a longer reach adds would scatter out of the short axis.
const LONGEST: f64 = 2.0;

fn shortest(grid: &VelocityGrid) -> f64 {
    grid.max().iter().copied().fold(f64::INFINITY, f64::min)
}

/// The bound on `|s|` and `|y|` in Carleman's form.
pub fn truncation_radius(grid: &VelocityGrid) -> f64 {
    let (shortest, longest) = (shortest(grid), grid.max().iter().copied().fold(0.0, f64::max));
    let is_long = longest > NEARLY_SQUARE * shortest;
    SHARE * if is_long { longest.min(LONGEST * shortest) } else { shortest }
}

/// The least count that is at least `points` and transforms fast: `2^k` or `3 2^k` up to 64, and
/// beyond that whole registers.
pub fn fast_count(points: f64) -> usize {
    if points > 64.0 {
        return (points.min(1e9).ceil() as usize).next_multiple_of(8);
    }
    let power = (points.max(4.0).ceil() as usize).next_power_of_two();
    if power > 4 && (3 * power / 4) as f64 >= points { 3 * power / 4 } else { power }
}

/// The points of the padded box. Relative velocities reach `sqrt 2` times the radius, and the
/// images stay as far beyond that as in a square box of the shortest axis.
pub fn padded_points(grid: &VelocityGrid) -> Vec<usize> {
    let needed =
        shortest(grid) + FRAC_1_SQRT_2 * (truncation_radius(grid) - SHARE * shortest(grid));
    let count = |(&points, &max): (&usize, &f64)| {
        if max < needed { fast_count(points as f64 * needed / max) } else { points }
    };
    grid.points().iter().zip(grid.max()).map(count).collect()
}

/// A grid in the middle of a larger one of the same spacing.
pub struct Padding {
    pub outer: VelocityGrid,
    /// The outer node of each inner one.
    places: Vec<usize>,
    /// The inner node of each outer one, mirrored in the faces of the inner box.
    folds: Vec<usize>,
}

impl Padding {
    /// `None` where the grid needs none.
    pub fn new(grid: &VelocityGrid) -> Option<Self> {
        let (inner, points) = (grid.points(), padded_points(grid));
        if points == inner {
            return None;
        }
        let half_width = |axis: usize| 0.5 * points[axis] as f64 * grid.spacing(axis);
        let max: Vec<_> = (0..grid.dims()).map(half_width).collect();
        let outer = VelocityGrid::new(&points, &max).with_layout(grid.layout());
        let margin = |axis: usize| (points[axis] - inner[axis]) / 2;
        let places = map_nodes(grid, &outer, |axis, index| index + margin(axis));
        let folds = map_nodes(&outer, grid, |axis, index| {
            let period = 2 * inner[axis];
            let index = (index + period - margin(axis) % period) % period;
            index.min(period - 1 - index)
        });
        Some(Self { outer, places, folds })
    }

    pub fn pad(&self, inner: &[f64], outer: &mut [f64]) {
        outer.fill(0.0);
        self.places.iter().zip(inner).for_each(|(&place, &value)| outer[place] = value);
    }

    pub fn crop(&self, outer: &[f64], inner: &mut [f64]) {
        self.places.iter().zip(inner).for_each(|(&place, value)| *value = outer[place]);
    }

    /// What has scattered out of the inner box is mirrored back into it, which keeps the mass.
    pub fn fold(&self, outer: &[f64], inner: &mut [f64]) {
        inner.fill(0.0);
        self.folds.iter().zip(outer).for_each(|(&place, value)| inner[place] += value);
    }
}

/// For each node of `from`, the node of `to` that has `index(axis, its own index)` on each whole axis.
fn map_nodes(
    from: &VelocityGrid,
    to: &VelocityGrid,
    index: impl Fn(usize, usize) -> usize,
) -> Vec<usize> {
    let offset = |node: usize, axis: usize| {
        let [own, other] = [from, to].map(|grid| grid.points()[axis] - grid.shape()[axis]);
        let index = index(axis, own + node / from.stride(axis) % from.shape()[axis]);
        index.checked_sub(other).unwrap_or_else(|| other - 1 - index) * to.stride(axis)
    };
    (0..from.size()).map(|node| (0..from.dims()).map(|axis| offset(node, axis)).sum()).collect()
}
