//! Synthetic acceleration: the steady equations of Grad's moments, linearised about a gas that is updated only
//! when the iterate has drifted from it.

use rayon::prelude::*;

use super::border::{Border, Field};
use super::coupling::{Exchanged, Response};
use super::local::{Decay, Local};
use super::species::SpeciesIteration;
use super::stencil;
use super::turning::turning_rate;
use crate::discrete::MacroscopicState;
use crate::discrete::{Metered, Residual, Semidiscretisation, metered};
use crate::equation::Problem;
use crate::linalg::{Demand, Extent, Row, Sites, System};
use crate::mesh::dot;
use crate::mesh::{Across, Mesh};
use crate::parallel::World;
use crate::physics::Each;
use crate::transport::Domain;
use crate::transport::{Background, Faces, Galerkin, Gate, Linearisation, Spatial, Surroundings};
use crate::velocity::grad::{self, GRAD, Grad};
use crate::velocity::{Conserved, Primitive, VelocityGrid};

/// The unknowns of a species are counted in its own density, down to this share of the whole.
const TRACE: f64 = 1e-9;

/// A damping that keeps the matrix of a closed domain regular, over the rate of its slowest mode.
const LEAST_DAMPING: f64 = 1e-7;

/// The least rate at which the matrix damps stress and heat flux, over that at which a thermal
/// molecule crosses the domain. Long channels converge from a half to twice this.
const CROSSINGS: f64 = 3.0;

