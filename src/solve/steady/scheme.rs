//! The nonlinear solver on the steady residual, as a scheme whose iterations count for time.

use std::borrow::Cow;

use super::anderson;
use super::best::Best;
use super::control::Control;
use super::flows::FlowChange;
use super::inertia::Inertia;
use super::iteration::Iteration;
use super::retreat::FirstGuess;
use crate::discrete::{
    Arrays, Copies, MacroscopicState, Remap, Residual, Semidiscretisation, State, Workspace,
};
use crate::equation::{Problem, Sources};
use crate::parallel::{PerThread, Stopwatch, World};
use crate::physics::collision::Precision;
use crate::solve::aside::iterate_aside;
use crate::solve::bdf2::Bdf2;
use crate::solve::method::Solver;
use crate::solve::scheme::{Convergence, Pipeline, Scheme};
use crate::transport::{Domain, Faces, Outflow, TransportSweep};
use crate::velocity::Primitive;

/// A merged mesh gives the first guess if it has so many cells, in 2D and in 3D. It is solved to this error.
const FEWEST_MERGED: [usize; 2] = [150, 1000];
const START: f64 = 1e-2;

/// A cell does without the Boltzmann operator while all that its collisions could do across the domain is below this
/// share of the last correction.
const NEGLIGIBLE: f64 = 0.1;

pub struct Steady {
    discretisation: Semidiscretisation<Faces>,
    state: State,
    iteration: Iteration,
    solver: Solver,
    /// The precision of the collisions now, and whether they are those of a warm start.
    collisions: (Precision, bool),
    /// That which the solver starts in.
    first_precision: Precision,
    first_guess: FirstGuess,
    best: Best,
    flows: FlowChange,
    has_given_up: bool,
    /// Whether the state is still the one that the case gave.
    is_guess: bool,
    control: Copies,
    inertia: Copies,
    scales: Copies,
}

fn steady(discretisation: &mut Semidiscretisation<Faces>) -> Residual<'_> {
    Residual { discretisation, time: 0.0, shift: None }
}

/// The semidiscretisation that the nonlinear solver takes. Collective.
pub fn on_faces(
    world: World,
    solver: &Solver,
    macroscopic: &MacroscopicState,
) -> Semidiscretisation<Faces> {
    let faces = |own: &Problem, domain: Domain| {
        Box::new(Faces::new(domain, &own.grid, own.spatial).implicit())
    };
    Semidiscretisation::new(
        world,
        &solver.problem,
        macroscopic,
        solver.usage(solver.precision()),
        faces,
    )
}

/// Lets rays carry the molecules of the sources that need it. Says whether there are any. Collective.
pub fn trace_rays(
    discretisation: &mut Semidiscretisation<Faces>,
    macroscopic: &MacroscopicState,
) -> bool {
    let Semidiscretisation { world, problem, transports, .. } = discretisation;
    for (own, faces) in problem.each().zip(&mut *transports) {
        let takes_rays =
            own.grid.design().is_some() && (own.grid.is_even(2) || !own.mesh.is_axisymmetric());
        if let Some(sources) = takes_rays.then(|| Sources::of(own)).filter(|it| it.are_traced(own))
        {
            let domain = own.domain(*world, &macroscopic.decomposition);
            faces.trace(domain, &sources.faces, |cell, density| {
                let gas = Primitive { density: density + sources.background, ..sources.gas };
                own.stress_rate(gas, own.mesh.centre(cell))
            });
        }
    }
    transports.iter().any(|faces| faces.uncollided().is_some())
}

impl Steady {
    /// Collective.
    pub fn new(world: World, solver: &Solver, state: State) -> Self {
        let mut discretisation = on_faces(world, solver, &state.macroscopic);
        trace_rays(&mut discretisation, &state.macroscopic);
        Self {
            iteration: Iteration::new(&steady(&mut discretisation), &state.macroscopic),
            discretisation,
            solver: solver.clone(),
            collisions: (solver.precision(), false),
            first_precision: solver.precision(),
            first_guess: FirstGuess::of(&state.macroscopic),
            best: Best::new(world, &solver.problem, &state.macroscopic),
            flows: FlowChange::new(world),
            has_given_up: false,
            is_guess: false,
            control: Copies::new(world),
            inertia: Copies::new(world),
            scales: Copies::new(world),
            state,
        }
    }

    /// From the first guess. Collective.
    pub fn guessing(world: World, solver: &Solver, first: MacroscopicState) -> Self {
        let mut steady = Self::new(world, solver, State::initial(&solver.problem, first));
        steady.adopt();
        Self { is_guess: true, ..steady }
    }

