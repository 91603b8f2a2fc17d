//! The moment equations ("ME"), which every scheme evolves beside its distribution.

use super::{Problem, StateArray, Weights};
use crate::parallel::{Block, Decomposition, World};
use crate::space::{FieldSolver, Poisson};
use crate::velocity::{Conserved, Integrals};

/// A sum over steps. Compensation (Kahan 1965) keeps its rounding from growing with their number.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Running {
    pub value: Conserved,
    /// What the last step added.
    pub change: Conserved,
    carry: Conserved,
}

impl Running {
    fn advance(&mut self, memory: f64, increment: Conserved) {
        self.change = self.change * memory + increment;
        let (before, addend) = (self.value, self.change + self.carry);
        self.value = before + addend;
        self.carry = addend - (self.value - before);
    }

    /// The value plus `factor` times the last change.
    pub fn ahead(&self, factor: f64) -> Conserved {
        self.value + self.change * factor
    }
}

/// The fields, in this order, are part of the checkpoint format.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Cell {
    pub moments: Running,
    /// What the boundaries and the force of the field have added to the moments.
    pub supplied: Running,
    pub field: f64,
    previous_field: f64,
}

/// The right-hand sides of one cell's moment equations.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rates {
    /// Minus the divergence of the fluxes.
    pub transport: Conserved,
    /// The share of that which comes through the boundary.
    pub supply: Conserved,
    /// `rho u`, which is `dE/dt`.
    pub current: f64,
    /// `-E rho` and `-E rho u`.
    pub force: f64,
    pub work: f64,
}

impl Rates {
    pub fn new([transport, supply]: [Conserved; 2], moments: Conserved, field: f64) -> Self {
        let current = moments.momentum()[0];
        Self {
            transport,
            supply,
            current,
            force: -field * moments.density(),
            work: -field * current,
        }
    }

    pub fn add(&mut self, weight: f64, other: &Self) {
        self.transport += other.transport * weight;
        self.supply += other.supply * weight;
        self.current += weight * other.current;
        self.force += weight * other.force;
        self.work += weight * other.work;
    }

    pub fn total(&self) -> Conserved {
        self.transport + Conserved([0.0, self.force, 0.0, 0.0, self.work])
    }
}

impl Cell {
    pub fn field_ahead(&self, factor: f64) -> f64 {
        self.field + factor * (self.field - self.previous_field)
    }

    pub fn set_field(&mut self, field: f64) {
        self.previous_field = std::mem::replace(&mut self.field, field);
    }

    /// What the field's energy gained in the last step.
    fn field_gain(&self) -> f64 {
        0.5 * (self.field - self.previous_field) * (self.field + self.previous_field)
    }

    pub fn advance(&mut self, weights: Weights, rates: &Rates, solver: Option<FieldSolver>) {
        let Weights { memory, dt, .. } = weights;
        let mut increment = rates.total() * dt;
        if solver == Some(FieldSolver::Ampere) {
            // The gas loses just what the field gains. At first order this is the paper's
            // `-dt rho u (E + E')/2`.
            let earlier_gain = self.field_gain();
            self.set_field(self.field_ahead(memory) + dt * rates.current);
            increment.0[Conserved::ENERGY] =
                dt * rates.transport.energy() - (self.field_gain() - memory * earlier_gain);
        }
        self.moments.advance(memory, increment);
        self.supplied
            .advance(memory, (rates.supply + Conserved([0.0, rates.force, 0.0, 0.0, 0.0])) * dt);
    }
}

/// What a step measured in one cell.
#[derive(Clone, Copy, Debug, Default)]
pub struct Report {
    /// Of f itself ("Mf").
    pub integrals: Integrals,
    /// A bound on the collision frequency, the Knudsen number included.
    pub collision_rate: f64,
}

/// A rank's cells.
pub struct Ledger {
    pub decomposition: Decomposition,
    pub block: Block,
    pub cells: Vec<Cell>,
    pub reports: Vec<Report>,
}

impl Ledger {
    pub fn array(&mut self) -> (StateArray<'_>, &Decomposition) {
        let (decomposition, site_size) =
            (&self.decomposition, size_of::<Cell>() / size_of::<f64>());
        let values = bytemuck::cast_slice_mut(&mut self.cells);
        (StateArray { name: "moments", decomposition, site_size, values }, decomposition)
    }

    pub fn poisson(&self, world: World, problem: &Problem) -> Option<Poisson> {
        let (background, domain) =
            (&problem.field.as_ref()?.background, (&problem.mesh, problem.is_periodic(0)));
        Some(Poisson::new(world, &self.decomposition, domain, background, problem.reconstruction))
    }

    /// Takes the field from the charge. Collective.
    pub fn solve_field(&mut self, poisson: &mut Poisson) {
        let fields = poisson.solve(self.cells.iter().map(|cell| cell.moments.value.density()));
        self.cells.iter_mut().zip(fields).for_each(|(cell, &field)| cell.set_field(field));
    }
}
