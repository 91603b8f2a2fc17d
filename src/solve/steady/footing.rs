//! The Maxwellian on which the correction of a cell is built.
//!
//! Grad's polynomials cannot describe molecules of more than twice its temperature. A correction
//! that has to would be far too large, or of the wrong sign.

use crate::equation::{Population, Problem};
use crate::mesh::{Point, dot};
use crate::velocity::{Conserved, Gas};

#[derive(Clone, Copy)]
pub struct Footing {
    /// The mean of the initial state.
    mean: Gas,
    /// Half the temperature of the hottest boundary, with the motion of a wall counted as heat.
    least: f64,
    /// The mean length of a straight path between boundaries.
    pub chord: f64,
}

impl Footing {
    pub fn new(problem: &Problem, mean: Gas) -> Self {
        let (mesh, mut hottest, mut area) = (&problem.mesh, 0.0_f64, 0.0);
        for (boundary, side) in problem.sides() {
            for face in mesh.boundary_faces(boundary) {
                let motion = side
                    .wall_velocity(&face, 0.0)
                    .map_or(0.0, |u| dot(u, u) / problem.grid.dims() as f64);
                hottest =
                    hottest.max(side.gas(&face, 0.0).map_or(0.0, |gas| gas.temperature + motion));
                area += face.area;
            }
        }
        let chord = ((mesh.dims() + 1) as f64 * mesh.total_volume() / area).min(mesh.longest());
        Self { mean, least: 0.5 * hottest, chord }
    }

    /// Its moments, in a cell that has `own`. That is the cell's own Maxwellian, but warmer where the
    /// molecules of a hot boundary come from afar. Without collisions the gas need be nothing like its
    /// own, and one that never changes keeps the iteration linear.
    pub fn moments(&self, problem: &Problem, point: Point, own: Conserved) -> Conserved {
        let freedoms = problem.grid.freedoms();
        let own =
            if problem.model.is_some() { own } else { Conserved::of_gas(self.mean, freedoms) };
        let gas = own.gas(freedoms);
        let depth =
            0.5 * self.chord * problem.stress_rate(gas, point) / gas.temperature.max(1e-30).sqrt();
        own + self.heating(problem, gas) * (1.0 + depth * depth).recip()
    }

    /// What warms `gas` to the least temperature.
    pub fn heating(&self, problem: &Problem, gas: Gas) -> Conserved {
        let energy = 0.5
            * problem.grid.freedoms() as f64
            * gas.density
            * (self.least - gas.temperature).max(0.0);
        Conserved([0.0, 0.0, 0.0, 0.0, energy])
    }

    /// Whether a first guess whose hottest cell has this temperature is too cold to start from. One
    /// from a file is taken to be a solution.
    pub fn is_too_cold(&self, problem: &Problem, hottest: f64) -> bool {
        hottest < 0.9 * self.least
            && !problem.initial.iter().any(|part| matches!(part, Population::Stored(_)))
    }
}
