//! The momentum and the energy that the species of a mixture exchange.
//!
//! The rates are those of two Maxwellians of variable hard spheres: exact for any temperatures, and to
//! second order in the slip. With `M = m + m'` and the mean `<sigma g>` of the pair, one species gains
//!
//! `K (u' - u)` of momentum and `K [u_cm . (u' - u) + d k (T' - T) / M]` of energy,
//!
//! where `K = c rho rho'`, `c = (2/3) (5/2 - omega) <sigma g> / M`, and `u_cm = (m u + m' u') / M`.
//! A pair's [`Softness`] divides c. Under Coulomb's law, `c = (2/3) sqrt(2/pi) G M / (m m')^2 / (kT/m + kT'/m')^1.5`, with G
//! the product of the two [charges](Partner::coulomb).

use std::f64::consts::PI;

use super::scattering::Softness;
use super::species::{MOST_SPECIES, collisions_per_relaxation};
use crate::mesh::{difference, dot};
use crate::velocity::{Conserved, Primitive};

/// One for each species.
pub type Each<T> = [T; MOST_SPECIES];

/// The same, for only those that a case has.
pub type BySpecies<T> = arrayvec::ArrayVec<T, MOST_SPECIES>;

/// The molecules of one species.
#[derive(Clone, Copy, Debug)]
pub struct Partner {
    pub mass: f64,
    pub freedoms: usize,
    pub omega: f64,
    /// The solver's temperature at the reference one.
    pub reference: f64,
    /// That of the pure gas there, for a unit number density.
    pub stress_rate: f64,
    /// Under Landau's model: the square of its charge, times the root of the operator's constant.
    pub coulomb: f64,
    pub is_fixed: bool,
}

impl Partner {
    /// The root of its cross-section at the reference temperature.
    fn size(&self) -> f64 {
        (self.stress_rate * collisions_per_relaxation(self.omega)
            / (16.0 * self.reference / PI).sqrt())
        .sqrt()
    }
}

#[derive(Clone, Debug)]
pub struct Exchange {
    pub partners: Vec<Partner>,
    dims: usize,
    /// For each pair, `<sigma g>` at a unit sum of the two temperatures.
    rates: Each<Each<f64>>,
    softness: Each<Each<Softness>>,
}

impl Exchange {
    /// A pair has the mean of the two diameters and of the two omegas.
    pub fn new(partners: Vec<Partner>, dims: usize) -> Self {
        let softness = [[Softness::ISOTROPIC; MOST_SPECIES]; MOST_SPECIES];
        let mut exchange = Self { partners, dims, rates: Default::default(), softness };
        for (own, other) in exchange.all() {
            let (a, b) = (exchange.partners[own], exchange.partners[other]);
            exchange.rates[own][other] = (0.5 * (a.size() + b.size())).powi(2)
                * (8.0 / PI).sqrt()
                * (a.reference + b.reference).powf(exchange.omega(own, other) - 0.5);
        }
        exchange
    }

    /// With no collisions but those by Coulomb's law.
    pub fn without_spheres(self) -> Self {
        Self { rates: Default::default(), ..self }
    }

    /// With this `softness` for each unlike pair.
    pub fn softened(mut self, softness: impl Fn(usize, usize) -> Softness) -> Self {
        for (own, other) in self.pairs() {
            self.softness[own][other] = softness(own, other);
            self.softness[other][own] = self.softness[own][other];
        }
        self
    }

    fn all(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let count = self.partners.len();
        (0..count).flat_map(move |own| (0..count).map(move |other| (own, other)))
    }

