//! Setting a method to work.

use super::bdf2::Bdf2;
use super::implicit::{self, Implicit};
use super::march::{Direct, Imex, MicroMacro};
use super::method::{Method, Solver};
use super::pseudo_time::{self, PseudoTime};
use super::scheme::Scheme;
use super::steady::{self, Steady};
use crate::discrete::{MacroscopicState, State, carry_arrays, survey};
use crate::equation::Problem;
use crate::linalg::Demand;
use crate::parallel::World;

impl Solver {
    /// The initial macroscopic state, with what the choice of a step needs. Collective.
    pub fn survey(&self, world: World) -> MacroscopicState {
        survey(world, &self.problem, self.needs_rates().then(|| self.operator()).flatten())
    }

    /// The scheme at time zero. Collective.
    pub fn start(&self, world: World, macroscopic: MacroscopicState) -> Box<dyn Scheme> {
        if self.method == Method::Steady {
            return Box::new(Steady::guessing(world, self, macroscopic));
        } else if self.method != Method::MicroMacro {
            return self.resume(world, State::initial(&self.problem, macroscopic));
        }
        let mut scheme = Box::new(MicroMacro::new(world, self, macroscopic));
        scheme.refresh(0.0);
        scheme
    }

    /// The scheme that goes on from `state`, with no memory of earlier steps: the next must be of first order.
    /// Until then its boundaries are those of time zero. A state has f at the centres, so the staggered
    /// scheme goes on as the collocated one. Collective.
    pub fn resume(&self, world: World, state: State) -> Box<dyn Scheme> {
        let mut scheme: Box<dyn Scheme> = match self.method {
            Method::Steady => Box::new(Steady::new(world, self, state)),
            Method::PseudoTime => Box::new(PseudoTime::new(world, self, state)),
            Method::Implicit => Box::new(Implicit::new(world, self, state)),
            Method::Direct => Box::new(Direct::new(world, self, state)),
            Method::Penalized | Method::Collocated => Box::new(Imex::new(world, self, state)),
            Method::MicroMacro => {
                let mut collocated = self.clone();
                collocated.method = Method::Collocated;
                Box::new(Imex::new(world, &collocated, state))
            }
        };
        scheme.discard_private();
        scheme.refresh(0.0);
        scheme
    }

    /// The steady iteration from a `state` near its solution. `first` is the macroscopic state of its first guess.
    /// Collective.
    pub fn near(&self, world: World, first: MacroscopicState, state: State) -> Box<dyn Scheme> {
        match self.method {
            Method::Steady => Box::new(Steady::near(world, self, first, state)),
            _ => self.resume(world, state),
        }
    }

    /// The scheme that goes on at `time` from the `old` one of the solver `from`, which had other velocity sets.
    /// `first` is the macroscopic state at time zero. Collective.
    pub fn take_over(
        &self,
        world: World,
        first: MacroscopicState,
        from: &Self,
        old: &mut dyn Scheme,
        time: f64,
    ) -> Box<dyn Scheme> {
        // What an iteration has learnt holds only for its own grid.
        let (mut scheme, with_private) =
            (self.start(world, first), !self.is_steady() && !self.is_implicit());
        carry_arrays([&from.problem, &self.problem], old.state(), scheme.state(), with_private);
        if !with_private {
            scheme.discard_private();
        }
        for (new, old) in
            scheme.macroscopic_mut().each_mut().iter_mut().zip(old.macroscopic().each())
        {
            new.moved = old.moved;
        }
        scheme.refresh(time);
        scheme
    }

    /// The key of what the method cannot solve, and why.
    pub fn obstacle(&self) -> Option<(String, String)> {
        match self.method {
            Method::Steady => steady::obstacle(&self.problem),
            Method::Implicit if !self.problem.conserve => {
                let cause = "the implicit method does not take conserve = false: use another";
                Some(("collision.conserve".into(), cause.into()))
            }
            Method::PseudoTime => pseudo_time::obstacle(&self.problem),
            _ => None,
        }
    }

    /// The bytes that a cell takes, without the macroscopic state.
    pub fn cell_memory(&self) -> f64 {
        self.problem.each().map(|problem| self.species_memory(problem)).sum()
    }

    fn species_memory(&self, problem: &Problem) -> f64 {
        let (grid, extra_level) = (&problem.grid, f64::from(self.keeps_two_levels()));
        let (site, maxwellian) =
            (8.0 * grid.size() as f64, 8.0 * grid.points().iter().sum::<usize>() as f64 + 700.0);
        match self.method {
            // Two levels, and f at the centres while it is written.
            Method::MicroMacro => (3.0 + extra_level) * site + maxwellian,
            // h, its sum with M for the evaluation, and that sum again while it is written.
            Method::Collocated => (3.0 + extra_level) * site + (1.0 + extra_level) * maxwellian,
            Method::Penalized => (2.0 + extra_level) * site + (1.0 + extra_level) * maxwellian,
            Method::Direct => 4.0 * site,
            Method::PseudoTime => 3.0 * site,
            Method::Steady => steady::COPIES * site + maxwellian,
            Method::Implicit => (steady::ITERATION_COPIES + implicit::COPIES) * site + maxwellian,
        }
    }

    /// That of the solve on the moments, in a method that has one.
    pub fn moment_demand(&self) -> Option<Demand> {
        matches!(self.method, Method::Steady | Method::Implicit)
            .then(|| steady::moment_demand(&self.problem))
    }

    /// Those of a step of `dt` that follows another.
    pub fn running_weights(&self, dt: f64) -> Bdf2 {
        if self.is_multistep() { Bdf2::second_order(dt, dt) } else { Bdf2::first_order(dt) }
    }
}
