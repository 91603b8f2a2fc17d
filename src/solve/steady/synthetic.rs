//! Synthetic acceleration: the steady equations of Grad's moments, linearised about a gas that is updated only
//! when the iterate has drifted from it.

use rayon::prelude::*;

use super::border::{Border, Field};
use super::coupling::{Exchanged, Response};
use super::part::{Part, Pressure, excited};
use super::species::SpeciesIteration;
use crate::discrete::{MacroscopicState, Metered, Residual, Semidiscretisation, metered};
use crate::linalg::{Row, System};
use crate::parallel::World;
use crate::physics::Each;
use crate::transport::{Background, Domain, Faces, Galerkin, Linearisation, Spatial, Surroundings};
use crate::velocity::Conserved;
use crate::velocity::grad::{self, Grad};

/// The unknowns of a species are counted in its own density, down to this share of the whole.
const TRACE: f64 = 1e-9;

pub struct SyntheticAcceleration {
    world: World,
    pub parts: Vec<Part>,
    /// The unknowns of a cell.
    width: usize,
    /// Until it is needed, there is none.
    system: Option<System>,
    /// Those of each meter that the matrix is made from.
    pub scales: Vec<Each<f64>>,
    border: Border,
}

impl SyntheticAcceleration {
    /// Collective.
    pub fn new(
        residual: &Residual,
        macroscopic: &MacroscopicState,
        members: &[SpeciesIteration],
    ) -> Self {
        let (world, problem) = (residual.discretisation.world, &*residual.discretisation.problem);
        let (cells, mut width) = (macroscopic.cells.len(), 0);
        let moves = |axis: usize| {
            // A wall may start to move later.
            if residual.shift.is_some() && !problem.grid.is_even(axis) {
                return true;
            }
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
            system: None,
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
        self.system = None;
    }

    pub fn release(&mut self) {
        (self.system, self.border) = Default::default();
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
        for (part, member) in self.parts.iter_mut().zip(members).filter(|_| self.system.is_none()) {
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
        if self.system.is_some() {
            return;
        }
        let (mesh, about) = (
            &residual.discretisation.problem.mesh,
            Linearisation { time: residual.time, lags, is_compact: false },
        );
        let (world, width, rows) =
            (self.world, self.width, self.assemble(residual, macroscopic, members, about));
        let paths = self.parts.iter().flat_map(|part| {
            let cells = part.backgrounds.iter().zip(macroscopic.block.numbers());
            cells.map(|(background, cell)| background.paths(mesh, cell))
        });
        let paths = world.max(paths.fold(0.0, f64::max));
        let (border, cells) = (std::mem::take(&mut self.border), (macroscopic.block, mesh.dims()));
        let compact = || {
            self.assemble(
                residual,
                macroscopic,
                members,
                Linearisation { is_compact: true, ..about },
            )
        };
        let system =
            System::new(world, cells, &macroscopic.centres, (rows, width), (paths, compact));
        (self.system, self.border) = (Some(system), border);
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

    /// The rows of this rank's cells. It also finds the gates of the border. Collective.
    fn assemble(
        &mut self,
        residual: &Residual,
        macroscopic: &MacroscopicState,
        members: &[SpeciesIteration],
        about: Linearisation,
    ) -> Vec<Row> {
        let problem = &residual.discretisation.problem;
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
        rows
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
        let missing = self.system.as_mut().expect("the matrix is prepared").solve(&mut values);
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
