//! What the boundaries and the collisions of a problem say about how its disturbances decay.

use std::f64::consts::PI;

use crate::boundary::Beyond;
use crate::discrete::MacroscopicState;
use crate::equation::Problem;
use crate::mesh::dot;
use crate::parallel::{ExactSums, World};
use crate::velocity::Primitive;

/// The flux of molecules through a plane, over density and thermal speed: `1 / sqrt(2 pi)`.
const EFFUSION: f64 = 0.4;

/// The boundaries, by the axis and the end that their faces look towards.
pub struct Sides {
    /// The share of the molecules that reach them and are replaced by others.
    pub reemitted_share: [[f64; 2]; 3],
    /// Whether any of them says what those others are.
    is_held: [[bool; 2]; 3],
    /// The area that replaces molecules, over the volume.
    reemitting: f64,
}

impl Sides {
    pub fn of(problem: &Problem) -> Self {
        let (mut areas, mut reemitted_share, mut is_held, mut reemitting) =
            ([[0.0; 2]; 3], [[0.0; 2]; 3], [[false; 2]; 3], 0.0);
        let mesh = &problem.mesh;
        for (face, side) in problem.sides().flat_map(|(boundary, side)| {
            mesh.boundary_faces(boundary).map(move |face| (face, side))
        }) {
            reemitting += face.area * side.reemitted_share(&face);
            for (axis, part) in face.normal.into_iter().enumerate() {
                let (end, area) = (usize::from(part > 0.0), face.area * part.abs());
                areas[axis][end] += area;
                reemitted_share[axis][end] += area * side.reemitted_share(&face);
                is_held[axis][end] |= part.abs() * side.reemitted_share(&face) > 1e-9
                    && side.beyond() != Beyond::Constant;
            }
        }
        let shares = reemitted_share.as_flattened_mut().iter_mut().zip(areas.as_flattened());
        shares.for_each(|(reemitted_share, area)| *reemitted_share /= area.max(f64::MIN_POSITIVE));
        Self { reemitted_share, is_held, reemitting: reemitting / mesh.total_volume() }
    }

    /// How often they replace a molecule of a gas with this thermal speed.
    pub fn reemission_rate(&self, speed: f64) -> f64 {
        EFFUSION * speed * self.reemitting
    }
}

/// Whether the boundaries or a force may keep the gas from a uniform equilibrium.
pub fn is_driven(problem: &Problem, time: f64) -> bool {
    let (mesh, mut emitted, mut density) = (&problem.mesh, None, None);
    for (boundary, side) in problem.sides().filter(|(_, side)| side.beyond() == Beyond::Prescribed)
    {
        for face in mesh.boundary_faces(boundary) {
            let Some(gas) = side.gas(&face, time) else {
                // A wall that takes no heat drives nothing while it is at rest.
                if side.wall_velocity(&face, time) == Some([0.0; 3]) {
                    continue;
                }
                return true;
            };
            let state = (gas.velocity, gas.temperature);
            if side.is_permeable() && (side.is_wall() || side.meter().is_some())
                || state != *emitted.get_or_insert(state)
                || side.is_permeable() && gas.density != *density.get_or_insert(gas.density)
            {
                return true;
            }
        }
    }
    let mut blocking = problem
        .sides()
        .filter(|(_, side)| !side.is_permeable())
        .flat_map(|(boundary, _)| mesh.boundary_faces(boundary));
    let is_blocked =
        emitted.is_some_and(|(velocity, _)| blocking.any(|face| dot(velocity, face.normal) != 0.0));
    let is_charged = problem.field.as_ref().is_some_and(|field| {
        let background = |cell: usize| field.background(mesh.centre(cell));
        !mesh.is_periodic(0) || (1..mesh.cell_count()).any(|cell| background(cell) != background(0))
    });
    is_blocked || is_charged || !problem.forces.is_empty()
}

