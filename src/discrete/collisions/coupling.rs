//! The two kinds of those collisions, behind one type.

use std::sync::Arc;

use super::charged::Charged;
use super::pairs::Pairs;
use super::relaxing::Relaxing;
use crate::discrete::terms::{Collided, Scratch};
use crate::equation::Mixture;
use crate::mesh::Point;
use crate::physics::Each;
use crate::physics::collision::Usage;
use crate::velocity::{Conserved, Maxwellian, Primitive};

#[derive(Clone)]
enum Kind {
    Pairs(Pairs),
    Relaxing(Vec<Relaxing>),
}

/// The memory of one thread.
#[derive(Clone)]
pub struct Coupling {
    pub mixture: Arc<Mixture>,
    /// Under Landau's model, only of the pairs that have a neutral.
    kind: Kind,
    charged: Option<Charged>,
}

impl Coupling {
    pub fn relaxing(mixture: &Arc<Mixture>) -> Self {
        let species = mixture.members.iter().map(|member| Relaxing::new(&member.grid));
        Self {
            kind: Kind::Relaxing(species.collect()),
            charged: Charged::new(mixture),
            mixture: mixture.clone(),
        }
    }

    pub fn use_boltzmann(&mut self, usage: Usage) {
        self.kind = Kind::Pairs(Pairs::new(&self.mixture, usage));
    }

    /// Whether the gains depend on more of f than its temperatures and its velocity.
    pub fn has_operators_of_pairs(&self) -> bool {
        matches!(self.kind, Kind::Pairs(_)) || self.charged.is_some()
    }

    /// See [`Workspace::collide`](crate::discrete::Workspace::collide). It also leaves the `frequencies`.
    pub fn collide(&mut self, moments: &[Conserved], point: Point, parts: &mut [Scratch]) {
        let Self { mixture, kind, charged } = self;
        let mut gases = mixture.gases(moments.iter().copied());
        parts.iter_mut().for_each(|part| part.collided = Collided::default());
        match kind {
            Kind::Pairs(pairs) => pairs.collide(mixture, point, &gases, parts),
            Kind::Relaxing(species) => Self::relax(species, mixture, point, &mut gases, parts),
        }
        charged.iter_mut().for_each(|charged| charged.collide(mixture, point, &gases, parts));
    }

    fn relax(
        species: &mut [Relaxing],
        mixture: &Mixture,
        point: Point,
        gases: &mut Each<Primitive>,
        parts: &mut [Scratch],
    ) {
        for (own, member) in mixture.members.iter().enumerate() {
            gases[own] = species[own].measure(&member.grid, gases[own], &parts[own].deviation);
        }
        let Some(friction) = mixture.friction(gases, point).map(|it| it.of_spheres()) else {
            return;
        };
        let (gases, gains) = (&gases[..species.len()], friction.rates(&gases[..species.len()]));
        for (own, (member, part)) in mixture.members.iter().zip(parts).enumerate() {
            part.collided.gain = gains[own];
            if member.is_fixed {
                continue;
            }
            let together = friction.stress_rate(gases, own);
            let rate = species[own].collide(member, point, gases[own], together, part);
            part.collided.strength = rate.max(friction.slip_rate(gases, own));
            // The gain of a charged species will be that from all, and its strength no rate.
            if let Some(operator) = part.operator.as_mut().filter(|_| member.is_diffusive()) {
                species[own].deposit(
                    &member.grid,
                    &part.equilibrium,
                    gains[own],
                    part.collided.strength,
                    &mut operator.collisions,
                );
            }
        }
    }

    /// Under a relaxation model, see [`Relaxing::deposit`]. The operators of pairs have done that already.
    pub fn deposit(
        &mut self,
        own: usize,
        equilibrium: &Maxwellian,
        gain: Conserved,
        rate: f64,
        out: &mut [f64],
    ) {
        let member = &self.mixture.members[own];
        if let (Kind::Relaxing(species), false) = (&mut self.kind, member.is_diffusive()) {
            species[own].deposit(&member.grid, equilibrium, gain, rate, out);
        }
    }
}
