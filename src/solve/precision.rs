//! Where single precision would show in the result of a spectral operator.
//!
//! It is wrong by about 1e-7 of the deviation h, and by less in the moments. That shows only where
//! a run measures something that is much smaller than h.

use super::method::{Method, Solver};
use crate::equation::{Population, Problem};
use crate::physics::collision::Precision;
use crate::velocity::{Conserved, Maxwellian, Primitive, VelocityGrid};

/// The least variation of the moments, as a share of h, that single precision leaves right to 1e-5.
const VARIATION: f64 = 0.01;

/// Whether the run follows a relaxation that is nearly the same everywhere.
fn is_nearly_uniform_relaxation(problem: &Problem) -> bool {
    let (mesh, grid) = (&problem.mesh, &problem.grid);
    let points = mesh.examples().map(|cell| mesh.centre(cell));
    if points.clone().all(|point| problem.starts_in_equilibrium(point)) {
        return problem.is_homogeneous();
    }
    let coarse = VelocityGrid::new(
        &grid.points().iter().map(|&count| count.min(16)).collect::<Vec<_>>(),
        grid.max(),
    );
    let (mut scratch, mut f) = (Maxwellian::new(&coarse), vec![0.0; coarse.size()]);
    let gases = points.map(|point| {
        let parts = problem.initial.iter().map(|part: &Population| match part.gas(point) {
            Some((gas, _)) => Conserved::of_gas(gas, grid.dims()),
            None => {
                f.fill(0.0);
                part.add(&coarse, point, &mut scratch, &mut f);
                Conserved::of(&coarse, &f)
            }
        });
        parts.fold(Conserved::default(), |sum, part| sum + part).gas(grid.dims())
    });
    let gases: Vec<Primitive> = gases.collect();
    let first = gases[0];
    gases.iter().all(|gas| {
        let slip =
            (0..3).map(|axis| (gas.velocity[axis] - first.velocity[axis]).abs()).sum::<f64>();
        let change = (gas.density / first.density - 1.0).abs()
            + (gas.temperature / first.temperature - 1.0).abs();
        change + slip / first.temperature.sqrt() < VARIATION
    })
}

impl Solver {
    /// That of the collisions. The steady method ends in double precision unless the case names one.
    pub fn precision(&self) -> Precision {
        let problem = &self.problem;
        // Without `conserve`, the run reports the operator's own errors. `direct` is the reference for the other schemes.
        let shows = || {
            !problem.is_spectral()
                || !problem.conserve
                || self.method == Method::Direct
                || is_nearly_uniform_relaxation(problem)
        };
        problem
            .precision
            .unwrap_or_else(|| if shows() { Precision::Double } else { Precision::Single })
    }
}
