//! The totals that no boundary can change. The steady equations leave them open, so they keep the
//! values of the initial state.

use crate::equation::{Ledger, Problem};
use crate::parallel::{ExactSums, World};
use crate::velocity::Conserved;

/// Which of the conserved moments they are.
pub fn conserved_totals(problem: &Problem) -> [bool; 5] {
    let mut kept = [true; 5];
    for (boundary, side) in problem.sides() {
        for face in problem.mesh.boundary_faces(boundary) {
            let renews = side.renewal(&face) > 0.0;
            kept[0] &= !side.is_open();
            (0..3).for_each(|axis| kept[1 + axis] &= !renews && face.normal[axis].abs() < 1e-9);
            kept[Conserved::ENERGY] &=
                !(side.is_open() || renews && side.gas(&face, 0.0).is_some());
        }
    }
    kept
}

pub struct Invariants {
    world: World,
    /// One for each that is kept, and zero for the others.
    kept: Conserved,
    totals: Conserved,
    volume: f64,
}

impl Invariants {
    /// From the initial state. Collective.
    pub fn new(world: World, problem: &Problem, ledger: &Ledger) -> Self {
        let mut kept = Conserved(conserved_totals(problem).map(f64::from));
        // A species that collides with others keeps only its mass.
        if problem.is_member && problem.model.is_some() {
            kept.0[1..].fill(0.0);
        }
        let [volume] = ExactSums::of(world, ledger.sizes.iter().map(|&size| [size]));
        let mut invariants = Self { world, kept, totals: Conserved::default(), volume };
        invariants.totals =
            invariants.total(ledger, ledger.cells.iter().map(|cell| cell.moments.value));
        invariants
    }

    fn total(&self, ledger: &Ledger, values: impl Iterator<Item = Conserved>) -> Conserved {
        Conserved(ExactSums::of(
            self.world,
            values.zip(&ledger.sizes).map(|(value, &size)| (value * size).0),
        ))
    }

    fn only_kept(&self, moments: Conserved) -> Conserved {
        Conserved(std::array::from_fn(|k| self.kept.0[k] * moments.0[k]))
    }

    /// The mean of rates that should sum to zero. It is rounding, but nothing would damp what it
    /// drives. Collective.
    pub fn defect(&self, ledger: &Ledger, rates: impl Iterator<Item = Conserved>) -> Conserved {
        self.only_kept(self.total(ledger, rates)) * self.volume.recip()
    }

    /// Amends the cells' changes, in proportion to their gas, so that they lead to the totals. Collective.
    pub fn restore(&self, ledger: &Ledger, changes: &mut [Conserved]) {
        if self.kept.density() == 0.0 || self.totals.density() <= 0.0 {
            return;
        }
        let values = || ledger.cells.iter().map(|cell| cell.moments.value);
        let total = self.total(ledger, values());
        let missing = self.totals - total - self.total(ledger, changes.iter().copied());
        let growth = missing.density() / total.density();
        let rest = self.only_kept(missing - total * growth) * total.density().recip();
        for (change, value) in changes.iter_mut().zip(values()) {
            *change += value * growth + rest * value.density();
        }
    }

    /// The same for the changes of each species of a mixture, whose masses are already right. All get the
    /// same velocity and temperature. Collective.
    pub fn restore_together(
        &self,
        (problem, ledger): (&Problem, &Ledger),
        changes: &mut [Vec<Conserved>],
    ) {
        if self.kept.0[1..] == [0.0; 4] || self.totals.density() <= 0.0 {
            return;
        }
        let reached = |index: usize| {
            changes.iter().fold(ledger.cells[index].moments.value, |sum, own| sum + own[index])
        };
        let missing =
            self.only_kept(self.totals - self.total(ledger, (0..ledger.cells.len()).map(reached)));
        let mut rest = missing * self.totals.density().recip();
        rest.0[0] = 0.0;
        let heat = std::mem::take(&mut rest.0[Conserved::ENERGY]) * self.totals.density();
        let capacity = |own: &Problem| own.units.gas_constant() * own.grid.freedoms() as f64;
        let each = || problem.each().zip(&ledger.members);
        let masses = |own: &Ledger| {
            self.total(ledger, own.cells.iter().map(|cell| cell.moments.value)).density()
        };
        let warming =
            heat / each().map(|(own, ledger)| capacity(own) * masses(ledger)).sum::<f64>();
        for (changes, (own, ledger)) in changes.iter_mut().zip(each()) {
            rest.0[Conserved::ENERGY] = warming * capacity(own);
            changes
                .iter_mut()
                .zip(Ledger::densities(&ledger.cells))
                .for_each(|(change, density)| *change += rest * density);
        }
    }
}
