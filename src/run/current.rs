//! A run's scheme, with its case on the mesh and the velocity grids that it has now.

use super::plan::round_down;
use crate::case::{Case, Step};
use crate::discrete::{MacroscopicState, survey};
use crate::parallel::World;
use crate::solve::{Clock, Scales, Scheme};

pub struct Current {
    pub case: Case,
    pub scheme: Box<dyn Scheme>,
}

/// The macroscopic state at time zero, on the velocity grids of the `first` case and the mesh of a `later` one. Collective.
pub fn first_guess(world: World, first: &Case, later: &Case) -> MacroscopicState {
    survey(world, &first.problem().on_mesh(&later.problem().mesh), None)
}

impl Current {
    /// For a checkpoint to fill. What a scheme derives from time zero, it has from the grids of the `first` case.
    /// Collective.
    pub fn blank(world: World, first: &Case, case: Case) -> Self {
        Self { scheme: case.solver.start(world, first_guess(world, first, &case)), case }
    }

    /// Goes on with the `next` case, and shortens the step as its grids need. Collective.
    pub fn change(&mut self, world: World, first: &Case, next: Case, clock: &mut Clock) {
        let (from, to, time) = (&self.case.solver, &next.solver, clock.time);
        let macroscopic = self.scheme.macroscopic();
        let share = to.step_share(world, from, macroscopic, time);
        let scales = Scales::of(world, next.problem(), macroscopic, time).without_collisions();
        let dt = match next.time.step {
            _ if next.time.is_pseudo || to.is_implicit() => clock.dt,
            Step::Fixed(_) if clock.dt <= to.largest_step(&scales).0 => clock.dt,
            Step::Fixed(_) => round_down(to.safe_step(&scales)),
            Step::Cfl(cfl) => cfl / to.crossing_rate,
            Step::Automatic if share < 1.0 => round_down(share * clock.dt),
            Step::Automatic => clock.dt,
        };
        if dt < clock.dt {
            clock.set_dt(dt);
        }
        let start = first_guess(world, first, &next);
        self.scheme = to.take_over(world, start, from, &mut *self.scheme, time);
        self.case = next;
    }
}