/// Those that the problem can excite. If nothing moves along an axis that the mesh lacks, f is even
/// along it.
fn excited(problem: &Problem, grid: &VelocityGrid, moves: impl Fn(usize) -> bool) -> Vec<usize> {
    let (mesh, dims) = (&problem.mesh, problem.grid.dims());
    let drives = |problem: &Problem, axis: usize| {
        let by_side = problem.sides().any(|(boundary, side)| {
            let velocity = |face| {
                side.wall_velocity(&face, 0.0).or(side.gas(&face, 0.0).map(|gas| gas.velocity))
            };
            mesh.boundary_faces(boundary).filter_map(velocity).any(|velocity| velocity[axis] != 0.0)
        });
        let gas = Primitive { density: 1.0, temperature: 1.0, ..Primitive::default() };
        let pushes = |cell| problem.acceleration(mesh.centre(cell), 0.0, gas)[axis] != 0.0;
        by_side || (!problem.forces.is_empty() && (0..mesh.cell_count()).any(pushes))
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
    Demand { extent: extent(&problem.mesh), width, blocks, spread }
}

/// What one unknown adds to the pressure of the fluid.
struct Pressure {
    /// The number of its moment.
    moment: usize,
    /// Its unit, times `gamma - 1`.
    scale: f64,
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
    excited: Vec<usize>,
    /// The place of its first unknown in a cell.
    first: usize,
    /// Of each split moment, so that the unknowns are alike in size in any units.
    units: Grad,
    galerkin: Galerkin,
    /// What the matrix is made from, but for the damping.
    pub backgrounds: Vec<Background>,
    pub surroundings: Option<Vec<Surroundings>>,
    freedoms: f64,
    /// The rate of the pseudo-time term in each cell.
    pub damping: Vec<f64>,
}

impl Part {
    /// The place of each of its unknowns in a cell, with the number of its moment.
    fn unknowns(&self) -> impl Iterator<Item = (usize, usize)> {
        (self.first..).zip(self.excited.iter().copied())
    }

    /// Sets `damping` for the inverse `courant` of a Courant number.
    fn damp(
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
    fn rows(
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

pub struct SyntheticAcceleration {
    world: World,
    pub parts: Vec<Part>,
    /// The unknowns of a cell.
    width: usize,
    system: System,
    is_factorised: bool,
    /// Those of each meter that the matrix is made from.
    pub scales: Vec<Each<f64>>,
    border: Border,
}

impl SyntheticAcceleration {
    /// Collective.
    pub fn new(
        world: World,
        problem: &Problem,
        macroscopic: &MacroscopicState,
        members: &[SpeciesIteration],
    ) -> Self {
        let (domain, cells, mut width) =
            (problem.domain(world, &macroscopic.decomposition), macroscopic.cells.len(), 0);
        let moves = |axis: usize| {
            let mut gases = problem
                .each()
                .zip(macroscopic.each())
                .flat_map(|(own, macroscopic)| macroscopic.gases(own));
            world.max(f64::from(
                gases.any(|(.., gas)| gas.velocity[axis].abs() > 1e-13 * gas.temperature.sqrt()),
            )) > 0.0
        };
        let total: f64 = members.iter().map(|member| member.measure.gas().density).sum();
        let part = |SpeciesIteration { problem: own, measure, .. }: &SpeciesIteration| {
            let (excited, speed) =
                (excited(problem, &own.grid, moves), own.grid.energy_unit().sqrt());
            width += excited.len();
            Part {
                first: width - excited.len(),
                excited,
                units: std::array::from_fn(|k| {
                    (measure.gas().density / total).max(TRACE)
                        * speed.powi([0, 1, 1, 1, 2].get(k).copied().unwrap_or(0))
                }),
                galerkin: Galerkin::new(
                    own.domain(world, &macroscopic.decomposition),
                    &own.grid,
                    own.spatial,
                ),
                backgrounds: vec![Background::default(); cells],
                surroundings: (own.spatial == Spatial::Hybrid)
                    .then(|| vec![Surroundings::default(); cells]),
                freedoms: own.grid.freedoms() as f64,
                damping: vec![0.0; cells],
            }
        };
        let parts = members.iter().map(part).collect();
        Self {
            world,
            parts,
            width,
            system: system(domain, width),
            is_factorised: false,
            scales: Metered::all(problem).iter().map(|meter| meter.start).collect(),
            border: Border::default(),
        }
    }

    /// Takes the gas of the macroscopic state, and the factors of the species' limiters.
    pub fn relinearise(
        &mut self,
        discretisation: &Semidiscretisation<Faces>,
        macroscopic: &MacroscopicState,
        members: &[SpeciesIteration],
    ) {
        let problem = &discretisation.problem;
        for (index, &point) in macroscopic.centres.iter().enumerate() {
            let states = macroscopic
                .moments(index)
                .zip(problem.stress_rates(macroscopic.moments(index), point));
            for ((part, member), (moments, rate)) in self.parts.iter_mut().zip(members).zip(states)
            {
                let own = &member.problem;
                // A species collides with the others also where there is too little of it to have a temperature.
                let coldest =
                    if own.is_member { 0.25 * own.grid.spacing(0).powi(2) } else { 1e-30 };
                part.backgrounds[index] = Background {
                    moments: member.reference.moments(own, point, moments),
                    limiter: discretisation.transports[member.number].limiters()[index],
                    opacity: rate
                        / moments.gas(own.grid.freedoms()).temperature.max(coldest).sqrt(),
                };
            }
        }
        for (part, transport) in self.parts.iter_mut().zip(&discretisation.transports) {
            part.surroundings
                .iter_mut()
                .for_each(|own| own.copy_from_slice(transport.surroundings()));
        }
        self.scales = discretisation.meters.iter().map(|meter| meter.scales).collect();
        self.is_factorised = false;
    }

    fn backgrounds(&self, index: usize) -> impl Iterator<Item = Conserved> {
        self.parts.iter().map(move |part| part.backgrounds[index].moments)
    }

    /// Sets the rates of the terms of time and pseudo-time, for the inverse `courant` of a Courant number. They change
    /// only with the matrix.
    pub fn damp(
        &mut self,
        residual: &Residual,
        macroscopic: &MacroscopicState,
        members: &[SpeciesIteration],
        courant: f64,
    ) {
        for (part, member) in self.parts.iter_mut().zip(members).filter(|_| !self.is_factorised) {
            part.damp(&member.problem, macroscopic, courant);
            part.damping.iter_mut().for_each(|rate| *rate += residual.shift_rate());
        }
    }

    /// Builds the matrix if it is not there. See [`Linearisation::lags`]. Collective.
    pub fn prepare(
        &mut self,
        residual: &Residual,
        macroscopic: &MacroscopicState,
        members: &[SpeciesIteration],
        lags: bool,
    ) {
        let (problem, about) =
            (&residual.discretisation.problem, Linearisation { time: residual.time, lags });
        if std::mem::replace(&mut self.is_factorised, true) {
            return;
        }
        self.system.clear();
        let places = macroscopic.centres.iter().enumerate();
        let rates: Vec<_> = places
            .map(|(index, &point)| problem.stress_rates(self.backgrounds(index), point))
            .collect();
        let (mut rows, width) = (Vec::<Row>::new(), self.width);
        let pressures = self.parts.iter().flat_map(|part| {
            part.unknowns().map(|(_, moment)| Pressure {
                moment,
                scale: 2.0 * part.units[moment] / part.freedoms,
            })
        });
        let pressures: Vec<_> = pressures.collect();
        let boundaries =
            residual.discretisation.meters.iter().map(|meter| meter.boundary).collect();
        self.border = Border { boundaries, ..Border::default() };
        for (own, (part, member)) in self.parts.iter_mut().zip(members).enumerate() {
            let mut sides = member.problem.boundaries.clone();
            for (&boundary, &scales) in self.border.boundaries.iter().zip(&self.scales) {
                sides[boundary] = Some(metered(problem, boundary, own, scales));
            }
            let domain = Domain {
                boundaries: &sides,
                ..problem.domain(self.world, &macroscopic.decomposition)
            };
            let found = part
                .rows(domain, macroscopic, member, &pressures, about, |index| rates[index][own]);
            let (more, gates): (Vec<_>, Vec<_>) = found.into_iter().unzip();
            let gates = (0..)
                .zip(gates)
                .flat_map(|(index, gates)| gates.into_iter().map(move |gate| (index, gate)));
            self.border.gates.push(gates.collect());
            if own == 0 {
                rows = more;
            } else {
                rows.par_iter_mut().zip(more).for_each(|(row, more)| {
                    more.entries(width).for_each(|(column, block)| row.add(column, block))
                });
            }
        }
        let (parts, backgrounds) =
            (&self.parts, |index| self.backgrounds(index).collect::<Vec<_>>());
        for (index, row) in rows.iter_mut().enumerate() {
            let Some(response) =
                Response::new(problem, backgrounds(index).into_iter(), macroscopic.centres[index])
            else {
                break;
            };
            row.add(
                macroscopic.block.number(index),
                &exchange_block(parts, width, &response, macroscopic.sizes[index]),
            );
        }
        self.system.factorise(rows);
        for scale in 0..self.border.len() {
            let mut response = self.border.fluxes(scale, macroscopic.cells.len());
            response.iter_mut().flatten().flatten().for_each(|flux| *flux = -*flux);
            let mut splits: Vec<_> = response.iter_mut().map(Vec::as_mut_slice).collect();
            self.solve_matrix(macroscopic, &mut splits);
            let gains =
                self.border.outflows(self.world, macroscopic, &self.in_slots(&splits), Some(scale));
            self.border.responses.push((response, gains));
        }
    }

    /// Collective.
    fn in_slots(&self, splits: &[&mut [Grad]]) -> Field {
        self.parts.iter().zip(splits).map(|(part, splits)| part.galerkin.spread(splits)).collect()
    }

    /// Turns what is left of each species' residual into the correction that removes it. Gives the share
    /// of that which may be missing. Collective.
    pub fn solve(
        &mut self,
        residual: &Residual,
        macroscopic: &MacroscopicState,
        mut splits: Vec<&mut [Grad]>,
    ) -> f64 {
        let missing = self.solve_matrix(macroscopic, &mut splits);
        if self.border.len() > 0 {
            let outflows =
                self.border.outflows(self.world, macroscopic, &self.in_slots(&splits), None);
            self.border.correct(residual.discretisation, outflows, &mut splits);
        }
        missing
    }

    /// The same with the gas outside the openings held. Collective.
    pub fn solve_matrix(
        &mut self,
        macroscopic: &MacroscopicState,
        splits: &mut [&mut [Grad]],
    ) -> f64 {
        let mut values = vec![0.0; macroscopic.sizes.len() * self.width];
        for (part, splits) in self.parts.iter().zip(&*splits) {
            for ((values, split), size) in
                values.chunks_exact_mut(self.width).zip(&**splits).zip(&macroscopic.sizes)
            {
                part.unknowns()
                    .for_each(|(place, k)| values[place] = size * split[k] / part.units[k]);
            }
        }
        let missing = self.system.solve(&mut values);
        for (part, splits) in self.parts.iter().zip(splits) {
            for (values, split) in values.chunks_exact(self.width).zip(&mut **splits) {
                *split = Grad::default();
                part.unknowns().for_each(|(place, k)| split[k] = values[place] * part.units[k]);
            }
        }
        missing
    }
}

/// What the exchange between the species adds to the block of a cell of this `size`.
fn exchange_block(parts: &[Part], width: usize, response: &Response, size: f64) -> Vec<f64> {
    let mut block = vec![0.0; width * width];
    let below = |end: usize| {
        parts.iter().enumerate().flat_map(move |(own, part)| {
            part.unknowns().filter(move |&(_, k)| k < end).map(move |(place, k)| (place, own, k))
        })
    };
    for (column, other, j) in below(grad::ROTATION.end) {
        let mut changes = Each::<Exchanged>::default();
        changes[other][j] = parts[other].units[j];
        let gains = response.to(&changes);
        below(5).for_each(|(place, own, i)| {
            block[column * width + place] = -size * gains[own].0[i] / parts[own].units[i]
        });
    }
    block
}

fn extent(mesh: &Mesh) -> Extent {
    Extent { count: mesh.cell_count(), dims: mesh.dims() }
}

fn system(Domain { world, decomposition, mesh, .. }: Domain, width: usize) -> System {
    let crossings = |cell: usize| {
        let inner = mesh.faces(cell).filter(|face| matches!(face.across, Across::Cell(_)));
        inner.fold([0.0; 3], |sum, face| {
            [0, 1, 2].map(|k| sum[k] + face.area * face.normal[k].abs() / mesh.volume(cell))
        })
    };
    let sites =
        Sites { extent: extent(mesh), centre: &|cell| mesh.centre(cell), crossings: &crossings };
    System::new(world, decomposition, sites, width)
}
