//! The totals over one implicit step.
//!
//! The iteration leaves its tolerance in them. So a total that no boundary of its chamber can change is put right: it is
//! what it was, and what the forces and the sources have added. What any other has changed by has come through the
//! boundary.

use super::invariants::{Enclosure, Invariants};
use crate::discrete::{Cell, MacroscopicState};
use crate::equation::Problem;
use crate::mesh::dot;
use crate::parallel::World;
use crate::velocity::Conserved;

pub struct Ledger {
    /// Those of each species, and those of a mixture's total.
    pub(super) own: Vec<Invariants>,
    pub(super) shared: Option<Invariants>,
    /// What the forces and the sources have added to each species in each cell.
    gains: Vec<Vec<Conserved>>,
    /// The forces' share of the energy.
    work: Vec<f64>,
}

impl Ledger {
    /// For a step from `macroscopic`, whose stages are at these `times`. Collective.
    pub fn new(
        world: World,
        problem: &Problem,
        macroscopic: &MacroscopicState,
        times: &[f64],
    ) -> Self {
        let enclosures: Vec<_> = problem.each().map(|own| Enclosure::during(own, times)).collect();
        let common = |chamber: usize| {
            enclosures.iter().map(|own| own[chamber]).reduce(Enclosure::with).expect("one is there")
        };
        let shared = (!macroscopic.members.is_empty()).then(|| {
            let common = (0..problem.mesh.chamber_count()).map(common).collect();
            Invariants::within(world, problem, macroscopic, common)
        });
        let each = problem.each().zip(macroscopic.each()).zip(enclosures);
        let cells = macroscopic.cells.len();
        Self {
            own: each.map(|((own, part), all)| Invariants::within(world, own, part, all)).collect(),
            shared,
            gains: vec![vec![Conserved::default(); cells]; macroscopic.each().len()],
            work: vec![0.0; cells],
        }
    }

    /// Counts a stage at `time` for this `span`.
    pub fn count(
        &mut self,
        problem: &Problem,
        macroscopic: &MacroscopicState,
        time: f64,
        span: f64,
    ) {
        for ((own, part), gains) in problem.each().zip(macroscopic.each()).zip(&mut self.gains) {
            let cells = part.gases(own).zip(&part.cells).zip(gains).zip(&mut self.work);
            for ((((point, _, gas), cell), gain), work) in cells {
                let push = own.acceleration(point, time, gas);
                let [x, y, z] = push.map(|part| part * gas.density);
                let power = dot(push, cell.moments.value.momentum());
                *gain += Conserved([0.0, x, y, z, power]) * span;
                *work += power * span;
                for source in &own.sources {
                    *gain += Conserved::of_gas(source.gas(point, time), own.grid.freedoms()) * span;
                }
            }
        }
    }

    /// Puts the moments at the end of the step right, and books what was supplied. `before` has the cells of each species
    /// at its start. Collective.
    pub fn close(
        mut self,
        problem: &Problem,
        macroscopic: &mut MacroscopicState,
        before: &[Vec<Cell>],
    ) {
        let cells = 0..macroscopic.cells.len();
        let mut changes = vec![vec![Conserved::default(); cells.len()]; self.own.len()];
        let each = self.own.iter_mut().zip(macroscopic.each()).zip(&self.gains);
        for (((invariants, part), gains), changes) in each.zip(&mut changes) {
            invariants.add(part, gains.iter().copied());
            invariants.restore(part, changes);
        }
        let gain = |index: usize| self.gains.iter().fold(Conserved::default(), |a, b| a + b[index]);
        if let Some(shared) = &mut self.shared {
            shared.add(macroscopic, cells.clone().map(gain));
            shared.restore_together(problem, macroscopic, &mut changes);
        }
        for index in cells {
            let (mut supplied, mut mass) = (Conserved::default(), 0.0);
            for (own, part) in macroscopic.each_mut().iter_mut().enumerate() {
                let moments = &mut part.cells[index].moments;
                moments.value += changes[own][index];
                moments.change = moments.value - before[own][index].moments.value;
                let is_kept = self.own[own].keeps(index, 0);
                mass += if is_kept { self.gains[own][index] } else { moments.change }.density();
                supplied += moments.change;
            }
            let whole = self.shared.as_ref().unwrap_or(&self.own[0]);
            for k in (1..5).filter(|&k| whole.keeps(index, k)) {
                supplied.0[k] = gain(index).0[k];
            }
            supplied.0[0] = mass;
            macroscopic.cells[index].book(supplied, self.work[index]);
        }
    }
}
