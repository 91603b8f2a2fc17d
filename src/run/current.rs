//! A run's scheme, with its case on the velocity grids that it has now.

use super::plan::round_down;
use crate::case::{Case, Step};
use crate::discrete::survey;
use crate::parallel::World;
use crate::solve::{Clock, Scales, Scheme};

pub struct Current {
    pub case: Case,
    pub scheme: Box<dyn Scheme>,
}

impl Current {
    /// For a checkpoint to fill. What a scheme derives from time zero, it has from the grids of the `first` case.
    /// Collective.
    pub fn blank(world: World, first: &Case, case: Case) -> Self {
        Self { scheme: case.solver.start(world, survey(world, first.problem(), None)), case }
    }

    /// Goes on with the `next` case, and shortens the step as its grids need. Collective.
    pub fn change(&mut self, world: World, first: &Case, next: Case, clock: &mut Clock) {
        let (from, to, time) = (&self.case.solver, &next.solver, clock.time);
        let macroscopic = self.scheme.macroscopic();
        let share = to.step_share(world, from, macroscopic, time);
        let scales = Scales::of(world, next.problem(), macroscopic, time).without_collisions();
        let dt = match next.time.step {
            _ if next.time.is_pseudo => clock.dt,
            Step::Fixed(_) if clock.dt <= to.largest_step(&scales).0 => clock.dt,
            Step::Fixed(_) => round_down(to.safe_step(&scales)),
            Step::Cfl(cfl) => cfl / to.crossing_rate,
            Step::Automatic if share < 1.0 => round_down(share * clock.dt),
            Step::Automatic => clock.dt,
        };
        if dt < clock.dt {
            clock.set_dt(dt);
        }
        let start = survey(world, first.problem(), None);
        self.scheme = to.take_over(world, start, from, &mut *self.scheme, time);
        self.case = next;
    }
}
