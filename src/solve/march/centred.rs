//! What the schemes that transport f at cell centres have in common.

use crate::equation::{Equation, Ledger, State};
use crate::parallel::{Stopwatch, World};
use crate::physics::MassRate;
use crate::simd::Buffer;
use crate::solve::method::Solver;
use crate::transport::Transport;

pub struct Centred {
    pub equation: Equation,
    pub ledger: Ledger,
    pub f: Buffer,
    pub transport: Box<dyn Transport>,
    /// They wait here for the field.
    pub mass_rates: Vec<MassRate>,
}

impl Centred {
    /// Collective.
    pub fn new(world: World, solver: &Solver, ledger: Ledger) -> Self {
        let (problem, grid) = (&solver.problem, &solver.problem.grid);
        let equation = Equation::new(problem, &ledger);
        let (domain, needs_neighbours) = (
            problem.domain(world, &ledger.decomposition),
            solver.is_multistep() && problem.is_diffusive(),
        );
        Self {
            f: equation.initial(),
            equation,
            transport: problem.spatial.transport(domain, grid, needs_neighbours),
            mass_rates: vec![MassRate::default(); ledger.cells.len()],
            ledger,
        }
    }

    /// The ledger, f, and the level before it if there is one.
    pub fn state<'a>(&'a mut self, previous: Option<&'a mut [f64]>) -> State<'a> {
        let (cells, size) = (self.ledger.decomposition.clone(), self.equation.problem.grid.size());
        let mut state = self.ledger.state();
        state.add(Some(0), &cells, &[("distribution", size)], &mut self.f);
        previous
            .into_iter()
            .for_each(|f| state.add(Some(0), &cells, &[("distribution_previous", size)], f));
        state
    }

    /// Also finds the flows through the boundaries, without taking a step.
    pub fn refresh(&mut self, time: f64) {
        self.ledger.field.iter_mut().for_each(|field| field.share());
        self.transport.sweep(&self.f, time, &mut Stopwatch::start(), &mut |_, _| ());
    }
}
