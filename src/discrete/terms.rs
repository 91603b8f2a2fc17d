//! The transport, the sources and the forces of one species, cell by cell.

use std::sync::Arc;

use super::births::Births;
use super::charge_exchange::Reaction;
use super::face_work::Share;
use super::gyration::Gyration;
use super::macroscopic::{MacroscopicState, Rates};
use crate::equation::Problem;
use crate::mesh::{Point, cross, dot};
use crate::parallel::Stopwatch;
use crate::physics::MassRate;
use crate::physics::collision::Operator;
use crate::simd::Buffer;
use crate::simd::loops::update;
use crate::transport::{Drift, Part};
use crate::velocity::{Acceleration, Conserved, Integrals, Maxwellian};

/// The equation of one species in one rank's cells.
pub struct Equation {
    pub problem: Arc<Problem>,
    pub knudsen: Vec<f64>,
    pub centres: Vec<Point>,
    pub(super) filter_rate: f64,
    is_upwinded: bool,
    /// Whether each cell lies at a side, in a plasma with sheaths.
    at_side: Vec<bool>,
}

/// The share of a cell's energy that its moments may be given without a drag on f.
const BEARABLE: f64 = 0.1;

/// What the forces on one species in a cell depend on.
#[derive(Clone, Copy)]
pub struct Forcing {
    pub time: f64,
    pub field: f64,
    pub moments: Conserved,
    /// Multiplies their term in f, and not their rates.
    pub scale: f64,
}

/// What transport and the forces do to the moments of one species in a cell.
#[derive(Clone, Copy, Default)]
pub struct Tendency {
    pub rates: Rates,
    /// The power of the field.
    pub work: f64,
    /// What Ampere's law needs: the transport of negative charge.
    pub charge: MassRate,
}

impl Tendency {
    pub fn total(&self) -> Conserved {
        self.rates.transport + self.rates.forces + Conserved([0.0, 0.0, 0.0, 0.0, self.work])
    }
}

/// What collisions do to one species in a cell, besides their term.
#[derive(Clone, Copy)]
pub struct Collided {
    /// The momentum and the energy that it gains from the others in unit time.
    pub gain: Conserved,
    /// See [`Collision::evaluate`](crate::physics::collision::Collision::evaluate).
    pub strength: f64,
    /// What the term and the strength are yet to be divided by.
    pub knudsen: f64,
}

impl Default for Collided {
    fn default() -> Self {
        Self { gain: Conserved::default(), strength: 0.0, knudsen: 1.0 }
    }
}

/// One thread's memory for one species.
#[derive(Clone)]
pub struct Scratch {
    pub operator: Option<Operator>,
    /// For each axis along which a force may act.
    pub derivatives: Vec<Acceleration>,
    /// Takes the place of the first of those.
    drift: Option<Drift>,
    gyration: Option<Gyration>,
    births: Option<Births>,
    pub(super) reaction: Option<Reaction>,
    pub equilibrium: Maxwellian,
    pub deviation: Buffer,
    pub rate: Buffer,
    /// Among several species: the frequency at which each node loses molecules.
    pub frequencies: Buffer,
    pub tendency: Tendency,
    pub collided: Collided,
    pub watch: Stopwatch,
}

impl Scratch {
    pub fn new(problem: &Problem, operator: Option<Operator>) -> Self {
        let grid = &problem.grid;
        let axes = if problem.is_fixed {
            0
        } else if problem.forces.is_empty() {
            usize::from(problem.field.is_some())
        } else {
            grid.dims()
        };
        Self {
            operator,
            derivatives: (0..axes)
                .filter(|&axis| !grid.is_even(axis))
                .map(|axis| Acceleration::new(grid, axis))
                .collect(),
            drift: problem.is_upwinded().then(|| Drift::new(grid)),
            gyration: Gyration::new(problem),
            births: Births::new(problem),
            reaction: None,
            equilibrium: Maxwellian::new(grid),
            deviation: Buffer::zeros(grid.size()),
            rate: Buffer::zeros(grid.size()),
            frequencies: Buffer::default(),
            tendency: Tendency::default(),
            collided: Collided::default(),
            watch: Stopwatch::start(),
        }
    }

    /// A bound on the frequency of the last collisions.
    pub fn collision_rate(&self) -> f64 {
        let Collided { strength, knudsen, .. } = self.collided;
        self.operator.as_ref().map_or(0.0, |operator| strength * operator.stiffness / knudsen)
    }
}

