//! The collisions of unlike species, under the Boltzmann operator.

use std::sync::Arc;

use crate::discrete::terms::Scratch;
use crate::equation::{Mixture, Problem};
use crate::mesh::Point;
use crate::physics::Each;
use crate::physics::collision::{Operator, Pair, Rotating, Usage};
use crate::simd::Buffer;
use crate::simd::loops::{sums, update};
use crate::velocity::{Conserved, Maxwellian, Primitive, VelocityGrid};

/// What collisions with the others need of one species.
#[derive(Clone)]
struct Side {
    /// Its grid without the energy of rotation.
    plain: VelocityGrid,
    /// At the velocity and the temperature of the mixture.
    settled: Maxwellian,
    /// f less that.
    departure: Buffer,
    change: Buffer,
    /// What collisions of a unit rate do to rotation.
    rotation: Option<Operator>,
}

#[derive(Clone)]
pub struct Pairs {
    sides: Vec<Side>,
    pairs: Vec<((usize, usize), Pair)>,
}

impl Pairs {
    pub fn new(mixture: &Mixture, usage: Usage) -> Self {
        let side = |member: &Arc<Problem>| {
            let (grid, plain) = (&member.grid, member.grid.clone().with_rotation(0));
            let rotor = member.species.as_ref().filter(|species| species.rotational_dof > 0);
            Side {
                settled: Maxwellian::new(&plain),
                departure: Buffer::zeros(grid.size()),
                change: Buffer::zeros(plain.size()),
                rotation: rotor
                    .map(|species| Operator::new(&Rotating::inelastic(species), grid, usage)),
                plain,
            }
        };
        let sides: Vec<_> = mixture.members.iter().map(side).collect();
        let pairs = mixture.exchange.iter().flat_map(|exchange| {
            exchange.pairs_of_spheres().map(|pair @ (own, other)| {
                let grids = [&sides[own].plain, &sides[other].plain];
                (pair, Pair::new(exchange, pair, grids, mixture.angles(pair), usage))
            })
        });
        Self { pairs: pairs.collect(), sides }
    }

    /// See [`Coupling::collide`](super::Coupling::collide).
    pub fn collide(
        &mut self,
        mixture: &Mixture,
        point: Point,
        gases: &Each<Primitive>,
        parts: &mut [Scratch],
    ) {
        let Some(friction) = mixture.friction(gases, point) else { return };
        for (own, (member, part)) in mixture.members.iter().zip(&mut *parts).enumerate() {
            let Scratch {
                operator: Some(operator),
                equilibrium,
                deviation,
                frequencies,
                collided,
                ..
            } = part
            else {
                continue;
            };
            if member.is_diffusive() || member.is_fixed {
                operator.collisions.fill(0.0);
                continue;
            }
            let scale = member.knudsen.at(point).recip();
            collided.strength = scale * operator.evaluate(equilibrium, deviation);
            update(&mut operator.collisions, [], move |q, []| scale * q);
            match operator.frequencies(frequencies) {
                true => update(frequencies, [], move |frequency, []| scale * frequency),
                false => frequencies.fill(collided.strength),
            }
            if let Some(rotation) = &mut self.sides[own].rotation {
                let mut others = *gases;
                others[own].density = 0.0;
                let scale = friction.stress_rate(&others[..mixture.members.len()], own);
                rotation.evaluate(equilibrium, deviation);
                update(&mut operator.collisions, [&rotation.collisions], move |q, [more]| {
                    q + scale * more
                });
            }
        }
        self.add_unlike(mixture, point, gases, parts);
    }

    fn add_unlike(
        &mut self,
        mixture: &Mixture,
        point: Point,
        gases: &Each<Primitive>,
        parts: &mut [Scratch],
    ) {
        let Self { sides, pairs } = self;
        // In energy of rotation for a unit mass, as the grid counts it.
        let mut spins = Each::<f64>::default();
        for (own, (side, gas)) in sides.iter_mut().zip(mixture.settled(gases)).enumerate() {
            let (grid, Side { plain, settled, departure, .. }) = (&mixture.members[own].grid, side);
            departure.copy_from_slice(&parts[own].deviation);
            parts[own].equilibrium.add_to(grid, 1.0, departure);
            let (f, g) = departure.split_at_mut(plain.size());
            if !g.is_empty() {
                let [mass, energy] = sums([f, g], |[f, g]| [f.abs(), g.abs()]);
                spins[own] = energy / mass.max(f64::MIN_POSITIVE);
            }
            settled.set(
                plain,
                Conserved::of_gas(
                    Primitive { density: gas.density.max(1e-140), ..gas },
                    plain.dims(),
                ),
                true,
            );
            settled.add_to(plain, -1.0, f);
        }
        let scale = mixture.knudsen.at(point).recip();
        for &mut ((first, second), ref mut pair) in pairs {
            let [a, b] = sides.get_disjoint_mut([first, second]).expect("a pair has two species");
            let [m, n] = [a.plain.size(), b.plain.size()];
            let rates = pair.evaluate(
                [&a.settled, &b.settled],
                [&a.departure[..m], &b.departure[..n]],
                [&mut a.change[..m], &mut b.change[..n]],
            );
            let mut gains = [Conserved::default(); 2];
            for (end, (own, side)) in [(first, a), (second, b)].into_iter().enumerate() {
                let (Scratch { operator: Some(operator), frequencies, collided, .. }, nodes) =
                    (&mut parts[own], side.plain.size())
                else {
                    continue;
                };
                let (change, scale) = (&side.change[..nodes], scale * pair.scales[end]);
                let contents = operator
                    .collisions
                    .chunks_exact_mut(nodes)
                    .zip(frequencies.chunks_exact_mut(nodes));
                for ((collisions, frequencies), share) in contents.zip([scale, scale * spins[own]])
                {
                    update(collisions, [change], move |q, [more]| q + share * more);
                    update(frequencies, [pair.frequencies(end)], move |own, [more]| {
                        own + scale * more
                    });
                }
                collided.strength += scale * rates[end];
                gains[end] = Conserved::of(&side.plain, change) * scale;
            }
            let mut gain = (gains[0] - gains[1]) * 0.5;
            gain.0[0] = 0.0;
            parts[first].collided.gain += gain;
            parts[second].collided.gain += gain * -1.0;
        }
    }
}
