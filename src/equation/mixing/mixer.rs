//! What a scheme sees of them.

use std::sync::Arc;

use super::pairs::{Collided, Pairs};
use super::relaxing::Relaxing;
use crate::equation::problem::Mixture;
use crate::equation::residual::Scratch;
use crate::mesh::Point;
use crate::physics::Each;
use crate::physics::collision::Usage;
use crate::velocity::{Conserved, Gas};

#[derive(Clone)]
enum Kind {
    Pairs(Pairs),
    Relaxing(Vec<Relaxing>),
}

/// The memory of one thread.
#[derive(Clone)]
pub struct Mixer {
    mixture: Arc<Mixture>,
    pub parts: Vec<Scratch>,
    kind: Kind,
}

impl Mixer {
    pub fn new(mixture: &Arc<Mixture>, usage: Usage) -> Self {
        let relaxing = Self::relaxing(mixture, usage);
        if !mixture.members[0].is_spectral() {
            return relaxing;
        }
        Self { kind: Kind::Pairs(Pairs::new(mixture, usage)), ..relaxing }
    }

    /// With BGK's model standing in for the Boltzmann operator.
    pub fn relaxing(mixture: &Arc<Mixture>, usage: Usage) -> Self {
        let members = || mixture.members.iter();
        Self {
            kind: Kind::Relaxing(members().map(|member| Relaxing::new(&member.grid)).collect()),
            parts: members().map(|member| Scratch::new(member, member.operator(usage))).collect(),
            mixture: mixture.clone(),
        }
    }

    /// Whether the gains depend on more of f than its temperatures and its velocity.
    pub fn has_operators_of_pairs(&self) -> bool {
        matches!(self.kind, Kind::Pairs(_))
    }

    /// Gives a part the Maxwellian of these `moments`, and what `f` has besides.
    pub fn split(&mut self, number: usize, moments: Conserved, f: &[f64]) {
        let (grid, Scratch { equilibrium, deviation, .. }) =
            (&self.mixture.members[number].grid, &mut self.parts[number]);
        equilibrium.set(grid, moments, true);
        equilibrium.deviation(grid, f, deviation);
    }

    /// From the equilibrium and the deviation of each part, leaves its collisions in its operator, and in
    /// its `rate` the frequency at which each node loses molecules. The moments of those collisions are
    /// yet to be [made](Self::conserve) the gains.
    pub fn collide(&mut self, gases: &Each<Gas>, point: Point) -> Collided {
        let Self { mixture, parts, kind } = self;
        let species = match kind {
            Kind::Pairs(pairs) => return pairs.collide((mixture, point), gases, parts),
            Kind::Relaxing(species) => species,
        };
        let (mut moving, mut collided) = (*gases, Collided::default());
        for (own, member) in mixture.members.iter().enumerate() {
            moving[own] = species[own].measure(&member.grid, gases[own], &parts[own].deviation);
        }
        let Some(friction) = mixture.friction(&moving, point) else { return collided };
        let moving = &moving[..species.len()];
        collided.gains = friction.rates(moving);
        for (own, member) in mixture.members.iter().enumerate() {
            let state = (moving[own], collided.gains[own], friction.stress_rate(moving, own));
            let rate = species[own].collide((member, point), state, &mut parts[own]);
            collided.rates[own] = rate.max(friction.slip_rate(moving, own));
        }
        collided
    }

    /// Under a relaxation model, see [`Relaxing::deposit`]. The operators of pairs have done that already.
    pub fn deposit(&mut self, number: usize, gains: (Conserved, f64), out: &mut [f64]) {
        if let Kind::Relaxing(species) = &mut self.kind {
            species[number].deposit(
                (&self.mixture.members[number].grid, &self.parts[number].equilibrium),
                gains,
                out,
            );
        }
    }

    /// Gives the collisions of a part the moments of its gains, and returns them.
    pub fn conserve(&mut self, number: usize, collided: &Collided) -> Option<&[f64]> {
        let gains = collided.gains[number];
        let mut collisions = std::mem::take(&mut self.parts[number].operator.as_mut()?.collisions);
        self.deposit(number, (gains, collided.rates[number]), &mut collisions);
        let (grid, Scratch { operator, equilibrium, .. }) =
            (&self.mixture.members[number].grid, &mut self.parts[number]);
        equilibrium.add_moments(grid, gains - Conserved::of(grid, &collisions), &mut collisions);
        let kept = &mut operator.as_mut()?.collisions;
        *kept = collisions;
        Some(kept)
    }
}