impl Equation {
    pub fn new(problem: &Arc<Problem>, macroscopic: &MacroscopicState) -> Self {
        let (centres, filter_rate) = (macroscopic.centres.clone(), macroscopic.filter_rate);
        let knudsen = centres.iter().map(|&centre| problem.knudsen.at(centre)).collect();
        Self {
            problem: problem.clone(),
            knudsen,
            centres,
            filter_rate,
            is_upwinded: problem.is_upwinded(),
            at_side: (macroscopic.block.numbers().filter(|_| problem.has_sheaths()))
                .map(|cell| cell == 0 || cell + 1 == problem.mesh.cell_count())
                .collect(),
        }
    }

    /// Hands `take` each plane of `-v.grad f` and the sources in the cell `index`, with the place of its first node.
    #[inline]
    pub fn transport(
        &self,
        part: &dyn Part,
        (index, time): (usize, f64),
        scratch: &mut Scratch,
        mut take: impl FnMut(usize, &[f64]),
    ) -> Tendency {
        let (problem, mut born) = (&*self.problem, Conserved::default());
        let plane = &mut scratch.deviation[..problem.grid.plane_size()];
        if problem.is_fixed {
            plane.fill(0.0);
            (0..problem.grid.size()).step_by(plane.len()).for_each(|start| take(start, plane));
            return Tendency::default();
        }
        let mut rates = Rates::new(match &mut scratch.births {
            None => part.rate(index, plane, &mut take),
            Some(births) => {
                born = births.find(problem, self.centres[index], time, &mut scratch.equilibrium);
                part.rate(index, plane, &mut |start, rate| {
                    let sum = &mut births.term[start..][..rate.len()];
                    update(sum, [rate], |born, [rate]| born + rate);
                    take(start, sum);
                })
            }
        });
        let mut charge = MassRate::default();
        if problem.field.is_some() {
            let flux = if index == 0 { part.mass_flux(index, &mut scratch.deviation) } else { 0.0 };
            charge = MassRate { density: rates.transport.density(), flux, born: born.density() }
                .times(-problem.charge);
        }
        if scratch.births.is_some() {
            rates.add(1.0, &Rates::new([born; 2]));
        }
        Tendency { rates, work: 0.0, charge }
    }

    /// Adds `-a.df/dv` and the charge exchange in the cell `index` to `out`, and their moments to `tendency`.
    ///
    /// Those are exact, but in a sheath they are what f itself gains: its cut edge ripples under a strong
    /// field, and the few particles there could not be made to match the exact rates.
    pub fn accelerate(
        &self,
        index: usize,
        at: Forcing,
        f: &[f64],
        scratch: &mut Scratch,
        out: &mut [f64],
        tendency: &mut Tendency,
    ) {
        let (problem, grid) = (&self.problem, &self.problem.grid);
        if let Some(Reaction { term, gain, is_supplied, .. }) =
            scratch.reaction.as_ref().filter(|_| !problem.is_fixed)
        {
            update(out, [term], move |out, [term]| out + at.scale * term);
            tendency.rates.add(1.0, &Rates::new([*gain, *gain * f64::from(*is_supplied)]));
        }
        if scratch.derivatives.is_empty() {
            return;
        }
        let before = self.is_upwinded.then(|| Conserved::of(grid, out));
        let gas = at.moments.gas(grid.freedoms());
        let mut acceleration = problem.acceleration(self.centres[index], at.time, gas);
        let (power, electric) =
            (dot(acceleration, at.moments.momentum()), problem.charge * at.field);
        acceleration[0] += electric;
        // The derivative ripples in the tails, where it would make a heat flux, and along a curved axis everywhere.
        // So that of the Maxwellian is taken exactly, wherever collisions keep the gas near one.
        let is_collisional =
            problem.model.is_some() && problem.field.is_none() && !self.is_upwinded;
        let split = [0, 1, 2]
            .map(|axis| acceleration[axis] * f64::from(is_collisional || grid.is_curved(axis)));
        if split != [0.0; 3] {
            let [x, y, z] = split.map(|part| part * gas.density);
            let gain = Conserved([0.0, x, y, z, dot(split, at.moments.momentum())]);
            scratch.equilibrium.set(grid, at.moments, true);
            scratch.equilibrium.deviation(grid, f, &mut scratch.deviation);
            scratch.equilibrium.add_moments(grid, gain * at.scale, out);
        }
        for derivative in &mut scratch.derivatives {
            let axis = derivative.axis;
            let (part, damping) =
                (acceleration[axis], if axis == 0 { self.filter_rate } else { 0.0 });
            if part != 0.0 || damping != 0.0 {
                let (nodes, f) =
                    (grid.node_count(), if split[axis] == 0.0 { f } else { &scratch.deviation });
                for (f, out) in f.chunks_exact(nodes).zip(out.chunks_exact_mut(nodes)) {
                    match scratch.drift.as_mut().filter(|_| axis == 0) {
                        Some(drift) => drift.add(f, at.scale * part, out),
                        None => derivative.add(f, at.scale * part, at.scale * damping, out),
                    }
                }
            }
        }
        let mut force = acceleration.map(|part| part * gas.density);
        if let Some(gyration) = &mut scratch.gyration {
            let frequency = problem.gyrofrequency(self.centres[index]);
            let earlier = gyration.winds.then(|| Conserved::of(grid, out));
            gyration.add(frequency.map(|part| part * at.scale), scratch.drift.as_mut(), f, out);
            // To give the wound waves the exact momentum would feed them.
            let turned = earlier.map_or(cross(at.moments.momentum(), frequency), |earlier| {
                ((Conserved::of(grid, out) - earlier) * at.scale.recip()).momentum()
            });
            force.iter_mut().zip(turned).for_each(|(sum, part)| *sum += part);
        }
        tendency.rates.forces = Conserved([0.0, force[0], force[1], force[2], power]);
        tendency.work = electric * at.moments.momentum()[0];
        if let Some(before) = before {
            let gained = (Conserved::of(grid, out) - before) * at.scale.recip();
            tendency.rates.forces.0[1..4].copy_from_slice(&gained.momentum());
            match problem.has_sheaths() {
                true => tendency.work = gained.energy() - power,
                false => {
                    tendency.rates.forces.0[Conserved::ENERGY] = gained.energy() - tendency.work
                }
            }
        }
    }

