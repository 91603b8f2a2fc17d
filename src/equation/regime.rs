//! The gases that a problem names, and the numbers that say what kind of flow it is.

use super::problem::Problem;
use crate::boundary::Beyond;
use crate::mesh::{Point, difference, dot};

use crate::velocity::{Conserved, Primitive};

/// The most cells, and faces of a boundary, that are looked at, and the times.
const MOST_CELLS: usize = 4096;
const MOST_FACES: usize = 256;
const TIMES: usize = 31;

/// Below this share of the densest, a gas is a vacuum.
pub const THIN: f64 = 1e-3;

/// At most `most` of `count` indices, evenly from the first to the last.
pub fn spread(count: usize, most: usize) -> impl Iterator<Item = usize> {
    (0..count.min(most)).map(move |sample| sample * (count - 1) / (count.min(most) - 1).max(1))
}

pub struct Regime {
    /// With one entry for each temperature that an initial Maxwellian has.
    pub initial: Vec<Primitive>,
    pub inflows: Vec<Primitive>,
    /// Of unit density.
    pub walls: Vec<Primitive>,
    /// Whether the gas of a wall or an opening changes in time.
    pub is_modulated: bool,
    /// What sources and charge exchange make.
    pub born: Vec<Primitive>,
    pub accelerations: Vec<Point>,
    /// The mean of the inflows, or else of the initial state.
    pub gas: Primitive,
    /// The size of a body, or else the width of the domain.
    pub length: f64,
    /// The greatest and the least velocity along each axis, of all that moves and all that stops it.
    pub velocities: [Point; 2],
    /// The speed at which the gas meets a wall or a mirror head on.
    pub impact: f64,
    /// The greatest of the gas, and zero without collisions.
    pub stress_rate: f64,
}

impl Regime {
    /// For a run that lasts until `end`.
    pub fn of(problem: &Problem, end: f64) -> Self {
        let (mesh, freedoms) = (&problem.mesh, problem.grid.freedoms());
        let times = || {
            (0..if end > 0.0 { TIMES } else { 1 }).map(move |k| end * k as f64 / (TIMES - 1) as f64)
        };
        let centres: Vec<_> =
            spread(mesh.cell_count(), MOST_CELLS).map(|cell| mesh.sampled_centre(cell)).collect();
        let parts = centres
            .iter()
            .flat_map(|&centre| problem.initial.iter().filter_map(move |part| part.gas(centre)));
        let mut parts: Vec<_> = parts.collect();
        let born = centres.iter().flat_map(|&centre| {
            let gases = problem.sources.iter().flat_map(move |it| {
                times().step_by(TIMES / 4).map(move |time| it.gas(centre, time))
            });
            gases.filter(|gas| gas.density > 0.0).map(|gas| {
                let stay = mesh.longest() / gas.temperature.sqrt();
                Primitive {
                    density: gas.density * if end > 0.0 { stay.min(end) } else { stay },
                    ..gas
                }
            })
        });
        let born: Vec<_> = born.collect();
        if parts.iter().all(|(gas, _)| gas.density <= 0.0) {
            parts.extend(born.iter().map(|&gas| (gas, [gas.temperature; 3])));
        }
        let initial = parts
            .iter()
            .flat_map(|&(gas, axes)| axes.map(|temperature| Primitive { temperature, ..gas }))
            .collect();
        let (mut inflows, mut walls, mut normals) = (Vec::new(), Vec::new(), Vec::new());
        let mut is_modulated = false;
        for (boundary, side) in problem.sides() {
            for face in spread(mesh.boundary_len(boundary), MOST_FACES)
                .map(|place| mesh.boundary_face(boundary, place))
            {
                let gases = times().filter_map(|time| side.gas(&face, time));
                let all = if side.is_wall() { &mut walls } else { &mut inflows };
                let first = all.len();
                all.extend(gases);
                is_modulated |= all[first..].windows(2).any(|pair| pair[0] != pair[1]);
                normals.extend(
                    (!side.is_opening()).then_some((face.normal, side.wall_velocity(&face, 0.0))),
                );
            }
        }
        // What the walls leave in the vessel stands for a further opening.
        if !inflows.is_empty() || parts.iter().all(|(gas, _)| gas.density <= 0.0) {
            inflows.extend(problem.balanced_gas(end));
        }
        let total = |gases: &mut dyn Iterator<Item = Primitive>| {
            gases.fold(Conserved::default(), |sum, gas| sum + Conserved::of_gas(gas, freedoms))
        };
        let mean = |gases: &[Primitive], count: usize| Primitive {
            temperature: gases.iter().map(|gas| gas.density * gas.temperature).sum::<f64>()
                / gases.iter().map(|gas| gas.density).sum::<f64>(),
            ..(total(&mut gases.iter().copied()) * (count as f64).recip()).gas(freedoms)
        };
        let fastest = inflows.iter().map(Primitive::speed).fold(0.0, f64::max);
        let streams: Vec<_> = inflows
            .iter()
            .copied()
            .filter(|gas| gas.density > 0.0 && gas.speed() >= 0.9 * fastest)
            .collect();
        let gas = match streams.is_empty() {
            true => mean(&parts.iter().map(|&(gas, _)| gas).collect::<Vec<_>>(), centres.len()),
            false => mean(&streams, streams.len()),
        };
        let at = |&centre: &Point| times().map(move |time| problem.acceleration(centre, time, gas));
        let mut regime = Self {
            accelerations: centres
                .iter()
                .step_by(centres.len().div_ceil(MOST_FACES))
                .flat_map(at)
                .collect(),
            stress_rate: centres
                .iter()
                .map(|&centre| problem.stress_rate(gas, centre))
                .fold(0.0, f64::max),
            length: Self::length(problem),
            velocities: [[0.0; 3]; 2],
            impact: normals
                .iter()
                .map(|&(normal, _)| dot(gas.velocity, normal))
                .fold(0.0, f64::max),
            initial,
            inflows,
            walls,
            is_modulated,
            born: born.into_iter().chain(problem.effects.partner).collect(),
            gas,
        };
        let moving: Vec<_> = regime.gases().map(|gas| gas.velocity).collect();
        let stopped = normals.iter().flat_map(|&(normal, wall)| {
            let across = dot(gas.velocity, normal);
            wall.or(Some(difference(gas.velocity, normal.map(|part| across * part))))
        });
        let bound = |pick: fn(f64, f64) -> f64| {
            moving
                .iter()
                .copied()
                .chain(stopped.clone())
                .reduce(|a, b| [0, 1, 2].map(|k| pick(a[k], b[k])))
                .unwrap_or_default()
        };
        regime.velocities = [bound(f64::max), bound(f64::min)];
        regime
    }

