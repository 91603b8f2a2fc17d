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
        let kept = Conserved(conserved_totals(problem).map(f64::from));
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
}
