//! What the species of a mixture do to each other's corrections.

use std::sync::Arc;

use rayon::prelude::*;

use super::measure;
use super::member::Member;
use crate::equation::{Ledger, Mixer, Mixture, Problem};
use crate::mesh::Point;
use crate::parallel::{PerThread, World, by_cell, in_small_jobs};
use crate::physics::Each;
use crate::velocity::grad::ROTATION;
use crate::velocity::{Conserved, Gas};

/// The split moments on which the exchange depends.
pub type Exchanged = [f64; ROTATION.end];

/// The rate at which the stress of each species decays, in a cell where they have these moments.
pub fn stress_rates(
    problem: &Problem,
    moments: impl Iterator<Item = Conserved>,
    point: Point,
) -> Each<f64> {
    let mut rates = Each::<f64>::default();
    let Some(mixture) = &problem.mixture else {
        moments.for_each(|moments| {
            rates[0] = problem.stress_rate(moments.gas(problem.grid.freedoms()), point)
        });
        return rates;
    };
    let (gases, count) = (mixture.gases(moments), mixture.members.len());
    if let Some(friction) = mixture.friction(&gases, point) {
        (0..count).for_each(|own| rates[own] = friction.stress_rate(&gases[..count], own));
    }
    rates
}

/// The problem of each species. That of a member has on average the collisions of the mixture. Collective.
pub fn stand_ins(world: World, problem: &Arc<Problem>, ledger: &Ledger) -> Vec<Arc<Problem>> {
    if problem.mixture.is_none() {
        return vec![problem.clone()];
    }
    let means: Vec<_> =
        ledger.members.iter().map(|own| measure::mean(world, problem, own)).collect();
    let point = problem.mesh.centre(0);
    let stand_in = |((own, mean), together): ((&Problem, &Conserved), f64)| {
        let share = own.stress_rate(mean.gas(own.grid.freedoms()), point) / together;
        Arc::new(Problem {
            knudsen: own.knudsen.clone().scaled(if share > 0.0 { share } else { 1.0 }),
            ..own.clone()
        })
    };
    problem
        .each()
        .zip(&means)
        .zip(stress_rates(problem, means.iter().copied(), point))
        .map(stand_in)
        .collect()
}

/// Leaves the collisions of each species where its correction takes them up.
pub fn collide(
    mixture: &Mixture,
    mixers: &PerThread<Mixer>,
    ledger: &Ledger,
    members: &mut [Member],
) {
    let count = members.len();
    let lists = members.iter_mut().map(|Member { equation, f, correction, .. }| {
        let size = equation.problem.grid.size();
        f.chunks_exact(size)
            .zip(correction.rest.chunks_exact_mut(size))
            .zip(correction.frequencies.chunks_exact_mut(size))
    });
    let mut slots = by_cell(lists.collect());
    in_small_jobs(slots.par_chunks_mut(count).zip(&ledger.centres)).for_each(|(slots, &point)| {
        let (mixer, mut gases) = (&mut *mixers.get(), Each::<Gas>::default());
        for (own, ((f, _), _)) in slots.iter().enumerate() {
            let moments = Conserved::of(&mixture.members[own].grid, f);
            mixer.split(own, moments, f);
            gases[own] = mixture.gas(own, moments);
        }
        let collided = mixer.collide(&gases, point);
        for (own, ((_, collisions), frequencies)) in slots.iter_mut().enumerate() {
            mixer
                .conserve(own, &collided)
                .into_iter()
                .for_each(|found| collisions.copy_from_slice(found));
            frequencies
                .iter_mut()
                .zip(&*mixer.parts[own].rate)
                .for_each(|(out, &rate)| *out = rate as f32);
        }
    });
}

/// What small `changes` of the species' moments do to their exchange, to first order about their common
/// equilibrium. A change that keeps them in equilibrium then does nothing, however stiff the exchange is.
pub struct Response<'a> {
    mixture: &'a Mixture,
    gases: Each<Gas>,
    friction: crate::physics::Friction<'a>,
}

impl<'a> Response<'a> {
    pub fn new(
        problem: &'a Problem,
        moments: impl Iterator<Item = Conserved>,
        point: Point,
    ) -> Option<Self> {
        let mixture = problem.mixture.as_deref()?;
        let gases = mixture.gases(moments);
        Some(Self {
            mixture,
            friction: mixture.friction(&gases, point)?,
            gases: mixture.settled(&gases),
        })
    }

    /// `changes` are the first of each species' split moments, up to that of rotation.
    pub fn to(&self, changes: &Each<Exchanged>) -> Each<Conserved> {
        let (members, mut felt) = (&self.mixture.members, Each::<Conserved>::default());
        for (own, member) in members.iter().enumerate() {
            let [conserved @ .., lag] = changes[own];
            let (freedoms, rotation) =
                (member.grid.freedoms() as f64, member.grid.rotational_dof() as f64);
            // The others feel translation alone, which lacks what rotation has beyond its share.
            let excess = lag * self.gases[own].temperature * (1.5 * rotation / freedoms).sqrt();
            felt[own] = Conserved(conserved);
            felt[own].0[Conserved::ENERGY] -= excess * freedoms / 3.0;
        }
        self.friction.response(&self.gases[..members.len()], &felt)
    }
}
