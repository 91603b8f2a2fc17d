//! The collisions of all the species in one cell.
//!
//! Under a relaxation model each species has its own model, at the rate of its collisions with all, and
//! the pairs [exchange](crate::physics::Exchange) momentum and energy. Under Boltzmann's each pair has its operator.

use std::sync::Arc;

use super::problem::{Mixture, Problem};
use super::residual::Scratch;
use crate::mesh::Point;
use crate::physics::Each;
use crate::physics::collision::{Operator, Pair, Rotating, Usage};
use crate::simd::Buffer;
use crate::simd::loops::{sums, update};
use crate::velocity::{Conserved, Gas, Maxwellian, VelocityGrid};

/// Below this rate, a species is too thin for its own operator to be scaled up.
const ABSENT: f64 = 1e-100;

/// With less than this share of its collisions among its own kind, a species is dilute.
const DILUTE: f64 = 0.2;
/// Below this one it always relaxes as under BGK, and from twice this only if it is far from equilibrium.
const TRACE: f64 = 0.01;
/// The sum of `|h|` over the density, from where a dilute species begins to relax as under BGK to where it does.
const FAR: [f64; 2] = [0.1, 0.3];

/// How far a species that has this `share` of its collisions with itself is to relax as under BGK. The other
/// models have negative tails far from equilibrium. At the front of one gas collisions are too rare for
/// that to matter, but a species still meets the others there.
fn plainness(member: &Problem, share: f64, equilibrium: &Maxwellian, h: &[f64]) -> f64 {
    if share >= DILUTE {
        return 0.0;
    }
    let [size] = sums([&h[..member.grid.node_count()]], |[h]| [h.abs()]);
    let departure = member.grid.weight() * size / equilibrium.gas().density;
    let far = (1.0 - share / DILUTE) * ((departure - FAR[0]) / (FAR[1] - FAR[0])).clamp(0.0, 1.0);
    far.max(2.0 - share / TRACE).min(1.0)
}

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

/// The memory of one thread.
#[derive(Clone)]
pub struct Mixer {
    mixture: Arc<Mixture>,
    pub parts: Vec<Scratch>,
    sides: Vec<Side>,
    pairs: Vec<((usize, usize), Pair)>,
}

#[derive(Default)]
pub struct Collided {
    /// The momentum and the energy that each species gains in unit time.
    pub gains: Each<Conserved>,
    /// The greatest frequency at which it loses molecules.
    pub rates: Each<f64>,
}

impl Mixer {
    pub fn new(mixture: &Arc<Mixture>, usage: Usage) -> Self {
        let members = &mixture.members;
        let side = |member: &Arc<Problem>| {
            let (grid, plain) = (&member.grid, member.grid.clone().with_rotation(0));
            let rotor = member.species.as_ref().filter(|species| species.rotational_dof > 0);
            Side {
                settled: Maxwellian::new(&plain),
                departure: Buffer::zeros(grid.size()),
                change: Buffer::zeros(grid.size()),
                rotation: rotor
                    .map(|species| Operator::new(&Rotating::inelastic(species), grid, usage)),
                plain,
            }
        };
        let sides: Vec<_> = members.iter().map(side).collect();
        let pairs =
            mixture.exchange.iter().filter(|_| members[0].is_spectral()).flat_map(|exchange| {
                exchange.pairs().map(|pair @ (own, other)| {
                    let grids = [&sides[own].plain, &sides[other].plain];
                    (pair, Pair::new(exchange, pair, grids, mixture.angles(pair), usage))
                })
            });
        Self {
            pairs: pairs.collect(),
            parts: members
                .iter()
                .map(|member| Scratch::new(member, member.operator(usage)))
                .collect(),
            mixture: mixture.clone(),
            sides,
        }
    }

