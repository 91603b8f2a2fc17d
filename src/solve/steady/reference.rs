//! The Maxwellian on which the correction of a cell is built.
//!
//! Grad's polynomials cannot describe molecules of more than twice its temperature. A correction
//! that has to would be far too large, or of the wrong sign.

use super::invariants::{Chamber, Invariants, chamber_sums};
use crate::discrete::MacroscopicState;
use crate::equation::{Population, Problem, Regime};
use crate::mesh::{Point, difference, dot};
use crate::parallel::World;
use crate::velocity::{Conserved, Primitive};

/// The collisions on a path between boundaries below which a gas is in free flight.
const FREE: f64 = 0.3;

/// The rarefaction of a fast stream above which a molecule collides only a few times.
const BALLISTIC: f64 = 0.4;

/// From this ratio of pressures on, there is a plume. From this rarefaction on, sweeps carry it across the domain.
const STEEP: f64 = 5.0;
const SWEPT: f64 = 0.02;

/// Below this share of the mean density, a cell of a first guess has no gas to correct.
const EMPTY: f64 = 1e-8;

#[derive(Clone, Copy)]
pub struct ReferenceMaxwellian {
    /// The mean of the initial state.
    mean: Primitive,
    /// One that spans all the velocities of the problem: a stream, and what a body makes of it.
    spanning: Primitive,
    /// Half the temperature of the hottest boundary, with the motion of a wall counted as heat.
    least: f64,
    /// The mean length of a straight path between boundaries.
    pub chord: f64,
    /// The most collisions of the mean gas on such a path.
    pub depth: f64,
    /// Whether collisions are too rare to matter much, which makes the problem nearly linear.
    pub is_free: bool,
    /// Whether it is a beam and the molecules that it scatters, which no Maxwellian spans. Sweeps alone then solve it.
    pub is_ballistic: bool,
    /// Whether the flow is far from any first guess, and so rarefied that a few sweeps give it its shape.
    pub needs_opening: bool,
}

impl ReferenceMaxwellian {
    /// Collective.
    pub fn new(problem: &Problem, mean: Primitive) -> Self {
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
        let rate = |cell| problem.stress_rate(mean, mesh.centre(cell));
        let depth = mesh.greatest(rate) * chord / mean.temperature.sqrt();
        let regime @ Regime { velocities: [upper, lower], .. } = Regime::of(problem, 0.0);
        let is_ballistic = problem.grid.design().is_some_and(|design| design.follows_stream())
            && regime.rarefaction() > BALLISTIC;
        let is_free = depth < FREE || is_ballistic;
        let range = difference(upper, lower);
        let spanning = Primitive {
            velocity: [0, 1, 2].map(|axis| 0.5 * (upper[axis] + lower[axis])),
            temperature: mean.temperature + dot(range, range) / 8.0,
            ..mean
        };
        let pressures = || regime.inflows.iter().map(|gas| gas.density * gas.temperature);
        let has_plume = problem.has_vacuum()
            || pressures().fold(0.0, f64::max) > STEEP * pressures().fold(f64::MAX, f64::min);
        let has_wake = problem.has_walls()
            && regime.inflows.iter().any(|gas| gas.speed().powi(2) > gas.temperature);
        let needs_opening =
            (has_plume || has_wake) && !is_free && mesh.dims() > 1 && regime.rarefaction() > SWEPT;
        Self {
            mean,
            spanning,
            least: 0.5 * hottest,
            chord,
            depth,
            is_free,
            is_ballistic,
            needs_opening,
        }
    }

    /// Its moments, in a cell that has `own`. That is the cell's own Maxwellian, but warmer where the
    /// molecules of a hot boundary come from afar. In free flight the gas need be nothing like its
    /// own, and one that never changes keeps the iteration linear.
    pub fn moments(&self, problem: &Problem, point: Point, own: Conserved) -> Conserved {
        let freedoms = problem.grid.freedoms();
        let own = if self.is_free { Conserved::of_gas(self.spanning, freedoms) } else { own };
        let gas = own.gas(freedoms);
        let depth =
            0.5 * self.chord * problem.stress_rate(gas, point) / gas.temperature.max(1e-30).sqrt();
        own + self.heating(problem, gas) * (1.0 + depth * depth).recip()
    }

    /// What warms `gas` to the least temperature.
    fn heating(&self, problem: &Problem, gas: Primitive) -> Conserved {
        let energy = 0.5
            * problem.grid.freedoms() as f64
            * gas.density
            * (self.least - gas.temperature).max(0.0);
        Conserved([0.0, 0.0, 0.0, 0.0, energy])
    }

    /// The moments to start from in those of this rank's cells whose chamber drains, is empty in part,
    /// or is too cold for the boundaries. A guess from a file is taken to be a solution. Collective.
    pub fn better_guess(
        &self,
        world: World,
        problem: &Problem,
        macroscopic: &MacroscopicState,
        Invariants { chambers, of_cell, .. }: &Invariants,
    ) -> Option<Vec<Option<Conserved>>> {
        let freedoms = problem.grid.freedoms();
        let mean = |chamber: &Chamber| match chamber.enclosure.is_closed() && chambers.len() > 1 {
            true => chamber.mean().gas(freedoms),
            false => self.mean,
        };
        let gases = || macroscopic.gases(problem).map(|(.., gas)| gas).zip(of_cell);
        let is_void = gases().map(|(gas, &at)| gas.density < EMPTY * mean(&chambers[at]).density);
        let voids = is_void.map(|is_void| Conserved([f64::from(is_void); 5]));
        let voids = chamber_sums(world, &problem.mesh, macroscopic, voids);
        let hottest = world.max(gases().map(|(gas, _)| gas.temperature).fold(0.0, f64::max));
        let is_stored = problem.initial.iter().any(|part| matches!(part, Population::Stored(_)));
        let has_void = |at: usize| voids[at].density() > 0.0;
        let is_poor = |at: usize| (has_void(at) || hottest < 0.9 * self.least) && !is_stored;
        // Nothing is left of a gas that drains, and relative to itself it would never settle.
        let drains = |at: usize| chambers[at].enclosure.drains();
        let start = |(own, &at): (Primitive, &usize)| {
            let gas = if has_void(at) { mean(&chambers[at]) } else { own };
            let warmed = || Conserved::of_gas(gas, freedoms) + self.heating(problem, gas);
            if drains(at) { Some(Conserved::default()) } else { is_poor(at).then(warmed) }
        };
        (0..chambers.len())
            .any(|at| drains(at) || is_poor(at))
            .then(|| gases().map(start).collect())
    }
}
