//! A force, in the first level of a correction.
//!
//! The sweep leaves it out. So `nu + v.grad + a.d/dv` is factored as `(s + a.d/dv)(s + v.grad)/s`, as in Peaceman
//! and Rachford (1955). The shift s is nu where collisions are frequent. Where they are rare, it lies between the
//! rate at which molecules cross the domain and that at which the force turns the shortest waves in velocity.

use std::f64::consts::PI;

use crate::equation::Problem;
use crate::mesh::Point;
use crate::velocity::{Acceleration, VelocityGrid};

/// The least shift, over the geometric mean of those two rates. At 2, a column of gas with `aL/T = 4` diverges.
const SHIFT: f64 = 3.0;

/// The rate at which `acceleration` turns the shortest waves in velocity.
pub fn turning_rate(grid: &VelocityGrid, acceleration: Point) -> f64 {
    (0..grid.dims()).map(|axis| acceleration[axis].abs() * PI / grid.spacing(axis)).sum()
}

/// The first factor, in one cell.
pub struct Turning {
    acceleration: Point,
    pub shift: f64,
}

impl Turning {
    /// For molecules of this thermal `speed` that are lost at this `frequency` or more.
    pub fn new(problem: &Problem, acceleration: Point, speed: f64, frequency: f64) -> Self {
        let rates = turning_rate(&problem.grid, acceleration) * speed / problem.mesh.longest();
        Self { acceleration, shift: frequency.hypot(SHIFT * rates.sqrt()) }
    }

    /// In place, axis by axis.
    pub fn solve(
        &self,
        grid: &VelocityGrid,
        terms: &mut [Acceleration],
        values: &mut [f64],
        spare: &mut [f64],
    ) {
        let nodes = grid.node_count();
        for term in terms.iter_mut().filter(|term| self.acceleration[term.axis] != 0.0) {
            spare.fill(0.0);
            for (values, out) in values.chunks_exact(nodes).zip(spare.chunks_exact_mut(nodes)) {
                term.add_solution(values, self.acceleration[term.axis] / self.shift, out);
            }
            values.copy_from_slice(spare);
        }
    }
}
