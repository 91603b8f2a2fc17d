//! A problem on one rank's cells: its transport, its local terms, and the passes that evaluate them.

use std::sync::Arc;

use super::charge_exchange::exchange_charge;
use super::fluid::FluidField;
use super::macroscopic::MacroscopicState;
use super::metering::Metered;
use super::terms::Equation;
use super::workspace::Workspace;
use crate::equation::Problem;
use crate::parallel::{Columns, PerThread, Phase, Stopwatch, World, in_jobs};
use crate::physics::BySpecies;
use crate::physics::collision::Usage;
use crate::simd::Buffer;
use crate::transport::{Domain, Outflow, Part, Stage, Transport};
use crate::velocity::Conserved;

/// It holds no solution. What a pass leaves in it, the ghosts and the values on the boundaries, is only
/// what that pass derived from its input.
pub struct Semidiscretisation<T: ?Sized = dyn Transport> {
    pub world: World,
    pub problem: Arc<Problem>,
    pub equations: Vec<Equation>,
    pub transports: Vec<Box<T>>,
    pub workspaces: PerThread<Workspace>,
    pub meters: Vec<Metered>,
    fluid: FluidField,
}

/// One species in a [`Pass`].
#[derive(Clone, Copy)]
pub struct Stream<'a> {
    pub equation: &'a Equation,
    pub part: &'a dyn Part,
    pub f: &'a [f64],
}

impl<'a> Stream<'a> {
    /// f in the cell `index`.
    pub fn cell(&self, index: usize) -> &'a [f64] {
        let size = self.equation.problem.grid.size();
        &self.f[index * size..][..size]
    }
}

/// Some of the cells, with all that their stencils read of each species.
pub struct Pass<'a> {
    pub species: BySpecies<Stream<'a>>,
    workspaces: &'a PerThread<Workspace>,
    /// Whether it has all the cells, whatever the parts say.
    is_whole: bool,
}

impl Pass<'_> {
    /// Leaves the reaction of the pair in their scratch, for the cell `index`, where the species have these `moments`.
    pub fn exchange_charge(&self, index: usize, moments: &[Conserved], workspace: &mut Workspace) {
        let Some(exchange) = &self.species[0].equation.problem.charge_exchange else { return };
        let pair = exchange.pair;
        let parts = workspace.species.get_disjoint_mut(pair).expect("they are two species");
        exchange_charge(
            pair.map(|own| &*self.species[own].equation.problem),
            (pair.map(|own| self.species[own].cell(index)), pair.map(|own| moments[own])),
            parts.map(|it| (it.reaction.as_mut().expect("it reacts"), &mut it.equilibrium)),
        );
    }

    /// Calls `work` on all threads, with the index of each of these cells and its row of `columns`.
    pub fn for_each<C: Columns>(
        &self,
        columns: C,
        work: impl Fn(usize, &mut Workspace, C::Row) + Sync,
    ) {
        let Stream { equation, part, .. } = self.species[self.species.len() - 1];
        in_jobs(equation.centres.len(), columns, |cells, mut columns| {
            let mut next = cells.start;
            for index in cells.filter(|&index| self.is_whole || part.contains(index)) {
                if index > next {
                    columns.front(index - next);
                }
                next = index + 1;
                let workspace = &mut *self.workspaces.get();
                workspace.watch().begin_cell();
                work(index, workspace, columns.next());
            }
        });
    }
}

