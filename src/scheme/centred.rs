//! What the two schemes that hold f at cell centres have in common.

use rayon::prelude::*;

use super::initial::sample;
use super::ledger::Rates;
use super::{Ledger, Problem, StateArray};
use crate::collision::{Collider, Extrapolation};
use crate::fft::Derivative;
use crate::parallel::{PerThread, Stopwatch, World};
use crate::simd::Buffer;
use crate::space::{MassRate, Part, Transport};
use crate::velocity::{Conserved, Integrals, Maxwellian};

/// The scratch memory of one thread.
#[derive(Clone)]
pub struct Worker {
    pub collider: Option<Collider>,
    pub extrapolation: Option<Extrapolation>,
    pub derivative: Option<Derivative>,
    pub maxwellians: [Maxwellian; 2],
    pub deviation: Buffer,
    /// One plane of the grid, or the whole of it.
    pub rate: Buffer,
    pub watch: Stopwatch,
}

pub struct Centred {
    pub problem: Problem,
    pub ledger: Ledger,
    pub f: Buffer,
    pub knudsen: Vec<f64>,
    pub transport: Transport,
    /// The rates of the cells, which wait here for the field.
    pub rates: Vec<Rates>,
    pub mass_rates: Vec<MassRate>,
    pub workers: PerThread<Worker>,
}

impl Centred {
    pub fn new(world: World, problem: &Problem, ledger: Ledger) -> Self {
        let (mesh, grid, block) = (&problem.mesh, &problem.grid, ledger.block);
        let collider = problem.collider();
        let workers = PerThread::new(Worker {
            extrapolation: collider.as_ref().and_then(|collider| collider.extrapolation(grid)),
            collider,
            derivative: problem
                .field
                .as_ref()
                .map(|_| Derivative::new(grid.points(), grid.max()[0])),
            maxwellians: [Maxwellian::new(grid), Maxwellian::new(grid)],
            deviation: Buffer::zeros(grid.size()),
            rate: Buffer::zeros(grid.size()),
            watch: Stopwatch::start(),
        });
        let centre = |index| mesh.centre(block.site(index));
        let mut f = Buffer::zeros(block.count() * grid.size());
        f.par_chunks_mut(grid.size()).enumerate().for_each(|(index, f)| {
            sample(problem, centre(index), &mut workers.get().maxwellians[0], f);
        });
        Self {
            problem: problem.clone(),
            f,
            knudsen: (0..block.count()).map(|index| (problem.knudsen)(centre(index))).collect(),
            transport: Transport::new(
                world,
                &ledger.decomposition,
                (mesh, grid),
                &problem.boundaries,
                problem.reconstruction,
                problem.is_multistep() && problem.is_diffusive(),
            ),
            rates: vec![Rates::default(); block.count()],
            mass_rates: vec![MassRate::default(); block.count()],
            ledger,
            workers,
        }
    }

    /// The moments, f, and the level before it if there is one.
    pub fn arrays<'a>(&'a mut self, previous: Option<&'a mut [f64]>) -> Vec<StateArray<'a>> {
        let ((moments, decomposition), site_size) =
            (self.ledger.arrays(), self.problem.grid.size());
        let levels = ["distribution", "distribution_previous"]
            .into_iter()
            .zip([&mut self.f[..]].into_iter().chain(previous));
        moments
            .into_iter()
            .chain(levels.map(|(name, values)| StateArray {
                name,
                decomposition,
                site_size,
                values,
            }))
            .collect()
    }

    /// Finds the loads on the walls without taking a step.
    pub fn refresh(&mut self) {
        self.ledger.field.iter_mut().for_each(|(field, _)| field.share());
        self.transport.sweep(&self.f, &mut Stopwatch::start(), |_, _| ());
    }
}

/// What the field needs to know of the transport in the cell `index`.
pub fn mass_rate(part: &Part, index: usize, rates: &Rates, scratch: &mut [f64]) -> MassRate {
    let flux = if index == 0 { part.mass_flux(index, scratch) } else { 0.0 };
    MassRate { density: rates.transport.density(), flux }
}

/// Ends a cell's step: gives f the moments of `equilibrium` if the problem asks for that, and integrates it.
pub fn finish(
    problem: &Problem,
    (equilibrium, moments): (&Maxwellian, Conserved),
    f: &mut [f64],
) -> Integrals {
    if problem.conserve {
        equilibrium.impose(&problem.grid, moments, f)
    } else {
        Integrals::of(&problem.grid, f)
    }
}
