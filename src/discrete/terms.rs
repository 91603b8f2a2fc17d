//! The transport and the forces of one species, cell by cell.

use std::sync::Arc;

use super::macroscopic::{MacroscopicState, Rates};
use crate::equation::Problem;
use crate::mesh::{Point, dot};
use crate::parallel::Stopwatch;
use crate::physics::MassRate;
use crate::physics::collision::Operator;
use crate::simd::Buffer;
use crate::transport::{Drift, Part};
use crate::velocity::{Acceleration, Conserved, Integrals, Maxwellian};

/// The equation of one species in one rank's cells.
pub struct Equation {
    pub problem: Arc<Problem>,
    pub knudsen: Vec<f64>,
    pub centres: Vec<Point>,
    pub(super) filter_rate: f64,
    has_sheaths: bool,
}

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
        let axes = if problem.forces.is_empty() {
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
            drift: problem.has_sheaths().then(|| Drift::new(grid)),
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
            has_sheaths: problem.has_sheaths(),
        }
    }

    /// Hands `take` each plane of `-v.grad f` in the cell `index`, with the place of its first node.
    #[inline]
    pub fn transport(
        &self,
        part: &dyn Part,
        index: usize,
        scratch: &mut Scratch,
        mut take: impl FnMut(usize, &[f64]),
    ) -> Tendency {
        let plane = &mut scratch.deviation[..self.problem.grid.plane_size()];
        let rates = Rates::new(part.rate(index, plane, &mut take));
        let mut charge = MassRate::default();
        if self.problem.field.is_some() {
            let flux = if index == 0 { part.mass_flux(index, &mut scratch.deviation) } else { 0.0 };
            charge =
                MassRate { density: rates.transport.density(), flux }.times(-self.problem.charge);
        }
        Tendency { rates, work: 0.0, charge }
    }

    /// Adds `-a.df/dv` in the cell `index` to `out`, and its moments to `tendency`.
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
        if scratch.derivatives.is_empty() {
            return;
        }
        let (problem, grid) = (&self.problem, &self.problem.grid);
        let before = self.has_sheaths.then(|| Conserved::of(grid, out));
        let gas = at.moments.gas(grid.freedoms());
        let mut acceleration = problem.acceleration(self.centres[index], at.time, gas);
        let (power, electric) =
            (dot(acceleration, at.moments.momentum()), problem.charge * at.field);
        acceleration[0] += electric;
        // The derivative ripples in the tails, where it would make a heat flux, and along a curved axis everywhere.
        // So that of the Maxwellian is taken exactly, wherever collisions keep the gas near one.
        let is_collisional = problem.model.is_some() && problem.field.is_none();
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
        let [x, y, z] = acceleration.map(|part| part * gas.density);
        tendency.rates.forces = Conserved([0.0, x, y, z, power]);
        tendency.work = electric * at.moments.momentum()[0];
        if let Some(before) = before {
            let gained = (Conserved::of(grid, out) - before) * at.scale.recip();
            tendency.rates.forces.0[1] = gained.0[1];
            tendency.work = gained.energy() - power;
        }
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
