//! The solution, as the advice sees it.

use crate::boundary::Beyond;
use crate::case::Case;
use crate::parallel::{ExactSums, World};
use crate::scheme::{Ledger, Scheme};
use crate::velocity::Gas;

pub struct State<'a> {
    pub world: World,
    pub case: &'a Case,
    pub ledger: &'a Ledger,
    /// Once the run has started.
    pub scheme: Option<&'a dyn Scheme>,
}

impl State<'_> {
    /// The centre and the gas of each of this rank's cells.
    pub(super) fn cells(&self) -> impl Iterator<Item = ([f64; 2], Gas)> {
        let (problem, block) = (&self.case.problem, self.ledger.block);
        self.ledger.cells.iter().enumerate().map(move |(index, cell)| {
            (problem.mesh.centre(block.site(index)), cell.moments.value.gas(problem.grid.dims()))
        })
    }

    /// Means over the mass of the gas. Collective.
    pub(super) fn means<const K: usize>(
        &self,
        terms: impl Fn([f64; 2], Gas) -> [f64; K],
    ) -> [f64; K] {
        let [mass] = ExactSums::of(self.world, self.cells().map(|(_, gas)| [gas.density]));
        let weighted =
            self.cells().map(|(point, gas)| terms(point, gas).map(|term| gas.density * term));
        ExactSums::of(self.world, weighted).map(|sum| sum / mass.max(f64::MIN_POSITIVE))
    }

    /// For how much of `time` a wave of this speed stays in the domain.
    pub(super) fn residence(&self, time: f64, speed: f64) -> f64 {
        let problem = &self.case.problem;
        let open = problem
            .sides()
            .filter(|(.., side)| !side.is_wall() && side.beyond() != Beyond::Mirrored);
        open.fold(time, |time, (axis, ..)| time.min(problem.mesh.length(axis) / speed))
    }
}
