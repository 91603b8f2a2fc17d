//! The nonlinear solver on the steady residual, as a scheme whose iterations count for time.

use std::borrow::Cow;

use super::anderson;
use super::best::Best;
use super::control::Control;
use super::inertia::Inertia;
use super::iteration::Iteration;
use super::retreat::FirstGuess;
use crate::discrete::{
    Arrays, Copies, MacroscopicState, Residual, Semidiscretisation, State, Workspace,
};
use crate::equation::{Problem, Sources};
use crate::parallel::{PerThread, Stopwatch, World};
use crate::physics::collision::Precision;
use crate::solve::bdf2::Bdf2;
use crate::solve::method::Solver;
use crate::solve::scheme::{Convergence, Scheme};
use crate::transport::{Domain, Faces, Outflow};
use crate::velocity::Primitive;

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
    has_given_up: bool,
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
        let (mut faces, grid) = (Faces::new(domain, &own.grid, own.spatial).implicit(), &own.grid);
        let takes_rays =
            grid.design().is_some() && (grid.is_even(2) || !own.mesh.is_axisymmetric());
        if let Some(sources) = takes_rays.then(|| Sources::of(own)).filter(|it| it.are_traced(own))
        {
            faces.trace(domain, &sources.faces, |cell, density| {
                let gas = Primitive { density: density + sources.background, ..sources.gas };
                own.stress_rate(gas, own.mesh.centre(cell))
            });
        }
        Box::new(faces)
    };
    Semidiscretisation::new(
        world,
        &solver.problem,
        macroscopic,
        solver.usage(solver.precision()),
        faces,
    )
}

impl Steady {
    /// Collective.
    pub fn new(world: World, solver: &Solver, state: State) -> Self {
        let mut discretisation = on_faces(world, solver, &state.macroscopic);
        Self {
            iteration: Iteration::new(&steady(&mut discretisation), &state.macroscopic),
            discretisation,
            solver: solver.clone(),
            collisions: (solver.precision(), false),
            first_precision: solver.precision(),
            first_guess: FirstGuess::of(&state.macroscopic),
            best: Best::new(world, &solver.problem, &state.macroscopic),
            has_given_up: false,
            control: Copies::new(world),
            inertia: Copies::new(world),
            scales: Copies::new(world),
            state,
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
        if self.iteration.control.steps() == 0 {
            self.iteration.mend_guess(&mut steady(&mut self.discretisation), &mut self.state);
            self.choose_start();
        }
        self.choose_collisions();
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
        self.best.observe(problem, &self.iteration.control, &self.state);
        if self.iteration.control.retreats() {
            self.retreat();
        }
    }

    fn convergence(&self) -> Option<Convergence> {
        let control = &self.iteration.control;
        Some(Convergence {
            error: control.error(),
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
        self.best.add_arrays(&cells, &mut arrays);
        arrays
    }

    fn discard_private(&mut self) {
        self.best =
            Best::new(self.discretisation.world, &self.solver.problem, &self.state.macroscopic);
        self.iteration.members.iter_mut().for_each(|member| member.histories.fill(0.0));
        (self.iteration.control, self.control) =
            (Control::new(), Copies::new(self.discretisation.world));
        (self.iteration.inertia, self.inertia) =
            (Inertia::default(), Copies::new(self.discretisation.world));
    }

    fn refresh(&mut self, _: f64) {
        self.control
            .recover(bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.iteration.control)));
        self.inertia.recover(std::slice::from_mut(&mut self.iteration.inertia.0));
        self.scales.recover(self.iteration.moments.scales.as_flattened_mut());
        self.best.recover();
        self.adopt();
    }
}