    /// Those of the walls and the sources, and the others but for vacuums.
    pub fn gases(&self) -> impl Iterator<Item = Primitive> {
        self.free_gases().chain(self.walls.iter().chain(&self.born).copied())
    }

    /// Those of the initial state and the inflows, but for vacuums.
    pub fn free_gases(&self) -> impl Iterator<Item = Primitive> {
        let free = || self.initial.iter().chain(&self.inflows).copied();
        let densest = free().map(|gas| gas.density).fold(0.0, f64::max);
        free().filter(move |gas| gas.density > THIN * densest)
    }

    /// The greatest speed of one part of the problem against another.
    pub fn speed(&self) -> f64 {
        let ranges = difference(self.velocities[0], self.velocities[1]);
        let speeds = self.gases().map(|gas| gas.speed());
        dot(ranges, ranges).sqrt().min(2.0 * speeds.fold(0.0, f64::max))
    }

    /// The viscous length of the gas over `length`.
    pub fn rarefaction(&self) -> f64 {
        self.gas.temperature.sqrt() / (self.stress_rate * self.length)
    }

    /// The greatest density of the initial state and the inflows over the least.
    pub fn contrast(problem: &Problem) -> f64 {
        let within = spread(problem.mesh.cell_count(), MOST_CELLS).map(|cell| {
            let parts = problem
                .initial
                .iter()
                .filter_map(|part| part.gas(problem.mesh.sampled_centre(cell)));
            parts.map(|(gas, _)| gas.density).sum()
        });
        let densities = within.chain(problem.inflows().map(|gas| gas.density));
        let [least, most] = densities.fold([f64::MAX, 0.0], |[least, most]: [f64; 2], density| {
            [least.min(density), most.max(density)]
        });
        most / least
    }

    pub fn length(problem: &Problem) -> f64 {
        let (mesh, mut area, mut bounds) = (&problem.mesh, 0.0, [[f64::MAX, f64::MIN]; 3]);
        for (boundary, _) in problem.sides().filter(|(_, side)| side.is_wall()) {
            for (cell, index) in
                (0..mesh.boundary_len(boundary)).map(|place| mesh.boundary_cell(boundary, place))
            {
                area += mesh.face(cell, index).area;
                for corner in mesh.outline(cell, index) {
                    bounds = [0, 1, 2]
                        .map(|k| [bounds[k][0].min(corner[k]), bounds[k][1].max(corner[k])]);
                }
            }
        }
        let extent = bounds.map(|[lower, upper]| upper - lower).into_iter().fold(0.0, f64::max);
        let is_mirror = |side: usize| {
            problem.boundaries[side].as_ref().is_some_and(|side| side.beyond() == Beyond::Mirrored)
        };
        let width = |axis: usize| {
            let is_half = mesh.as_box().is_some() && is_mirror(2 * axis) != is_mirror(2 * axis + 1);
            mesh.length(axis) * if is_half { 2.0 } else { 1.0 }
        };
        let bounded = (0..mesh.dims()).filter(|&axis| !mesh.is_periodic(axis));
        match mesh.as_box() {
            None if area > 0.0 && extent < 0.5 * mesh.longest() => extent,
            // The gap of a plane channel, and the radius of a tube.
            None if area > 0.0 => 2.0 * mesh.total_volume() / area,
            _ => bounded.map(width).reduce(f64::min).unwrap_or(mesh.longest()),
        }
    }
}