    /// Each unlike pair once.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        self.all().filter(|(own, other)| own < other)
    }

    fn is_coulomb(&self, own: usize, other: usize) -> bool {
        self.partners[own].coulomb > 0.0 && self.partners[other].coulomb > 0.0
    }

    /// Those that do not collide by Coulomb's law.
    pub fn pairs_of_spheres(&self) -> impl Iterator<Item = (usize, usize)> {
        self.pairs().filter(|&(own, other)| !self.is_coulomb(own, other))
    }

    /// What multiplies the Landau operator of one species, for a unit mass density of the other.
    pub fn coulomb_coupling(&self, own: usize, other: usize) -> f64 {
        let [a, b] = [own, other].map(|number| &self.partners[number]);
        (a.coulomb / a.mass) * (b.coulomb / b.mass) / a.mass
    }

    /// c under Coulomb's law.
    fn coulomb_drag(&self, gases: &[Primitive], own: usize, other: usize) -> f64 {
        let ratio = self.mass(own, other) / self.partners[other].mass;
        (8.0 / PI).sqrt() / 3.0 * ratio * self.coulomb_coupling(own, other)
            / self.heat(gases, own, other).powf(1.5)
    }

    fn omega(&self, own: usize, other: usize) -> f64 {
        0.5 * (self.partners[own].omega + self.partners[other].omega)
    }

    fn mass(&self, own: usize, other: usize) -> f64 {
        self.partners[own].mass + self.partners[other].mass
    }

    /// C and p of the isotropic `sigma g = C g^p` that diffuses as a pair does.
    pub fn kernel(&self, own: usize, other: usize) -> (f64, f64) {
        let (power, half) = (2.0 - 2.0 * self.omega(own, other), 0.5 * self.dims as f64);
        let mean =
            2.0_f64.powf(0.5 * power) * libm::tgamma(half + 0.5 * power) / libm::tgamma(half);
        (self.rates[own][other] / (mean * self.softness[own][other].diffusion), power)
    }

    /// The temperature of the relative motion.
    fn heat(&self, gases: &[Primitive], own: usize, other: usize) -> f64 {
        let slip = difference(gases[own].velocity, gases[other].velocity);
        gases[own].temperature + gases[other].temperature + dot(slip, slip) / (self.dims + 2) as f64
    }

    /// `<sigma g>`. Under Coulomb's law, that of the transfer of momentum.
    fn rate(&self, gases: &[Primitive], own: usize, other: usize) -> f64 {
        if self.is_coulomb(own, other) {
            return self.mass(own, other) * self.coulomb_drag(gases, own, other);
        }
        self.rates[own][other] * self.heat(gases, own, other).powf(1.0 - self.omega(own, other))
    }

    /// The mean frequency of the collisions of one species.
    pub fn frequency(&self, gases: &[Primitive], own: usize) -> f64 {
        let with = |(other, gas): (usize, &Primitive)| {
            gas.density / self.partners[other].mass * self.rate(gases, own, other)
        };
        gases.iter().enumerate().map(with).sum()
    }

    /// For these gases, with all rates times `scale`.
    pub fn friction(&self, gases: &[Primitive], scale: f64) -> Friction<'_> {
        let mut drag = Each::<Each<f64>>::default();
        for (own, other) in self.all().filter(|(own, other)| own <= other) {
            let c = scale * (5.0 - 2.0 * self.omega(own, other)) * self.rate(gases, own, other)
                / (3.0 * self.mass(own, other) * self.softness[own][other].diffusion);
            let c = if self.is_coulomb(own, other) {
                scale * self.coulomb_drag(gases, own, other)
            } else {
                c
            };
            (drag[own][other], drag[other][own]) = (c, c);
        }
        Friction { exchange: self, drag }
    }
}

/// The exchange in one cell.
#[derive(Clone, Copy)]
pub struct Friction<'a> {
    exchange: &'a Exchange,
    /// c.
    drag: Each<Each<f64>>,
}

