//! The grid that meets a demand.

use super::demand::Demand;
use crate::equation::{FREE_VALUES, Problem, even, most_chosen_points, most_points};
use crate::physics::collision::spectral::fast_count;
use crate::velocity::VelocityGrid;

/// A change leaves the gas this much more than it asks for, so that changes are few.
const WIDER: f64 = 1.15;
const FINER: f64 = 1.3;

/// One change goes no further than this factor: the gas of a grid that is too small says little of its needs.
const LONGEST_STRIDE: f64 = 2.0;

/// Refinement stops at this share of the first spacing, and at this many times the first grid's values.
const FINEST: f64 = 1.0 / 16.0;
const GROWTH: f64 = 4.0;

/// What multiplies the points of a grid that is refined throughout, where a cell holds fewer than three axes and where it
/// holds three, and what multiplies its width.
const THROUGHOUT: [f64; 2] = [1.5, 1.33];
const ROOMIER: f64 = 1.06;

pub enum Growth {
    Needless,
    /// The demand is beyond the limits.
    Refused,
    /// At the same spacing, unless the axis is graded.
    Wider(VelocityGrid),
    /// In the same box.
    Finer(VelocityGrid),
}

/// The least count of at least `points` that transforms fast.
pub fn count(problem: &Problem, points: f64) -> usize {
    if problem.is_spectral() {
        return fast_count(points);
    }
    let is_smooth = |&count: &usize| {
        let strip = |mut rest: usize, factor: usize| {
            while rest.is_multiple_of(factor) {
                rest /= factor;
            }
            rest
        };
        count < 96 || [2, 3, 5, 7].into_iter().fold(count, strip) == 1
    };
    (even(points)..).step_by(2).find(is_smooth).expect("a power of two follows")
}

fn wider(problem: &Problem, demands: &[Demand]) -> Growth {
    let grid = &problem.grid;
    let (mut points, mut max) = (grid.points().to_vec(), grid.max().to_vec());
    let widest = (0..grid.dims()).map(|axis| demands[axis].width * max[axis]).fold(0.0, f64::max);
    for axis in 0..grid.dims() {
        // Collisions turn a velocity any way, so under Boltzmann and Landau each axis serves all.
        let needed = if problem.is_spectral() { widest / max[axis] } else { demands[axis].width };
        // One that is nearly due goes along.
        if needed < 0.95 {
            continue;
        }
        let (factor, before) = ((WIDER * needed).min(LONGEST_STRIDE), points[axis] as f64);
        if grid.is_graded(axis) {
            // The gap at a given speed goes as the root of the width, over the count.
            (points[axis], max[axis]) = (even(before * factor.sqrt()), factor * max[axis]);
        } else {
            // The fast counts of a spectral operator are far apart, and leave a margin of their own.
            let factor = if problem.is_spectral() { needed.min(factor) } else { factor };
            points[axis] = count(problem, before * factor);
            max[axis] = 0.5 * points[axis] as f64 * grid.spacing(axis);
        }
        if points[axis] > most_points(grid.is_graded(axis), grid.dims()) {
            return Growth::Refused;
        }
    }
    Growth::Wider(grid.reshaped(&points, &max))
}

fn finer(problem: &Problem, first: &VelocityGrid, demands: &[Demand]) -> Growth {
    let grid = &problem.grid;
    let mut points = grid.points().to_vec();
    for axis in (0..grid.dims()).filter(|&axis| demands[axis].fineness > 0.95) {
        let factor = (FINER * demands[axis].fineness).min(LONGEST_STRIDE);
        points[axis] = count(problem, factor * points[axis] as f64);
        let most = most_chosen_points(problem, grid.is_graded(axis));
        let spacing = 2.0 * grid.max()[axis] / points[axis] as f64;
        if points[axis] > most || spacing < FINEST * first.spacing(axis) {
            return Growth::Refused;
        }
    }
    // Not from the new grid itself, whose tables may be large.
    let kept = 0..grid.reduced_axes().start;
    let factor: f64 = kept.map(|axis| points[axis] as f64 / grid.points()[axis] as f64).product();
    let values = |grid: &VelocityGrid| (grid.size() * problem.mesh.cell_count()) as f64;
    if factor > 1.0 && factor * values(grid) > FREE_VALUES.max(GROWTH * values(first)) {
        return Growth::Refused;
    }
    Growth::Finer(grid.reshaped(&points, grid.max()))
}

/// With more points along every axis, in a box that is a little wider.
pub fn finer_throughout(problem: &Problem) -> VelocityGrid {
    let (grid, factor) =
        (&problem.grid, THROUGHOUT[usize::from(problem.grid.reduced_axes().start == 3)]);
    let points = (0..grid.dims()).map(|axis| {
        count(problem, factor * grid.points()[axis] as f64)
            .min(most_points(grid.is_graded(axis), grid.dims()))
    });
    grid.reshaped(
        &Vec::from_iter(points),
        &Vec::from_iter(grid.max().iter().map(|max| ROOMIER * max)),
    )
}

/// For one species, which started on the grid `first`. Room comes before resolution.
pub fn growth(problem: &Problem, first: &VelocityGrid, demands: &[Demand]) -> Growth {
    if demands.iter().any(|demand| demand.width > 1.0) {
        wider(problem, demands)
    } else if demands.iter().any(|demand| demand.fineness > 1.0) {
        finer(problem, first, demands)
    } else {
        Growth::Needless
    }
}