    /// From a `state` that is near the solution. The invariants and the scales are those of the `first` guess. Collective.
    pub fn near(
        world: World,
        solver: &Solver,
        first: MacroscopicState,
        State { macroscopic, f }: State,
    ) -> Self {
        let mut steady = Self::new(world, solver, State { macroscopic: first, f });
        steady.state.macroscopic = macroscopic;
        steady.iteration.control = Control::near();
        steady.adopt();
        steady
    }

    /// Takes the solution on the merged mesh for its first guess, if one is found. That starts in the same way.
    /// Collective.
    fn start_from_merged(&mut self, watch: &mut Stopwatch) {
        let (world, problem) = (self.discretisation.world, self.solver.problem.clone());
        let (mesh, members) = (&problem.mesh, &self.iteration.members);
        let is_traced =
            self.discretisation.transports.iter().any(|faces| faces.uncollided().is_some());
        if mesh.dims() == 1
            || mesh.cell_count() >> mesh.dims() < FEWEST_MERGED[mesh.dims() - 2]
            || is_traced
            || members.iter().all(|member| member.reference.is_free)
            || !problem.starts_in_equilibrium(mesh.centre(0))
        {
            return;
        }
        let merged = mesh.merged(world);
        let solver = self.solver.with(problem.on_mesh(&merged.mesh));
        let mut coarse = Self::guessing(world, &solver, solver.survey(world));
        if iterate_aside(world, &mut coarse, watch, |_, left| left.error < START) {
            let State { macroscopic, f } = { coarse }.state;
            self.state.f.clear();
            let remap = Remap::to_children(world, &macroscopic, (mesh, &merged.parents), true);
            self.state = remap.state(&problem, |species| &*f[species]);
            self.iteration.control = Control::near();
            self.adopt();
        }
    }

    fn choose_collisions(&mut self) {
        let (problem, control) = (&self.solver.problem, &self.iteration.control);
        let rough = control.is_rough().then_some(self.first_precision);
        let wanted =
            (problem.precision.or(rough).unwrap_or(Precision::Double), control.is_warming());
        // Once in double, it would be a waste to go back, but a restart must take the same course.
        if std::mem::replace(&mut self.collisions, wanted) != wanted {
            let build =
                if control.is_warming() { Workspace::with_stand_ins } else { Workspace::new };
            self.discretisation.workspaces =
                PerThread::new(build(problem, self.solver.usage(wanted.0)));
        }
        let (member, usage) = (&self.iteration.members[0], self.solver.usage(wanted.0));
        let Some(model) = problem.stand_in().filter(|_| !control.is_warming()) else { return };
        let least = NEGLIGIBLE * control.last_size() / (1.0 + member.reference.depth);
        for workspace in self.discretisation.workspaces.iter_mut() {
            let operator = workspace.species[0].operator.as_mut().expect("the gas collides");
            operator.neglect_below(least * least / member.measure.node_weight, || {
                model.operator(&problem.grid, usage)
            });
        }
    }

    /// A first guess that is not in equilibrium is likely to be better than a cheap start would make it.
    fn choose_start(&mut self) {
        let (problem, Iteration { members, control, .. }) =
            (&self.solver.problem, &mut self.iteration);
        if !problem.starts_in_equilibrium(problem.mesh.centre(0)) || !control.has_never_damped() {
            return;
        }
        if problem.stand_in().is_some() {
            control.begin_warm_start();
        }
        if members.iter().any(|member| member.reference.needs_opening) {
            control.begin_opening();
        }
    }

    fn retreat(&mut self) {
        self.first_guess.restore(&self.solver.problem, &mut self.state);
        self.iteration.members.iter_mut().for_each(|member| member.histories.fill(0.0));
        self.iteration.inertia = Inertia::default();
        self.best.forget();
        self.discretisation.adopt(&mut self.state.macroscopic);
        self.iteration.mend_guess(&mut steady(&mut self.discretisation), &mut self.state);
    }

    fn adopt(&mut self) {
        self.discretisation.adopt(&mut self.state.macroscopic);
        self.iteration.adopt(&mut steady(&mut self.discretisation), &self.state);
    }
}