impl Friction<'_> {
    /// Without that by Coulomb's law.
    pub fn of_spheres(mut self) -> Self {
        for (own, other) in
            self.exchange.all().filter(|&(own, other)| self.exchange.is_coulomb(own, other))
        {
            self.drag[own][other] = 0.0;
        }
        self
    }

    /// The rate at which the stress of one species decays. For equal species it is that of the one gas.
    pub fn stress_rate(&self, gases: &[Primitive], own: usize) -> f64 {
        let with = |(other, gas): (usize, &Primitive)| {
            // Coulomb's law has the same factor as hard spheres.
            let omega = if self.exchange.is_coulomb(own, other) {
                0.5
            } else {
                self.exchange.omega(own, other)
            };
            self.drag[own][other] * gas.density * (7.0 - 2.0 * omega) / 5.0
                * self.exchange.softness[own][other].viscosity
        };
        gases.iter().enumerate().map(with).sum()
    }

    /// The rate at which one species loses its slip against the others.
    pub fn slip_rate(&self, gases: &[Primitive], own: usize) -> f64 {
        gases.iter().zip(self.drag[own]).map(|(gas, drag)| drag * gas.density).sum()
    }

    /// What the slip alone gives to `own`.
    fn rubbing(&self, gases: &[Primitive], (own, other): (usize, usize)) -> Conserved {
        let (a, b, exchange) = (gases[own], gases[other], self.exchange);
        let slip = difference(b.velocity, a.velocity);
        let share = exchange.partners[other].mass / exchange.mass(own, other);
        let work = dot(a.velocity, slip) + share * dot(slip, slip);
        Conserved([0.0, slip[0], slip[1], slip[2], work])
            * (self.drag[own][other] * a.density * b.density)
    }

    /// The heat that `own` gives to `other`, for each unit of its `rho T` and of the other's density.
    fn conductance(&self, own: usize, other: usize) -> f64 {
        let exchange = self.exchange;
        self.drag[own][other] * exchange.dims as f64 * exchange.partners[own].mass
            / exchange.mass(own, other)
    }

    /// What each species gains in unit time.
    pub fn rates(&self, gases: &[Primitive]) -> Each<Conserved> {
        let mut rates = Each::<Conserved>::default();
        for pair @ (own, other) in self.exchange.pairs() {
            let (mut gain, a, b) = (self.rubbing(gases, pair), gases[own], gases[other]);
            gain.0[Conserved::ENERGY] += a.density
                * b.density
                * (self.conductance(other, own) * b.temperature
                    - self.conductance(own, other) * a.temperature);
            rates[own] += gain;
            rates[other] += gain * -1.0;
        }
        rates
    }

    /// What small `changes` of the species' moments add to their gains, where all have one velocity and
    /// one temperature.
    pub fn response(&self, gases: &[Primitive], changes: &Each<Conserved>) -> Each<Conserved> {
        // The changes of the velocity and of the temperature, times the density.
        let departure = |own: usize| {
            let (Primitive { velocity, temperature, .. }, change) = (gases[own], changes[own]);
            let slip = difference(change.momentum(), velocity.map(|part| part * change.density()));
            let heat = change.energy()
                - dot(velocity, slip)
                - 0.5 * dot(velocity, velocity) * change.density();
            (
                slip,
                2.0 * heat / self.exchange.partners[own].freedoms as f64
                    - temperature * change.density(),
            )
        };
        let mut rates = Each::<Conserved>::default();
        for (own, other) in self.exchange.all().filter(|(own, other)| own != other) {
            let (slip, heat) = departure(own);
            let force @ [x, y, z] = slip.map(|part| self.drag[own][other] * part);
            let loss = Conserved([
                0.0,
                x,
                y,
                z,
                dot(gases[own].velocity, force) + self.conductance(own, other) * heat,
            ]) * gases[other].density;
            rates[own] += loss * -1.0;
            rates[other] += loss;
        }
        rates
    }

    /// What each species gains in an implicit step of `dt` from these `moments`. `gas` turns those of a
    /// species into its gas, which must be within bounds also where there is next to none. What a fixed one
    /// gains means nothing.
    pub fn implicit(
        &self,
        moments: &[Conserved],
        dt: f64,
        gas: impl Fn(usize, Conserved) -> Primitive,
    ) -> Each<Conserved> {
        // A fixed species is one of which there is ever so much more, at the same friction.
        const RESERVOIR: f64 = (1_u128 << 80) as f64;
        let (mut friction, mut moments) = (*self, BySpecies::from_iter(moments.iter().copied()));
        for (own, _) in self.exchange.partners.iter().enumerate().filter(|(_, it)| it.is_fixed) {
            moments[own] = moments[own] * RESERVOIR;
            for other in 0..moments.len() {
                friction.drag[own][other] /= RESERVOIR;
                friction.drag[other][own] /= RESERVOIR;
            }
        }
        friction.implicit_among(&moments, dt, gas)
    }

    fn implicit_among(
        &self,
        moments: &[Conserved],
        dt: f64,
        gas: impl Fn(usize, Conserved) -> Primitive,
    ) -> Each<Conserved> {
        let (count, mut after, partners) =
            (moments.len(), Each::<Conserved>::default(), &self.exchange.partners);
        after[..count].copy_from_slice(moments);
        let density = |number: usize| moments[number].density().max(0.0);
        let mut momenta = after.map(|moments| moments.momentum());
        relax(&mut momenta[..count], |own, other| dt * self.drag[own][other] * density(other));
        let (mut gases, mut heats) = (Each::<Primitive>::default(), Each::<[f64; 1]>::default());
        for own in 0..count {
            after[own].0[1..4].copy_from_slice(&momenta[own]);
            gases[own] = gas(own, after[own]);
            after[own].0[Conserved::ENERGY] = 0.5 * dot(momenta[own], gases[own].velocity);
            heats[own] = [moments[own].energy() - after[own].energy()];
        }
        for pair @ (own, other) in self.exchange.pairs() {
            let work = dt * self.rubbing(&gases, pair).energy();
            heats[own][0] += work;
            heats[other][0] -= work;
        }
        relax(&mut heats[..count], |own, other| {
            dt * self.conductance(own, other) * density(other) * 2.0 / partners[own].freedoms as f64
        });
        let mut gains = Each::<Conserved>::default();
        for own in 0..count {
            after[own].0[Conserved::ENERGY] += heats[own][0];
            gains[own] = after[own] - moments[own];
        }
        gains
    }
}

