//! The size of a change of the solution, which is given by its conserved moments and the rest of f.

use std::f64::consts::PI;

use super::invariants::chamber_sums;
use crate::boundary::arrival_speed;
use crate::discrete::MacroscopicState;
use crate::equation::Problem;
use crate::parallel::{ExactSums, World};
use crate::velocity::{Conserved, Primitive};

/// Every cell counts alike, since a mesh has its cells where the flow is. Sizes are relative to the
/// mean gas of the initial state.
#[derive(Clone, Copy)]
pub struct Measure {
    gas: Primitive,
    freedoms: f64,
    /// Of the square of a value of f. With it, the mean Maxwellian has the size one.
    pub node_weight: f64,
}

/// Over the cells. Collective.
pub fn mean(world: World, problem: &Problem, macroscopic: &MacroscopicState) -> Conserved {
    let sums = ExactSums::of(world, macroscopic.cells.iter().map(|cell| cell.moments.value.0));
    Conserved(sums) * (problem.mesh.cell_count() as f64).recip()
}

/// The same over the cells of each chamber. Collective.
pub fn chamber_means(
    world: World,
    problem: &Problem,
    macroscopic: &MacroscopicState,
) -> Vec<Conserved> {
    let values = macroscopic.cells.iter().map(|cell| cell.moments.value);
    let sums = chamber_sums(world, &problem.mesh, macroscopic, values);
    let counts =
        chamber_sums(world, &problem.mesh, macroscopic, std::iter::repeat(Conserved([1.0; 5])));
    sums.into_iter().zip(counts).map(|(sum, count)| sum * count.0[0].recip()).collect()
}

/// About what the sources and the boundaries add to the mean gas in unit time, at `time`, if it is empty. Collective.
fn arriving(
    world: World,
    problem: &Problem,
    macroscopic: &MacroscopicState,
    time: f64,
) -> Conserved {
    let (mesh, freedoms) = (&problem.mesh, problem.grid.freedoms());
    let born = macroscopic.centres.iter().flat_map(|&centre| {
        problem.sources.iter().map(move |it| Conserved::of_gas(it.gas(centre, time), freedoms).0)
    });
    let mut sum = Conserved(ExactSums::of(world, born)) * (mesh.cell_count() as f64).recip();
    for (boundary, side) in problem.sides().filter(|(_, side)| side.is_permeable()) {
        for face in mesh.boundary_faces(boundary) {
            let Some(gas) = side.source(&face, time) else { continue };
            let flow = face.area * arrival_speed(gas.temperature) / mesh.total_volume();
            sum += Conserved::of_gas(gas, freedoms) * flow;
        }
    }
    sum
}

impl Measure {
    /// From the initial state, or from that before an implicit `step`, which has an end and a length. Collective.
    pub fn of(
        world: World,
        problem: &Problem,
        macroscopic: &MacroscopicState,
        step: Option<[f64; 2]>,
    ) -> Self {
        let (grid, mut mean) = (&problem.grid, mean(world, problem, macroscopic));
        if let Some([time, span]) = step {
            let crossing = problem.mesh.longest() / grid.fastest(0);
            let arrived = arriving(world, problem, macroscopic, time) * span.min(crossing);
            mean = if arrived.density() > mean.density() { arrived } else { mean };
        }

        let (mut gas, dims) = (mean.gas(grid.freedoms()), grid.reduced_axes().start as f64);
        gas.density =
            problem.inflows().map(|gas| gas.density).fold(gas.density, f64::max).max(1e-30);
        gas.temperature = gas.temperature.max(0.25 * grid.spacing(0).powi(2));
        let node_weight =
            grid.reduced_axes().fold(grid.weight(), |weight, axis| weight * grid.spacing(axis))
                * (4.0 * PI * gas.temperature).powf(0.5 * dims)
                / gas.density.powi(2);
        Self { gas, freedoms: grid.freedoms() as f64, node_weight }
    }

    pub fn gas(&self) -> Primitive {
        self.gas
    }

    /// Orthonormal components of a change of the conserved moments.
    pub fn components(&self, change: Conserved) -> [f64; 5] {
        let (Primitive { density, velocity: u, temperature }, mass) = (self.gas, change.density());
        let [x, y, z] = [0, 1, 2].map(|k| change.momentum()[k] - u[k] * mass);
        let motion = crate::mesh::dot(u, [x, y, z]) + 0.5 * crate::mesh::dot(u, u) * mass;
        let heat = (change.energy() - motion) / temperature - 0.5 * self.freedoms * mass;
        let speed = temperature.sqrt();
        [mass, x / speed, y / speed, z / speed, heat / (0.5 * self.freedoms).sqrt()]
            .map(|part| part / density)
    }

    pub fn square(&self, change: Conserved) -> f64 {
        self.components(change).iter().map(|part| part * part).sum()
    }
}
