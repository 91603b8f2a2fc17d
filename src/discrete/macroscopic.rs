//! The macroscopic state and its update: the moment equations ("ME"), which every scheme evolves beside f.

use super::arrays::Arrays;
use super::unknowns::BoundaryUnknowns;
use crate::equation::Problem;
use crate::mesh::Point;
use crate::parallel::{Block, Decomposition};
use crate::physics::Field;
use crate::velocity::{Conserved, Integrals, Primitive};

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
    pub(super) fn advance(&mut self, memory: f64, increment: Conserved) {
        self.change = self.change * memory + increment;
        let (before, addend) = (self.value, self.change + self.carry);
        self.value = before + addend;
        self.carry = addend - (self.value - before);
    }

    /// Makes the last step end at `value`.
    pub(super) fn replace(&mut self, value: Conserved) {
        *self = Self { value, change: self.change + (value - self.value), ..Self::default() };
    }

    /// Adds this to what the last step did.
    pub(super) fn amend(&mut self, more: Conserved) {
        let change = self.change + more;
        self.advance(0.0, more);
        self.change = change;
    }

    /// The value plus `factor` times the last change.
    pub fn ahead(&self, factor: f64) -> Conserved {
        self.value + self.change * factor
    }
}

#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Cell {
    pub moments: Running,
    /// What the boundaries and the forces have added to the moments.
    pub supplied: Running,
    /// E at the centre.
    pub field: f64,
    previous_field: f64,
    /// The forces' share of the energy supplied.
    pub work: f64,
    work_change: f64,
}

/// The right-hand sides of one cell's moment equations.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rates {
    /// Minus the divergence of the fluxes.
    pub transport: Conserved,
    /// The share of that which comes through the boundary.
    pub supply: Conserved,
    /// From the forces. The field's work is not among it, but that of its outer circuit is.
    pub forces: Conserved,
}

impl Rates {
    pub fn new([transport, supply]: [Conserved; 2]) -> Self {
        Self { transport, supply, ..Self::default() }
    }

    pub fn add(&mut self, weight: f64, other: &Self) {
        self.transport += other.transport * weight;
        self.supply += other.supply * weight;
        self.forces += other.forces * weight;
    }

    /// Counts the work of a current that returns through the outer circuit, against this field.
    pub fn add_circuit(&mut self, current: f64, field: f64) {
        self.forces.0[Conserved::ENERGY] -= current * field;
    }
}

/// A step adds `memory` times the last change, and `dt` times the rates.
#[derive(Clone, Copy)]
pub struct Stride {
    pub memory: f64,
    pub dt: f64,
}

/// What a step does to the total of a cell.
#[derive(Clone, Copy, Default)]
pub struct Update {
    pub rates: Rates,
    /// The field after the step.
    pub field: f64,
    /// Where the species [count their own work](Problem::counts_own_work), and have it among the rates: the power that
    /// the field of the cell gives to them. All else that changes its energy is supplied.
    pub given: Option<f64>,
}

impl Cell {
    /// The names of its numbers, in their order.
    const COLUMNS: [(&str, usize); 8] = [
        ("moments", 5),
        ("moments_change", 5),
        ("moments_carry", 5),
        ("supplied", 5),
        ("supplied_change", 5),
        ("supplied_carry", 5),
        ("field", 2),
        ("work", 2),
    ];

    pub fn field_ahead(&self, factor: f64) -> f64 {
        self.field + factor * (self.field - self.previous_field)
    }

    /// For a step that has found the moments by itself: what was `supplied` in it, of which the forces did this `work`.
    pub fn book(&mut self, supplied: Conserved, work: f64) {
        self.supplied.advance(0.0, supplied);
        (self.work, self.work_change) = (self.work + work, work);
    }

    /// What the field's energy gained in the last step.
    fn field_gain(&self) -> f64 {
        0.5 * (self.field - self.previous_field) * (self.field + self.previous_field)
    }

    /// The macroscopic update: the moment equations, in conservation form.
    pub fn advance(
        &mut self,
        Stride { memory, dt }: Stride,
        &Update { ref rates, field, given }: &Update,
    ) {
        let mut increment = (rates.transport + rates.forces) * dt;
        // The gas loses just what the field gains. At first order this is `-dt J (E + E')/2`.
        let earlier_gain = self.field_gain();
        self.previous_field = std::mem::replace(&mut self.field, field);
        let (gain, mut supply) =
            (self.field_gain() - memory * earlier_gain, (rates.supply + rates.forces) * dt);
        match given {
            Some(given) => supply.0[Conserved::ENERGY] += gain + given * dt,
            None => increment.0[Conserved::ENERGY] -= gain,
        }
        self.moments.advance(memory, increment);
        self.supplied.advance(memory, supply);
        self.work_change = memory * self.work_change + dt * rates.forces.energy();
        self.work += self.work_change;
    }
}

/// What a step measured in one cell.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Report {
    /// Of f itself ("Mf").
    pub integrals: Integrals,
    /// A bound on the collision frequency, the Knudsen number included.
    pub collision_rate: f64,
}

/// What [the limiter](MacroscopicState::limit) has moved of one species, counted as mass.
#[derive(Clone, Copy, Default)]
pub struct Moved {
    pub mass: f64,
    /// The most that the species had in those steps.
    pub of: f64,
}

type SpeciesCells<'a> = (&'a mut [Cell], &'a mut [Report]);