    /// Whether the gains depend on more of f than its gas.
    pub fn has_operators_of_pairs(&self) -> bool {
        !self.pairs.is_empty()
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
        let (mixture, mut collided) = (&*self.mixture, Collided::default());
        let Some(friction) = mixture.friction(gases, point) else { return collided };
        let (present, is_spectral) =
            (&gases[..mixture.members.len()], mixture.members[0].is_spectral());
        for (own, (member, part)) in mixture.members.iter().zip(&mut self.parts).enumerate() {
            let Scratch {
                operator: Some(operator), equilibrium, deviation, rate: frequencies, ..
            } = part
            else {
                continue;
            };
            let (alone, together) =
                (member.stress_rate(equilibrium.gas(), point), friction.stress_rate(present, own));
            if is_spectral || alone > (TRACE * together).max(ABSENT) {
                let scale =
                    if is_spectral { 1.0 } else { together / alone } / member.knudsen.at(point);
                collided.rates[own] = scale * operator.evaluate(equilibrium, deviation);
                let plain = if is_spectral {
                    0.0
                } else {
                    plainness(member, alone / together, equilibrium, deviation)
                };
                let (scale_own, rate) = ((1.0 - plain) * scale, plain * together);
                update(&mut operator.collisions, [deviation], move |q, [h]| {
                    scale_own * q - rate * h
                });
                match operator.frequencies(frequencies) {
                    true => update(frequencies, [], move |frequency, []| scale * frequency),
                    false => frequencies.fill(collided.rates[own]),
                }
            } else {
                collided.rates[own] = together;
                update(&mut operator.collisions, [deviation], move |_, [h]| -together * h);
                frequencies.fill(together);
            }
            if let Some(rotation) = self.sides[own].rotation.as_mut().filter(|_| is_spectral) {
                let mut others = *gases;
                others[own].density = 0.0;
                let scale = friction.stress_rate(&others[..present.len()], own);
                rotation.evaluate(equilibrium, deviation);
                update(&mut operator.collisions, [&rotation.collisions], move |q, [more]| {
                    q + scale * more
                });
            }
        }
        if is_spectral {
            self.add_unlike(gases, point, &mut collided);
        } else {
            collided.gains = friction.rates(present);
            (0..present.len()).for_each(|own| {
                collided.rates[own] = collided.rates[own].max(friction.slip_rate(present, own))
            });
        }
        collided
    }

    fn add_unlike(&mut self, gases: &Each<Gas>, point: Point, collided: &mut Collided) {
        let Self { mixture, parts, sides, pairs } = self;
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
                Conserved::of_gas(Gas { density: gas.density.max(1e-140), ..gas }, plain.dims()),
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
                let (Scratch { operator: Some(operator), rate: frequencies, .. }, nodes) =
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
                collided.rates[own] += scale * rates[end];
                gains[end] = Conserved::of(&side.plain, change) * scale;
            }
            let mut gain = (gains[0] - gains[1]) * 0.5;
            gain.0[0] = 0.0;
            collided.gains[first] += gain;
            collided.gains[second] += gain * -1.0;
        }
    }

    /// Adds to `out` what a species `gains` from the others under a relaxation model: it relaxes at this `rate`
    /// to a Maxwellian that has that much more, in place of its equilibrium. A change to first order would
    /// make the tails negative, and those run ahead into cells where there is none of it. Rotation gets no heat.
    pub fn deposit(&mut self, number: usize, (gains, rate): (Conserved, f64), out: &mut [f64]) {
        let (grid, Side { plain, settled, change, .. }) =
            (&self.mixture.members[number].grid, &mut self.sides[number]);
        let (gas, change) = (self.parts[number].equilibrium.gas(), &mut change[..plain.size()]);
        if !self.pairs.is_empty() || rate <= 0.0 || gas.density < ABSENT {
            return;
        }
        let moments = Conserved::of_gas(gas, plain.dims());
        settled.set(plain, moments + gains * rate.recip(), true);
        settled.fill(plain, change);
        if grid.rotational_dof() == 0 {
            self.parts[number].equilibrium.add_to(plain, -1.0, change);
        } else {
            settled.set(plain, moments, true);
            settled.add_to(plain, -1.0, change);
        }
        let spin = 0.5 * grid.rotational_dof() as f64 * gas.temperature / grid.energy_unit();
        for (out, share) in out.chunks_exact_mut(plain.size()).zip([rate, rate * spin]) {
            update(out, [change], move |out, [change]| out + share * change);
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
