//! One thread's memory for all the species of a cell, and their collisions.

use super::charge_exchange::Reaction;
use super::collisions::Coupling;
use super::terms::{Collided, Equation, Scratch};
use crate::equation::Problem;
use crate::parallel::Stopwatch;
use crate::physics::collision::Usage;
use crate::simd::Buffer;
use crate::velocity::{Conserved, VelocityGrid};

#[derive(Clone)]
pub struct Workspace {
    pub species: Vec<Scratch>,
    /// Where several species collide.
    pub coupling: Option<Coupling>,
}

impl Workspace {
    pub fn new(problem: &Problem, usage: Usage) -> Self {
        let mut workspace = Self::with_bgk_pairs(problem, usage);
        let has_pairs = problem.each().any(|own| own.is_spectral() && !own.is_diffusive());
        if let Some(coupling) = workspace.coupling.as_mut().filter(|_| has_pairs) {
            coupling.use_boltzmann(usage);
        }
        workspace
    }

    /// With Shakhov's model standing in for the Boltzmann operator, or BGK's for those of a mixture.
    pub fn with_stand_ins(problem: &Problem, usage: Usage) -> Self {
        match problem.stand_in() {
            None => Self::with_bgk_pairs(problem, usage),
            model => Self::new(&Problem { model, ..problem.clone() }, usage),
        }
    }

    fn with_bgk_pairs(problem: &Problem, usage: Usage) -> Self {
        let coupling = problem.colliding_mixture().map(Coupling::relaxing);
        let scratch = |(number, own): (usize, &Problem)| {
            let mut scratch = Scratch::new(own, own.operator(usage));
            scratch.reaction = Reaction::new(problem, number);
            scratch.frequencies =
                Buffer::zeros(if coupling.is_some() { own.grid.size() } else { 0 });
            scratch
        };
        Self { species: problem.each().enumerate().map(scratch).collect(), coupling }
    }

    pub fn watch(&mut self) -> &mut Stopwatch {
        &mut self.species[0].watch
    }

    /// From the equilibrium and the deviation of each species in the cell `index`, where they have these
    /// `moments`: leaves `Q(M + h) - Q(M)` in its operator, and its rates as its `collided`. `first` is the
    /// equation of the first species.
    pub fn collide(&mut self, first: &Equation, index: usize, moments: &[Conserved]) {
        match (&mut self.coupling, &mut self.species[..]) {
            (Some(coupling), species) => coupling.collide(moments, first.centres[index], species),
            (
                None,
                [Scratch { operator: Some(operator), equilibrium, deviation, collided, .. }],
            ) => {
                let strength = operator.evaluate(equilibrium, deviation);
                *collided =
                    Collided { strength, knudsen: first.knudsen[index], ..Collided::default() };
            }
            _ => {}
        }
    }

    /// Gives those collisions of one species exactly the moments that it gains from the others.
    pub fn conserve(&mut self, own: usize, grid: &VelocityGrid) {
        let Scratch { operator: Some(operator), equilibrium, collided, .. } =
            &mut self.species[own]
        else {
            return;
        };
        let collisions = &mut operator.collisions;
        if let Some(coupling) = &mut self.coupling {
            coupling.deposit(own, equilibrium, collided.gain, collided.strength, collisions);
        }
        equilibrium.add_moments(grid, collided.gain - Conserved::of(grid, collisions), collisions);
    }
}
