//! The collisions among the charged species of a mixture, under the Landau operator.

use crate::discrete::terms::Scratch;
use crate::equation::Mixture;
use crate::mesh::Point;
use crate::physics::Each;
use crate::physics::collision::coulomb::{Convolution, Flux, Partner};
use crate::simd::Buffer;
use crate::simd::loops::update;
use crate::velocity::{Conserved, Primitive};

/// One that moves.
#[derive(Clone)]
struct Side {
    own: usize,
    flux: Flux,
    /// Its collisions with neutrals.
    neutral: Buffer,
    /// Each partner, with the convolution of its deviation.
    partners: Vec<(usize, Option<Convolution>)>,
}

#[derive(Clone)]
pub struct Charged(Vec<Side>);

impl Charged {
    /// `None` under any other model.
    pub fn new(mixture: &Mixture) -> Option<Self> {
        let members = &mixture.members;
        let charged = || (0..members.len()).filter(|&own| members[own].is_diffusive());
        let side = |own: usize| {
            let (grid, others) = (&members[own].grid, charged().filter(|&other| other != own));
            let partner = |other: usize| {
                let its = &members[other];
                let is_maxwellian = its.is_fixed && its.starts_as_one_maxwellian();
                (other, (!is_maxwellian).then(|| Convolution::new(&its.grid, grid)).flatten())
            };
            Side {
                own,
                flux: Flux::new(grid),
                neutral: Buffer::zeros(grid.size()),
                partners: others.map(partner).collect(),
            }
        };
        charged()
            .next()
            .map(|_| Self(charged().filter(|&own| !members[own].is_fixed).map(side).collect()))
    }

    /// Adds them to the `parts`, which hold the collisions with neutrals. The strength of a charged species becomes a
    /// coefficient of diffusion.
    pub fn collide(
        &mut self,
        mixture: &Mixture,
        point: Point,
        gases: &Each<Primitive>,
        parts: &mut [Scratch],
    ) {
        let Some(exchange) = &mixture.exchange else { return };
        let (members, scale) = (&mixture.members, mixture.knudsen.at(point).recip());
        for Side { own, flux, neutral, partners } in &mut self.0 {
            let (own, member) = (*own, &members[*own]);
            let Scratch { operator: Some(operator), equilibrium, deviation, collided, .. } =
                &mut parts[own]
            else {
                continue;
            };
            neutral.copy_from_slice(&operator.collisions);
            let like = member.knudsen.at(point).recip();
            collided.strength = collided.strength * gases[own].temperature
                + like * operator.evaluate(equilibrium, deviation);
            update(&mut operator.collisions, [neutral], move |q, [neutral]| like * q + neutral);
            flux.load(gases[own], equilibrium, deviation);
            for (other, convolution) in partners {
                let (other, its) = (*other, &members[*other]);
                convolution.iter_mut().for_each(|it| it.apply(&parts[other].deviation));
                let (gain, bound) = flux.add(Partner {
                    gas: gases[other],
                    coupling: scale * exchange.coulomb_coupling(own, other),
                    mass_ratio: member.units.mass() / its.units.mass(),
                    convolution: convolution.as_ref(),
                });
                parts[own].collided.strength += bound;
                // Only the lighter one can tell what its deviation does to the exchange.
                if its.is_fixed || (member.units.mass(), own) < (its.units.mass(), other) {
                    parts[own].collided.gain += gain;
                    parts[other].collided.gain += gain * -1.0;
                }
            }
            parts[own]
                .operator
                .iter_mut()
                .for_each(|operator| flux.diverge(&mut operator.collisions));
        }
        for Side { own, .. } in &self.0 {
            let (grid, Scratch { operator, equilibrium, collided, .. }) =
                (&members[*own].grid, &mut parts[*own]);
            let Some(operator) = operator else { continue };
            let missing = collided.gain - Conserved::of(grid, &operator.collisions);
            equilibrium.add_moments(grid, missing, &mut operator.collisions);
        }
    }
}