/// An implicit step in which each species hands the share `loss(own, other)` of its amounts to another.
///
/// Each pivot is what its column must sum to (Grassmann, Taksar and Heyman 1985). Nothing is
/// subtracted, so the totals are kept to round-off however stiff the step is.
fn relax<const N: usize>(amounts: &mut [[f64; N]], loss: impl Fn(usize, usize) -> f64) {
    let (count, mut flows, mut kept) =
        (amounts.len(), Each::<Each<f64>>::default(), [1.0; MOST_SPECIES]);
    for (own, row) in flows.iter_mut().enumerate().take(count) {
        (0..count).filter(|&other| other != own).for_each(|other| row[other] = loss(own, other));
    }
    let mut pivots = Each::<f64>::default();
    for k in 0..count {
        pivots[k] = kept[k] + flows[k][k + 1..count].iter().sum::<f64>();
        let (passed, amount) = (flows[k].map(|flow| flow / pivots[k]), amounts[k]);
        for later in k + 1..count {
            (0..N).for_each(|part| amounts[later][part] += passed[later] * amount[part]);
            let entering = flows[later][k];
            kept[later] += entering * kept[k] / pivots[k];
            (k + 1..count).for_each(|other| flows[later][other] += entering * passed[other]);
        }
    }
    for k in (0..count).rev() {
        amounts[k] = std::array::from_fn(|part| {
            let entering = (k + 1..count).map(|later| flows[later][k] * amounts[later][part]);
            (amounts[k][part] + entering.sum::<f64>()) / pivots[k]
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_implicit_step_has_the_rates_of_its_end_and_keeps_the_totals() {
        let partner = |(mass, omega, freedoms)| Partner {
            mass,
            freedoms,
            omega,
            reference: 1.0 / mass,
            stress_rate: 1.0,
            coulomb: 0.0,
            is_fixed: false,
        };
        let exchange =
            Exchange::new([(1.0, 0.5, 3), (10.0, 0.8, 5), (1836.0, 1.0, 3)].map(partner).into(), 3);
        let gas = |own: usize, moments: Conserved| moments.gas(exchange.partners[own].freedoms);
        let gases = [(1.0, 0.5, 2.0), (3.0, -0.2, 0.1), (1e-3, 0.1, 1e-3)].map(
            |(density, u, temperature)| Primitive { density, velocity: [u, -u, 0.3], temperature },
        );
        let moments =
            [0, 1, 2].map(|own| Conserved::of_gas(gases[own], exchange.partners[own].freedoms));
        let friction = exchange.friction(&gases, 1.0);
        for dt in [1e-3, 1.0, 1e12] {
            let gains = friction.implicit(&moments, dt, gas);
            let after = [0, 1, 2].map(|own| gas(own, moments[own] + gains[own]));
            assert!((gains[0] + gains[1] + gains[2]).0.iter().all(|sum| sum.abs() < 1e-14), "{dt}");
            for (gain, rate) in gains.into_iter().zip(friction.rates(&after)) {
                assert!(
                    (gain * dt.recip() - rate).0.iter().all(|error| error.abs() < 1e-11),
                    "{dt}"
                );
            }
        }
    }
}