    /// Where [that is allowed](Problem::softens_force), makes the residual in `scratch` implicit in a `field` that is too
    /// strong for a step of `dt`.
    pub fn soften(&self, field: f64, dt: f64, scratch: &mut Scratch) {
        let (Scratch { drift, rate, tendency, .. }, grid) = (scratch, &self.problem.grid);
        let shift = self.problem.charge * field * dt;
        let Some(drift) = drift.as_ref().filter(|it| it.is_beyond_explicit(shift)) else { return };
        let before = Conserved::of(grid, rate);
        drift.soften(shift, grid.node_count(), rate);
        let gain = Conserved::of(grid, rate) - before;
        tendency.rates.forces.0[1] += gain.0[1];
        tendency.work += gain.energy();
    }

    /// In a plasma with sheaths, adds to `out` a drag on f that brings the work of `tendency` over a step of `dt` to what is
    /// `due`. Says whether it came so far.
    pub fn drag(
        &self,
        [due, dt]: [f64; 2],
        f: &[f64],
        scratch: &mut Scratch,
        out: &mut [f64],
        tendency: &mut Tendency,
    ) -> bool {
        let Some(drift) = &mut scratch.drift else { return true };
        let gain = drift.work(&self.problem.grid, f, dt * (due - tendency.work), out) * dt.recip();
        tendency.rates.forces.0[1] += gain.0[1];
        tendency.work += gain.energy();
        gain.energy() == 0.0 || (due - tendency.work).abs() <= 1e-9 * gain.energy().abs()
    }

    /// Follows the drag. The moments take what is left of the cell's `share`, if its f can bear that. Gives the power that
    /// the field of the cell counts as given.
    pub fn settle_work(
        &self,
        (index, dt): (usize, f64),
        share: Share,
        moments: Conserved,
        tendency: &mut Tendency,
    ) -> f64 {
        let left = share.due - tendency.work;
        if dt * left.abs() <= BEARABLE * moments.heat() {
            tendency.work = share.due;
            return share.given;
        }
        // What enters against more of a field than it can climb has been lifted by the side.
        share.given - left * f64::from(self.at_side[index] || self.problem.electrons().is_some())
    }

    /// Gives f these `moments` if the problem asks for that, by the least change in the norm of their
    /// `equilibrium`, and integrates it.
    pub fn finish(&self, equilibrium: &Maxwellian, moments: Conserved, f: &mut [f64]) -> Integrals {
        let grid = &self.problem.grid;
        if self.problem.conserve {
            equilibrium.impose(grid, moments, f)
        } else {
            Integrals::of(grid, f)
        }
    }
}