/// In each cell, about the rate at which collisions turn the molecules of `species`, or else of the
/// one that they turn the least.
fn frequencies(
    problem: &Problem,
    macroscopic: &MacroscopicState,
    species: Option<usize>,
) -> Vec<f64> {
    let cells = macroscopic.gases(problem).enumerate().map(|(index, (point, _, gas))| {
        let Some(mixture) = &problem.mixture else {
            return if problem.is_diffusive() {
                gas.density / problem.knudsen.at(point)
            } else {
                problem.stress_rate(gas, point)
            };
        };
        let (gases, count) = (mixture.gases(macroscopic.moments(index)), mixture.members.len());
        let Some(friction) = mixture.friction(&gases, point) else { return 0.0 };
        let counted = (0..count).filter(|&own| species.is_none_or(|wanted| own == wanted));
        counted.map(|own| friction.stress_rate(&gases[..count], own)).fold(f64::MAX, f64::min)
    });
    cells.map(|rate| if rate > 0.0 { rate } else { 0.0 }).collect()
}

/// Of a rate in each cell, the mean over the volume. Collective.
fn mean(world: World, macroscopic: &MacroscopicState, rates: &[f64]) -> f64 {
    let cells = rates.iter().zip(&macroscopic.sizes);
    let terms = cells.map(|(rate, &size)| [(size * rate).min(0.5 * ExactSums::LARGEST), size]);
    let [frequency, volume] = ExactSums::of(world, terms);
    frequency / volume
}

/// The mean of the `frequencies`. Collective.
pub fn collision_frequency(
    world: World,
    problem: &Problem,
    macroscopic: &MacroscopicState,
    species: Option<usize>,
) -> f64 {
    mean(world, macroscopic, &frequencies(problem, macroscopic, species))
}

/// The rate at which the reconstruction damps a wave of number `k` on cells of this `spacing`.
pub fn numerical_damping(problem: &Problem, spacing: f64, speed: f64, k: f64) -> f64 {
    let (reach, bend) = (problem.spatial.reach(), 1.0 - libm::cos(k * spacing));
    2.0 * EFFUSION * speed / spacing * [1.0, 0.5, 2.0 / 15.0][reach - 1] * bend.powi(reach as i32)
}

/// An estimate of the time in which the slowest mode about the mean state `gas` decays by a factor
/// e: those of diffusion, of re-emission by the boundaries and of a free flight, added up. Collective.
pub fn slowest_time(
    world: World,
    problem: &Problem,
    sides: &Sides,
    macroscopic: &MacroscopicState,
    gas: Primitive,
) -> f64 {
    let rates = frequencies(problem, macroscopic, None);
    let (mesh, speed, frequency) =
        (&problem.mesh, gas.temperature.sqrt(), mean(world, macroscopic, &rates));
    let narrowest =
        mesh.spacings().map(|(axis, _)| mesh.length(axis)).fold(f64::INFINITY, f64::min);
    let diffusivity = (gas.temperature / frequency).min(speed * narrowest);
    let crossing = |(axis, spacing): (usize, f64)| {
        let (length, [lower, upper]) = (mesh.length(axis), sides.is_held[axis]);
        let (half_waves, flushing) = match mesh.is_periodic(axis) {
            true => (2.0, 0.0),
            false => (if lower == upper { 1.0 } else { 0.5 }, gas.velocity[axis].abs()),
        };
        let k = PI * half_waves / length;
        (diffusivity * k * k + numerical_damping(problem, spacing, speed, k) + flushing / length)
            .recip()
    };
    let reemitted_share = sides.reemission_rate(speed);
    // That of the mean density, since a vacuum has no molecules to wait for.
    let flights = rates.into_iter().zip(MacroscopicState::densities(&macroscopic.cells));
    let flights = flights
        .filter(|&(_, density)| density > 0.0)
        .map(|(rate, density)| density / (gas.density * rate));
    let longest_flight = world.max(flights.fold(0.0, f64::max));
    // The slowest node, at half a spacing, is the last to reach a side.
    let escape = |axis: usize| 2.0 * mesh.length(axis) / problem.grid.spacing(axis);
    let escape = (0..mesh.dims()).map(escape).fold(f64::INFINITY, f64::min);
    let rest = if reemitted_share > 0.0 {
        reemitted_share.recip() + longest_flight.min(escape)
    } else if longest_flight.is_finite() {
        longest_flight
    } else {
        escape
    };
    mesh.spacings().map(crossing).fold(0.0, f64::max) + rest
}
