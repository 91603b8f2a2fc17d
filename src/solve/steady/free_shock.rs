//! A shock between two openings that no body holds. It may stand anywhere, so the steady equations do not place it.
//!
//! The mass of the first guess does. For that one more equation there is one more unknown: a source in proportion
//! to the jump, which is what the shock's drift would cause. It vanishes as far as the Rankine-Hugoniot relations
//! hold on the grid (Beyn and Thuemmler 2004).

use super::synthetic::SyntheticAcceleration;
use crate::boundary::Beyond;
use crate::discrete::MacroscopicState;
use crate::equation::Problem;
use crate::mesh::{Face, dot};
use crate::parallel::{ExactSums, World};
use crate::velocity::grad::Grad;
use crate::velocity::{Conserved, Primitive};

use super::species::SpeciesIteration;

/// Within this share of the Rankine-Hugoniot relations, a case means a shock that stands still.
const MEANT: f64 = 0.02;

pub struct FreeShock {
    /// Of each species, from upstream to downstream.
    jumps: Vec<Conserved>,
    mass: f64,
}

/// The gas of each species outside a flat boundary, where that is the same on all its faces.
fn uniform_gases(problem: &Problem, boundary: usize) -> Option<(Face, Vec<Primitive>)> {
    let gases = |face: &Face| -> Option<Vec<_>> {
        problem.each().map(|own| own.boundaries[boundary].as_ref()?.gas(face, 0.0)).collect()
    };
    let mut faces = problem.mesh.boundary_faces(boundary);
    let first = faces.next()?;
    let own = gases(&first)?;
    let is_alike = |face: Face| {
        dot(face.normal, first.normal) > 1.0 - 1e-9 && gases(&face).as_ref() == Some(&own)
    };
    faces.all(is_alike).then_some((first, own))
}

/// The jumps of a shock that the gas of `inlet` would pass on its way to that of `outlet`.
fn jumps_between(problem: &Problem, inlet: usize, outlet: usize) -> Option<Vec<Conserved>> {
    let ((face, before), (last, given)) =
        (uniform_gases(problem, inlet)?, uniform_gases(problem, outlet)?);
    let freedoms = || problem.each().map(|own| own.grid.freedoms());
    let totals = |gases: &[Primitive]| {
        let terms = gases.iter().map(|gas| {
            [1.0, gas.temperature, -dot(gas.velocity, face.normal)].map(|term| gas.density * term)
        });
        terms.fold([0.0; 3], |sum, term| [0, 1, 2].map(|k| sum[k] + term[k]))
    };
    let [density, pressure, flow] = totals(&before);
    let heat: f64 = before
        .iter()
        .zip(freedoms())
        .map(|(gas, count)| gas.density * gas.temperature * count as f64)
        .sum();
    let gamma = 1.0 + 2.0 * pressure / heat;
    let square = flow * flow / (gamma * pressure * density);
    let compression = (gamma + 1.0) * square / ((gamma - 1.0) * square + 2.0);
    let rise = 1.0 + 2.0 * gamma / (gamma + 1.0) * (square - 1.0);

    let (ratios, given) = ([compression, rise, 1.0], totals(&given));
    let misses = |k: usize| (given[k] / ([density, pressure, flow][k] * ratios[k]) - 1.0).abs();
    let sets_pressure_alone = problem.boundaries[outlet].as_ref()?.holds_pressure();
    let is_met = misses(1) < MEANT && (sets_pressure_alone || misses(0).max(misses(2)) < MEANT);
    let is_straight = dot(face.normal, last.normal) < -1.0 + 1e-9;
    let jump = |(gas, count): (&Primitive, usize)| {
        let slowing = flow / density * (1.0 - compression.recip());
        let after = Primitive {
            density: gas.density * compression,
            velocity: [0, 1, 2].map(|axis| gas.velocity[axis] + slowing * face.normal[axis]),
            temperature: gas.temperature * rise / compression,
        };
        Conserved::of_gas(after, count) - Conserved::of_gas(*gas, count)
    };
    (is_straight && flow > 0.0 && compression > 1.0 + MEANT && is_met)
        .then(|| before.iter().zip(freedoms()).map(jump).collect())
}

fn jumps(problem: &Problem) -> Option<Vec<Conserved>> {
    let open = problem.sides().filter(|(_, side)| side.beyond() != Beyond::Mirrored);
    let open: Option<Vec<_>> = open
        .map(|(boundary, side)| (side.is_opening() && side.meter().is_none()).then_some(boundary))
        .collect();
    let [first, second] = open?.try_into().ok()?;
    let is_plain =
        problem.forces.is_empty() && problem.model.is_some() && problem.mesh.chamber_count() == 1;
    jumps_between(problem, first, second)
        .or_else(|| jumps_between(problem, second, first))
        .filter(|_| is_plain)
}

pub fn has_free_shock(problem: &Problem) -> bool {
    jumps(problem).is_some()
}

/// Over the domain, of the `density` in each of this rank's cells. Collective.
fn total(world: World, macroscopic: &MacroscopicState, density: impl Fn(usize) -> f64) -> f64 {
    ExactSums::of(
        world,
        macroscopic.sizes.iter().enumerate().map(|(index, size)| [size * density(index)]),
    )[0]
}

impl FreeShock {
    /// From the initial state. Collective.
    pub fn find(world: World, problem: &Problem, macroscopic: &MacroscopicState) -> Option<Self> {
        let density = |index: usize| macroscopic.cells[index].moments.value.density();
        jumps(problem).map(|jumps| Self { jumps, mass: total(world, macroscopic, density) })
    }

    /// Adds as much of the source's answer to the second level of the corrections as keeps the mass. Collective.
    pub fn pin(
        &self,
        world: World,
        macroscopic: &MacroscopicState,
        moments: &mut SyntheticAcceleration,
        members: &mut [SpeciesIteration],
    ) {
        let source = |jump: &Conserved| {
            let split: Grad = std::array::from_fn(|k| jump.0.get(k).copied().unwrap_or(0.0));
            vec![split; macroscopic.cells.len()]
        };
        let mut answers: Vec<_> = self.jumps.iter().map(source).collect();
        moments.solve_matrix(
            macroscopic,
            &mut answers.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>(),
        );
        let reached = total(world, macroscopic, |index| {
            let each = members.iter().map(|member| &member.correction);
            let change: f64 =
                each.map(|own| own.conserved[index].density() + own.left[index][0]).sum();
            macroscopic.cells[index].moments.value.density() + change
        });
        let answered =
            total(world, macroscopic, |index| answers.iter().map(|own| own[index][0]).sum());
        let strength = (self.mass - reached) / answered;
        for (member, answer) in members.iter_mut().zip(&answers) {
            let parts =
                member.correction.left.as_flattened_mut().iter_mut().zip(answer.as_flattened());
            parts.for_each(|(left, answer)| *left += strength * answer);
        }
    }
}