impl Scheme for Steady {
    fn step(&mut self, _: Bdf2, watch: &mut Stopwatch) {
        if std::mem::take(&mut self.is_guess) {
            self.start_from_merged(watch);
        }
        if self.iteration.control.steps() == 0 {
            self.iteration.mend_guess(&mut steady(&mut self.discretisation), &mut self.state);
            self.choose_start();
        }
        self.choose_collisions();
        let before = FlowChange::flows(&self.discretisation);
        let (problem, was_free) = (&self.solver.problem, self.iteration.control.has_never_damped());
        let has_pairs = problem.colliding_mixture().is_some() && problem.is_spectral();
        self.iteration.iterate(&mut steady(&mut self.discretisation), &mut self.state, watch);
        let control = &mut self.iteration.control;
        if control.is_warming() {
            control.count_warm_start(!has_pairs);
        } else if has_pairs && was_free && !control.has_never_damped() {
            // Far from the solution, the Boltzmann operator of a mixture is too unlike the synthetic equations for
            // its corrections to be trusted. So BGK's model brings the gas near it, at a small cost.
            control.begin_warm_start();
        }
        if self.discretisation.advance_boundaries(&mut self.state.macroscopic, None) {
            steady(&mut self.discretisation).update_faces(&self.state.f, watch);
        }
        self.flows.measure(&self.discretisation, &before);
        self.best.observe(problem, &self.iteration.control, &self.state);
        if self.iteration.control.retreats() {
            self.retreat();
        }
    }

    fn convergence(&self) -> Option<Convergence> {
        let control = &self.iteration.control;
        Some(Convergence {
            error: control.error(),
            to_come: control.free_size().map_or(1.0, |size| (control.error() / size).max(1.0)),
            flows: self.flows.change,
            is_noise: control.is_noise(),
            idle: self.best.idle(),
            has_given_up: self.has_given_up,
        })
    }

    fn give_up(&mut self) {
        self.has_given_up = true;
        if let Some(control) = self.best.restore(&self.solver.problem, &mut self.state) {
            self.iteration.control = control.resumed(&self.iteration.control);
            self.iteration.inertia = Inertia::default();
            self.adopt();
        }
    }

    fn release(&mut self) {
        for member in &mut self.iteration.members {
            (member.histories, member.correction.rest, member.shapes) = Default::default();
        }
        self.iteration.moments.release();
    }

    fn pipeline(&self) -> Option<Pipeline> {
        let sweeps = self.iteration.members.iter().map(|member| &member.correction.sweep);
        let critical_path = sweeps.clone().map(TransportSweep::critical_path).fold(1.0, f64::max);
        Some(Pipeline { critical_path, seconds: sweeps.map(|sweep| sweep.seconds).sum() })
    }

    fn corrections(&self) -> Vec<f64> {
        self.iteration.corrections()
    }

    fn macroscopic(&self) -> &MacroscopicState {
        &self.state.macroscopic
    }

    fn macroscopic_mut(&mut self) -> &mut MacroscopicState {
        &mut self.state.macroscopic
    }

    fn distribution(&self, species: usize) -> Cow<'_, [f64]> {
        Cow::Borrowed(&self.state.f[species])
    }

    fn outflows(&self, species: usize, visit: &mut dyn FnMut(Outflow)) {
        self.discretisation.outflows(species, visit);
    }

    fn state(&mut self) -> Arrays<'_> {
        let (cells, Iteration { members, moments, control, inertia, .. }) =
            (self.state.macroscopic.decomposition.clone(), &mut self.iteration);
        let mut arrays = self.state.macroscopic.arrays();
        arrays.add_level("distribution", &self.solver.problem, &mut self.state.f);
        arrays.begin_private();
        arrays.add_global("meter_scales", moments.scales.as_flattened(), &mut self.scales);
        for (member, part) in members.iter_mut().zip(&mut moments.parts) {
            let (species, size) =
                (Some(member.number), anderson::site_size(member.problem.grid.size()));
            arrays.add(species, &cells, &[("corrections", size)], &mut member.histories);
            arrays.add_cells(species, "background", &mut part.backgrounds);
            if let Some(surroundings) = &mut part.surroundings {
                arrays.add_cells(species, "surroundings", surroundings);
            }
        }
        arrays.add_global("iteration", bytemuck::cast_slice(&[*control]), &mut self.control);
        arrays.add_global("inertia", &[inertia.0], &mut self.inertia);
        self.flows.add_to(&mut arrays);
        self.best.add_arrays(&cells, &mut arrays);
        arrays
    }

    fn discard_private(&mut self) {
        self.best =
            Best::new(self.discretisation.world, &self.solver.problem, &self.state.macroscopic);
        self.iteration.members.iter_mut().for_each(|member| member.histories.fill(0.0));
        (self.iteration.control, self.control) =
            (Control::near(), Copies::new(self.discretisation.world));
        self.flows = FlowChange::new(self.discretisation.world);
        (self.iteration.inertia, self.inertia) =
            (Inertia::default(), Copies::new(self.discretisation.world));
    }

    fn refresh(&mut self, _: f64) {
        self.control
            .recover(bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.iteration.control)));
        self.inertia.recover(std::slice::from_mut(&mut self.iteration.inertia.0));
        self.scales.recover(self.iteration.moments.scales.as_flattened_mut());
        self.best.recover();
        self.flows.recover();
        self.is_guess = false;
        self.adopt();
    }
}
