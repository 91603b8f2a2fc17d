//! The moment equations ("ME"), which every scheme evolves beside its distribution.

use super::{StateArray, Weights};
use crate::parallel::{Block, Decomposition};
use crate::space::{FaceField, Field};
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
    /// `-E rho`.
    pub force: f64,
    /// The work of the outer circuit, which is `-E` times its current.
    pub work: f64,
}

impl Rates {
    pub fn new([transport, supply]: [Conserved; 2]) -> Self {
        Self { transport, supply, ..Self::default() }
    }

    pub fn add(&mut self, weight: f64, other: &Self) {
        self.transport += other.transport * weight;
        self.supply += other.supply * weight;
        self.force += weight * other.force;
        self.work += weight * other.work;
    }
}

impl Cell {
    pub fn field_ahead(&self, factor: f64) -> f64 {
        self.field + factor * (self.field - self.previous_field)
    }

    /// What the field's energy gained in the last step.
    fn field_gain(&self) -> f64 {
        0.5 * (self.field - self.previous_field) * (self.field + self.previous_field)
    }

    /// `field` is that after the step.
    pub fn advance(&mut self, weights: Weights, rates: &Rates, field: f64) {
        let Weights { memory, dt, .. } = weights;
        let outside = Conserved([0.0, rates.force, 0.0, 0.0, rates.work]);
        let mut increment = (rates.transport + outside) * dt;
        // The gas loses just what the field gains. At first order this is `-dt J (E + E')/2`.
        let earlier_gain = self.field_gain();
        self.previous_field = std::mem::replace(&mut self.field, field);
        increment.0[Conserved::ENERGY] -= self.field_gain() - memory * earlier_gain;
        self.moments.advance(memory, increment);
        self.supplied.advance(memory, (rates.supply + outside) * dt);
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
    /// With the ranks' shares of its faces.
    pub field: Option<(Field, Decomposition)>,
    /// The rate at which the filter damps the shortest waves in velocity.
    pub filter_rate: f64,
}

impl Ledger {
    pub const FIELD_ARRAY: &str = "field_faces";

    pub fn arrays(&mut self) -> (Vec<StateArray<'_>>, &Decomposition) {
        let (decomposition, site_size) =
            (&self.decomposition, size_of::<Cell>() / size_of::<f64>());
        let values = bytemuck::cast_slice_mut(&mut self.cells);
        let mut arrays = vec![StateArray { name: "moments", decomposition, site_size, values }];
        arrays.extend(self.field.as_mut().map(|(field, decomposition)| StateArray {
            name: Self::FIELD_ARRAY,
            decomposition,
            site_size: size_of::<FaceField>() / size_of::<f64>(),
            values: bytemuck::cast_slice_mut(field.own_faces()),
        }));
        (arrays, decomposition)
    }

    pub fn densities(cells: &[Cell]) -> impl Iterator<Item = f64> {
        cells.iter().map(|cell| cell.moments.value.density())
    }

    /// Ends a step. Collective.
    pub fn settle_field(&mut self) {
        if let Some((field, _)) = self.field.as_mut().filter(|(field, _)| field.solves_afresh()) {
            field.solve(Self::densities(&self.cells));
            self.cells
                .iter_mut()
                .enumerate()
                .for_each(|(index, cell)| cell.field = field.at(index));
        }
    }

    /// For a checkpoint that has the field only at cell centres, where it need not obey Gauss's
    /// law. What that changes of the field's energy counts as supplied. Collective.
    pub fn rebuild_field(&mut self) {
        let Some((field, _)) = &mut self.field else { return };
        let [before, now] = [-1.0, 0.0].map(|age| {
            let level = |cell: &Cell| (cell.moments.ahead(age).density(), cell.field_ahead(age));
            self.cells.iter().map(level).collect::<Vec<_>>()
        });
        field.rebuild([&before, &now]);
        for (index, cell) in self.cells.iter_mut().enumerate() {
            let (energy, gain) = (0.5 * cell.field * cell.field, cell.field_gain());
            cell.field = field.at(index);
            cell.previous_field = cell.field - field.change_at(index);
            cell.supplied.value.0[Conserved::ENERGY] += 0.5 * cell.field * cell.field - energy;
            cell.supplied.change.0[Conserved::ENERGY] += cell.field_gain() - gain;
        }
    }
}