/// Calls `work` with `known` and a stream for each of these species, as of their last evaluation.
fn with_streams<'a, T: Transport + ?Sized + 'a>(
    known: &[Stream],
    mut species: impl Iterator<Item = ((&'a Equation, &'a Box<T>), &'a Buffer)> + Clone,
    work: &mut dyn FnMut(&[Stream]),
) {
    let Some(((equation, transport), f)) = species.next() else { return work(known) };
    transport.revisit(f, &mut |part| {
        let streams: BySpecies<_> =
            known.iter().copied().chain([Stream { equation, part, f }]).collect();
        with_streams(&streams, species.clone(), work);
    });
}

impl<T: Transport + ?Sized> Semidiscretisation<T> {
    /// `transport` makes that of one species. Collective.
    pub fn new(
        world: World,
        problem: &Arc<Problem>,
        macroscopic: &MacroscopicState,
        usage: Usage,
        transport: impl Fn(&Problem, Domain) -> Box<T>,
    ) -> Self {
        let species =
            problem.mixture.as_ref().map_or(std::slice::from_ref(problem), |_| problem.members());
        let domain = |own| Problem::domain(own, world, &macroscopic.decomposition);
        Self {
            world,
            problem: problem.clone(),
            equations: species
                .iter()
                .zip(macroscopic.each())
                .map(|(own, part)| Equation::new(own, part))
                .collect(),
            transports: problem.each().map(|own| transport(own, domain(own))).collect(),
            workspaces: PerThread::new(Workspace::new(problem, usage)),
            meters: Metered::all(problem),
            fluid: FluidField::default(),
        }
    }

    /// Shows the transports that read it the fluid of `f`, and sets the metered openings. Collective.
    fn follow(&mut self, f: &[&[f64]], time: f64, watch: &mut Stopwatch) {
        if self.transports[0].reads_fluid() {
            self.fluid.measure(&self.problem, &self.equations, f);
            for (species, transport) in self.transports.iter_mut().enumerate() {
                transport.follow(self.fluid.for_species(species));
            }
            watch.lap(Phase::Transport);
        }
        let Self { world, problem, transports, meters, .. } = self;
        for (transport, f) in transports.iter_mut().zip(f).filter(|_| !meters.is_empty()) {
            transport.divergence(f, time, watch, &mut |_, _| ());
        }
        meters.iter_mut().for_each(|meter| meter.solve(*world, problem, transports, f, time));
    }

    /// Calls `work` with passes that together hold each cell once. The boundaries are those at `time`.
    /// The inner cells go first, while the ghosts of the last species travel. Collective.
    pub fn visit(
        &mut self,
        f: &[Buffer],
        time: f64,
        watch: &mut Stopwatch,
        work: &mut dyn FnMut(&Pass),
    ) {
        self.follow(&f.iter().map(|f| &f[..]).collect::<BySpecies<_>>(), time, watch);
        let Self { equations, transports, workspaces, .. } = self;
        let (last, earlier) = transports.split_last_mut().expect("there is a species");
        for (transport, f) in earlier.iter_mut().zip(f) {
            transport.divergence(f, time, watch, &mut |_, _| ());
        }
        let (equation, own) = (&equations[earlier.len()], &f[earlier.len()]);
        with_streams(&[], equations.iter().zip(&*earlier).zip(f), &mut |known| {
            last.divergence(own, time, watch, &mut |part, watch| {
                let stream = Stream { equation, part, f: own };
                work(&Pass {
                    species: known.iter().copied().chain([stream]).collect(),
                    is_whole: false,
                    workspaces,
                });
                watch.lap_shared(workspaces.iter_mut().map(Workspace::watch));
            });
        });
    }

    /// Finds only the ghosts and the values on the boundaries. Collective.
    pub fn update_faces(&mut self, f: &[Buffer], time: f64, watch: &mut Stopwatch) {
        self.visit(f, time, watch, &mut |_| ());
    }

    /// One pass over all the cells of the last visit, which was to `f`.
    pub fn revisit(&mut self, f: &[Buffer], watch: &mut Stopwatch, work: &mut dyn FnMut(&Pass)) {
        let Self { equations, transports, workspaces, .. } = self;
        with_streams(&[], equations.iter().zip(&*transports).zip(f), &mut |streams| {
            work(&Pass { species: streams.iter().copied().collect(), workspaces, is_whole: true });
        });
        watch.lap_shared(workspaces.iter_mut().map(Workspace::watch));
    }

    /// A visit to a single species, that hands f to `release` after each pass, with the
    /// [turn](Transport::turns) that has ended. Collective.
    pub fn visit_in_place(
        &mut self,
        f: &mut [f64],
        time: f64,
        watch: &mut Stopwatch,
        work: &mut dyn FnMut(&Pass),
        release: impl Fn(u16, &mut [f64]),
    ) {
        self.follow(&[f], time, watch);
        let Self { equations, transports, workspaces, .. } = self;
        transports[0].divergence_in_place(f, time, watch, &mut |stage, watch| match stage {
            Stage::Work(part, f) => {
                let species = [Stream { equation: &equations[0], part, f }].into_iter().collect();
                work(&Pass { species, workspaces, is_whole: false });
                watch.lap_shared(workspaces.iter_mut().map(Workspace::watch));
            }
            Stage::Done(turn, f) => {
                release(turn, f);
                watch.lap(Phase::Transport);
            }
        });
    }

    /// Work on each cell that reads no other.
    pub fn for_each<C: Columns>(
        &mut self,
        columns: C,
        watch: &mut Stopwatch,
        work: impl Fn(&[Equation], usize, &mut Workspace, C::Row) + Sync,
    ) {
        let Self { equations, workspaces, .. } = self;
        in_jobs(equations[0].centres.len(), columns, |cells, mut columns| {
            for index in cells {
                let workspace = &mut *workspaces.get();
                workspace.watch().begin_cell();
                work(equations, index, workspace, columns.next());
            }
        });
        watch.lap_shared(workspaces.iter_mut().map(Workspace::watch));
    }

    /// Visits this rank's boundary faces, as they were for one species in the last visit.
    pub fn outflows(&self, species: usize, visit: &mut dyn FnMut(Outflow)) {
        let is_fixed = self.equations[species].problem.is_fixed;
        self.transports[species].outflows(&mut |outflow| match is_fixed {
            true => visit(Outflow { load: Default::default(), arriving: 0.0, ..outflow }),
            false => visit(outflow),
        });
    }
}
