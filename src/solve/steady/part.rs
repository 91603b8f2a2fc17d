//! One species' share of the synthetic equations: its unknowns, and its rows.

use super::local::{Decay, Local};
use super::species::SpeciesIteration;
use super::stencil;
use super::turning::turning_rate;
use crate::discrete::MacroscopicState;
use crate::equation::Problem;
use crate::linalg::{Demand, Extent, Row};
use crate::mesh::dot;
use crate::transport::{Background, Domain, Galerkin, Gate, Linearisation, Surroundings};
use crate::velocity::VelocityGrid;
use crate::velocity::grad::{self, GRAD, Grad};

/// A damping that keeps the matrix of a closed domain regular, over the rate of its slowest mode.
const LEAST_DAMPING: f64 = 1e-7;

/// The least rate at which the matrix damps stress and heat flux, over that at which a thermal
/// molecule crosses the domain. Long channels converge from a half to twice this.
const CROSSINGS: f64 = 3.0;

/// Those that the problem can excite. If nothing moves along an axis that the mesh lacks, f is even
/// along it.
pub fn excited(
    problem: &Problem,
    grid: &VelocityGrid,
    moves: impl Fn(usize) -> bool,
) -> Vec<usize> {
    let (mesh, dims) = (&problem.mesh, problem.grid.dims());
    let drives = |problem: &Problem, axis: usize| {
        let by_side = problem.sides().any(|(boundary, side)| {
            let velocity = |face| {
                side.wall_velocity(&face, 0.0).or(side.gas(&face, 0.0).map(|gas| gas.velocity))
            };
            mesh.boundary_faces(boundary).filter_map(velocity).any(|velocity| velocity[axis] != 0.0)
        });
        by_side || problem.forces.iter().any(|force| force.may_drive(axis))
    };
    let even: Vec<_> = (mesh.dims()..dims)
        .filter(|&axis| !moves(axis) && !problem.each().any(|own| drives(own, axis)))
        .collect();
    (0..GRAD)
        .filter(|&k| grad::exists(k, grid) && !even.iter().any(|&axis| grad::is_odd(k, axis)))
        .collect()
}

pub fn moment_demand(problem: &Problem) -> Demand {
    let width = problem.each().map(|own| excited(problem, &own.grid, |_| false).len()).sum();
    let (blocks, spread) = stencil::size(problem);
    let extent = Extent { count: problem.mesh.cell_count(), dims: problem.mesh.dims() };
    Demand { extent, width, blocks, spread }
}

/// What one unknown adds to the pressure of the fluid.
pub struct Pressure {
    /// The number of its moment.
    pub moment: usize,
    /// Its unit, times `gamma - 1`.
    pub scale: f64,
}

impl Pressure {
    fn gain(&self, velocity: [f64; 3]) -> f64 {
        let [x, y, z] = velocity;
        let gains = [0.5 * dot(velocity, velocity), -x, -y, -z, 1.0];
        gains.get(self.moment).map_or(0.0, |gain| self.scale * gain)
    }
}

/// One species' share of the unknowns.
pub struct Part {
    pub excited: Vec<usize>,
    /// The place of its first unknown in a cell.
    pub first: usize,
    /// Of each split moment, so that the unknowns are alike in size in any units.
    pub units: Grad,
    pub galerkin: Galerkin,
    /// What the matrix is made from, but for the damping.
    pub backgrounds: Vec<Background>,
    pub surroundings: Option<Vec<Surroundings>>,
    pub freedoms: f64,
    /// The rate of the pseudo-time term in each cell.
    pub damping: Vec<f64>,
}

impl Part {
    /// The place of each of its unknowns in a cell, with the number of its moment.
    pub fn unknowns(&self) -> impl Iterator<Item = (usize, usize)> {
        (self.first..).zip(self.excited.iter().copied())
    }

    /// Sets `damping` for the inverse `courant` of a Courant number.
    pub fn damp(
        &mut self,
        Problem { mesh, grid, .. }: &Problem,
        macroscopic: &MacroscopicState,
        courant: f64,
    ) {
        let length = mesh.longest();
        for ((rate, background), cell) in
            self.damping.iter_mut().zip(&self.backgrounds).zip(macroscopic.block.numbers())
        {
            let gas = background.moments.gas(grid.freedoms());
            let speed = (dot(gas.velocity, gas.velocity) + gas.temperature)
                .clamp(grid.spacing(0).powi(2), grid.fastest(0).powi(2))
                .sqrt();
            *rate = speed
                * (courant * mesh.crossing_rate(cell)
                    + LEAST_DAMPING / (length * (1.0 + length * background.opacity)));
        }
    }

    /// Its own rows with their gates, where its stress decays at these rates. Collective.
    pub fn rows(
        &mut self,
        domain: Domain,
        macroscopic: &MacroscopicState,
        member: &SpeciesIteration,
        pressures: &[Pressure],
        about: Linearisation,
        stress_rate: impl Fn(usize) -> f64 + Sync,
    ) -> Vec<(Row, Vec<Gate>)> {
        let (problem, chord, unknowns) =
            (&*member.problem, member.reference.chord, self.unknowns().collect::<Vec<_>>());
        let (Self { galerkin, backgrounds, surroundings, damping, units, .. }, grid) =
            (self, &problem.grid);
        let width = pressures.len();
        galerkin.rows(
            domain,
            grid,
            backgrounds,
            surroundings.as_deref(),
            about,
            |index, basis, rows| {
                let (mut blocks, by_pressure) = (rows.blocks, rows.by_pressure);
                let gas = backgrounds[index].moments.gas(grid.freedoms());
                let mut local = Local::new(
                    problem,
                    gas,
                    macroscopic.centres[index],
                    Decay { stress: stress_rate(index), damping: damping[index] },
                );
                // Some combinations of Grad's moments stand still, where the molecules themselves would cross
                // the domain, or be turned by a force. Without a rate to match, their correction would be far too
                // large.
                let crossing =
                    CROSSINGS * gas.temperature.max(grid.spacing(0).powi(2)).sqrt() / chord;
                let least = crossing.hypot(turning_rate(grid, local.acceleration));
                local.rates[..4].iter_mut().for_each(|rate| *rate = rate.hypot(least));
                let own =
                    blocks.entry(macroscopic.block.number(index)).or_default().as_flattened_mut();
                let rates = grad::tabulate(grid, |split| local.apply(basis, split));
                own.iter_mut().zip(rates.as_flattened()).for_each(|(entry, rate)| *entry -= rate);
                // With the volume in the rows, sums of them are in conservation form.
                let mut row = Row {
                    columns: blocks.keys().copied().collect(),
                    blocks: vec![0.0; blocks.len() * width * width],
                };
                for ((cell, block), out) in
                    blocks.iter().zip(row.blocks.chunks_exact_mut(width * width))
                {
                    for &(column, j) in &unknowns {
                        for &(place, i) in &unknowns {
                            out[column * width + place] =
                                macroscopic.sizes[index] * block[i][j] * units[j] / units[i];
                        }
                    }
                    let Some((velocity, moved)) = by_pressure.get(cell) else { continue };
                    for (column, pressure) in pressures.iter().enumerate() {
                        let gain = macroscopic.sizes[index] * pressure.gain(*velocity);
                        for &(place, i) in &unknowns {
                            out[column * width + place] += gain * moved[i] / units[i];
                        }
                    }
                }
                (row, rows.gates)
            },
        )
    }
}