/// The macroscopic state of a rank's cells.
pub struct MacroscopicState {
    pub decomposition: Decomposition,
    pub block: Block,
    pub centres: Vec<Point>,
    /// The volumes of the cells over `unit_volume`, which is that of the mesh's first.
    pub sizes: Vec<f64>,
    pub unit_volume: f64,
    pub cells: Vec<Cell>,
    pub reports: Vec<Report>,
    pub field: Option<Field>,
    pub unknowns: BoundaryUnknowns,
    /// The rate at which the filter damps the shortest waves in velocity.
    pub filter_rate: f64,
    /// Whether the field's work on numerical diffusion may be [shared](super::share_field_work).
    pub shares_field_work: bool,
    pub moved: Moved,
    /// One for each species of a mixture, whose sum this is. They have no field.
    pub members: Vec<Self>,
}

impl MacroscopicState {
    /// Those of its species, or else itself.
    pub fn each(&self) -> &[Self] {
        if self.members.is_empty() { std::slice::from_ref(self) } else { &self.members }
    }

    pub fn each_mut(&mut self) -> &mut [Self] {
        if self.members.is_empty() { std::slice::from_mut(self) } else { &mut self.members }
    }

    /// Those of each species in the cell `index`.
    pub fn moments(&self, index: usize) -> impl Iterator<Item = Conserved> {
        self.each().iter().map(move |macroscopic| macroscopic.cells[index].moments.value)
    }

    /// Makes its moments and its reports the sums of its species'. The entropy is that of the number of molecules.
    pub fn gather(&mut self, problem: &Problem) {
        if self.members.is_empty() {
            return;
        }
        let problems = problem.members();
        for (index, (cell, report)) in self.cells.iter_mut().zip(&mut self.reports).enumerate() {
            (cell.moments.value, cell.moments.carry, *report) = Default::default();
            for (member, problem) in self.members.iter().zip(problems) {
                let (Report { integrals, collision_rate }, sum) =
                    (member.reports[index], &mut report.integrals);
                cell.moments.value += member.cells[index].moments.value;
                sum.moments += integrals.moments;
                sum.negative_mass += integrals.negative_mass;
                sum.entropy +=
                    integrals.entropy * (problems[0].units.mass() / problem.units.mass());
                report.collision_rate = report.collision_rate.max(collision_rate);
            }
        }
    }

    /// The cells of the total if there are several species, and the cells and reports of each.
    pub fn columns(&mut self) -> (Option<&mut [Cell]>, impl Iterator<Item = SpeciesCells<'_>>) {
        let (total, species) = match self.members.is_empty() {
            true => (None, std::slice::from_mut(self)),
            false => (Some(&mut self.cells[..]), &mut self.members[..]),
        };
        (total, species.iter_mut().map(|own| (&mut own.cells[..], &mut own.reports[..])))
    }

    /// The density of negative charge in each cell.
    pub fn charges<'a>(&'a self, problem: &'a Problem) -> impl Iterator<Item = f64> + 'a {
        (0..self.cells.len()).map(|index| {
            problem
                .each()
                .zip(self.moments(index))
                .map(|(own, moments)| -own.charge * moments.density())
                .sum()
        })
    }

    /// Gives the cells the field at their centres.
    pub fn copy_field(&mut self) {
        if let Some(field) = &self.field {
            self.cells
                .iter_mut()
                .enumerate()
                .for_each(|(index, cell)| cell.field = field.at(index));
        }
    }

    /// The centre, the size and the gas of each cell.
    pub fn gases(&self, problem: &Problem) -> impl Iterator<Item = (Point, f64, Primitive)> {
        let (freedoms, places) = (problem.grid.freedoms(), self.centres.iter().zip(&self.sizes));
        places
            .zip(&self.cells)
            .map(move |((&centre, &size), cell)| (centre, size, cell.moments.value.gas(freedoms)))
    }

    pub fn densities(cells: &[Cell]) -> impl Iterator<Item = f64> {
        cells.iter().map(|cell| cell.moments.value.density())
    }

    /// Its arrays, to which a scheme adds those of its distribution.
    pub fn arrays(&mut self) -> Arrays<'_> {
        let mut state = Arrays::new(&self.decomposition);
        let species = self.members.is_empty().then_some(0);
        for (number, member) in self.members.iter_mut().enumerate() {
            state.add(
                Some(number),
                &self.decomposition,
                &Cell::COLUMNS,
                bytemuck::cast_slice_mut(&mut member.cells),
            );
        }
        state.arrays.retain(|array| array.name.starts_with("moments"));
        state.add(
            species,
            &self.decomposition,
            &Cell::COLUMNS,
            bytemuck::cast_slice_mut(&mut self.cells),
        );
        state
            .arrays
            .iter_mut()
            .filter(|array| array.name == "field")
            .for_each(|array| array.species = None);
        if let Some(field) = &mut self.field {
            let (faces, (values, potentials)) =
                (self.decomposition.clone().with_last_face(), field.own_state());
            state.add(None, &faces, &[("field_faces", 3)], bytemuck::cast_slice_mut(values));
            potentials.into_iter().for_each(|values| state.add_cells(None, "potential", values));
        }
        self.unknowns.add_to(&mut state);
        state
    }

    /// Ends a step at `time`. Collective.
    pub fn end_step(&mut self, problem: &Problem, time: f64) {
        self.gather(problem);
        if let Some(mut field) = self.field.take_if(|field| field.solves_afresh()) {
            field.solve(self.charges(problem), time);
            self.field = Some(field);
            self.copy_field();
        }
    }

    /// For a checkpoint that has the field only at cell centres, where it need not obey Gauss's
    /// law. What that changes of the field's energy counts as supplied. Collective.
    pub fn rebuild_field(&mut self) {
        let Some(field) = &mut self.field else { return };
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
