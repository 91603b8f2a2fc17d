//! Several species, each of which is a problem of its own but for their collisions and their field.

use std::sync::Arc;

use super::problem::{Mixture, Problem};
use crate::keys::Formula;
use crate::mesh::Point;
use crate::physics::collision::Penalty;
use crate::physics::collision::coulomb::greatest_diffusion;
use crate::physics::collision::spectral::Unlike;
use crate::physics::{Each, Exchange, Friction, Partner, Scattering, Softness};
use crate::velocity::{Conserved, Primitive};

impl Mixture {
    /// The Knudsen number of each member is a multiple of `knudsen`. `degrees` is the reference temperature.
    pub fn new(
        members: Vec<Problem>,
        knudsen: Formula,
        degrees: f64,
        scattering: Scattering,
    ) -> Self {
        let partner = |member: &Problem| {
            let (mass, reference, point) =
                (member.units.mass(), degrees * member.units.gas_constant(), member.mesh.centre(0));
            let like =
                f64::from(member.is_diffusive()) * knudsen.at(point) / member.knudsen.at(point);
            let (coulomb, freedoms) = (mass * (mass * like).sqrt(), member.grid.freedoms());
            let point_like = Partner {
                mass,
                freedoms,
                omega: 0.5,
                reference,
                stress_rate: 0.0,
                coulomb,
                is_fixed: member.is_fixed,
            };
            let Some((model, own)) = member.sphere_model() else { return point_like };
            let rate = |temperature| {
                let gas = Primitive { density: mass, temperature, ..Primitive::default() };
                model.stress_rate(gas, member.grid.dims()) / own.at(point) * knudsen.at(point)
            };
            let (stress_rate, growth) =
                (rate(reference), (rate(2.0 * reference) / rate(reference)).log2());
            // The exponent is a short decimal, which the rounding of the logarithm should not spoil.
            let omega = ((1.0 - growth) * 1e12).round() / 1e12;
            Partner { omega, stress_rate, ..point_like }
        };
        let has_pairs = members.iter().any(|own| own.is_spectral() && !own.is_diffusive());
        let softness = |own: usize, other: usize| match [own, other].map(|k| &members[k].species) {
            [Some(a), Some(b)] => Softness::of([a, b], scattering, has_pairs),
            _ => Softness::ISOTROPIC,
        };
        let exchange = members.iter().any(|own| own.model.is_some()).then(|| {
            let exchange =
                Exchange::new(members.iter().map(partner).collect(), members[0].grid.dims());
            match members.iter().any(|own| own.sphere_model().is_some()) {
                true => exchange.softened(softness),
                false => exchange.without_spheres(),
            }
        });
        Self { members: members.into_iter().map(Arc::new).collect(), exchange, knudsen }
    }

    pub fn gas(&self, number: usize, moments: Conserved) -> Primitive {
        self.members[number].bounded_gas(moments)
    }

    /// Those beyond the species are empty.
    pub fn gases(&self, moments: impl Iterator<Item = Conserved>) -> Each<Primitive> {
        let mut gases = Each::<Primitive>::default();
        moments.enumerate().for_each(|(number, moments)| gases[number] = self.gas(number, moments));
        gases
    }

    pub fn friction(&self, gases: &Each<Primitive>, point: Point) -> Option<Friction<'_>> {
        Some(
            self.exchange
                .as_ref()?
                .friction(&gases[..self.members.len()], self.knudsen.at(point).recip()),
        )
    }

    /// A bound on the frequency of any molecule's collisions, from the moments alone.
    pub fn collision_rate(&self, gases: &Each<Primitive>, point: Point) -> f64 {
        self.greatest_rate(gases, point, |own| {
            Penalty::Diffusion { gamma: -3.0 }.stiffness(&self.members[own].grid)
        })
    }

    /// The same for the rate at which the penalty makes a stress decay.
    pub fn penalty_rate(&self, gases: &Each<Primitive>, point: Point) -> f64 {
        self.greatest_rate(gases, point, |own| 4.0 / gases[own].temperature)
    }

    /// A species that diffuses has the rate that is its `stiffness` times its greatest coefficient.
    fn greatest_rate(
        &self,
        gases: &Each<Primitive>,
        point: Point,
        stiffness: impl Fn(usize) -> f64,
    ) -> f64 {
        let Some(exchange) = &self.exchange else { return 0.0 };
        let rate = |(own, member): (usize, &Arc<Problem>)| {
            let mut gases = *gases;
            let gases = &mut gases[..self.members.len()];
            let diffusion = gases.iter().enumerate().map(|(other, gas)| {
                exchange.coulomb_coupling(own, other)
                    * gas.density
                    * greatest_diffusion(gas.temperature, member.grid.spacing(1))
            });
            let diffusion =
                if member.is_diffusive() { stiffness(own) * diffusion.sum::<f64>() } else { 0.0 };
            if member.is_spectral() {
                // That of the molecules at the edge of the box.
                gases[own].temperature = 0.5 * member.grid.fastest(0).powi(2);
            }
            diffusion + exchange.frequency(gases, own)
        };
        let moving = self.members.iter().enumerate().filter(|(_, member)| !member.is_fixed);
        moving.map(rate).fold(0.0, f64::max) / self.knudsen.at(point)
    }

    /// The directions of the Boltzmann operator of a pair.
    pub fn angles(&self, (own, other): (usize, usize)) -> usize {
        [own, other]
            .into_iter()
            .filter_map(|number| self.members[number].model.as_ref()?.angles())
            .max()
            .unwrap_or_default()
    }

    /// For each such operator, the bytes that all threads share and those of each.
    pub fn pair_memories(&self) -> impl Iterator<Item = (u64, u64)> {
        let is_boltzmann = self.members.iter().any(|own| own.is_spectral() && !own.is_diffusive());
        let exchange = self.exchange.iter().filter(move |_| is_boltzmann);
        exchange.flat_map(Exchange::pairs_of_spheres).map(|pair @ (own, other)| {
            let members = [own, other].map(|number| &self.members[number]);
            Unlike::<f64>::memory(
                members.map(|member| member.grid.spectral_box()).each_ref(),
                members.map(|member| member.units.mass()),
                self.angles(pair),
            )
        })
    }

    /// Bird's, as a mean over the molecules.
    pub fn mean_free_path(&self, gases: &Each<Primitive>, point: Point) -> f64 {
        let Some(exchange) = &self.exchange else { return f64::INFINITY };
        let (gases, mut sums) = (&gases[..self.members.len()], [0.0; 2]);
        for (own, gas) in gases.iter().enumerate().filter(|(_, gas)| gas.density > 0.0) {
            let (count, speed) = (
                gas.density / exchange.partners[own].mass,
                (8.0 * gas.temperature / std::f64::consts::PI).sqrt(),
            );
            sums = [sums[0] + count * speed / exchange.frequency(gases, own), sums[1] + count];
        }
        if sums[1] > 0.0 { self.knudsen.at(point) * sums[0] / sums[1] } else { f64::INFINITY }
    }

    /// Each member's gas, once all have one velocity and one temperature.
    pub fn settled(&self, gases: &Each<Primitive>) -> Each<Primitive> {
        let (mut total, mut capacity) = (Conserved::default(), 0.0);
        for (member, &gas) in self.members.iter().zip(gases) {
            total += Conserved::of_gas(gas, member.grid.freedoms());
            capacity += gas.density * member.units.gas_constant() * member.grid.freedoms() as f64;
        }
        let (whole, mut settled) = (total.gas(1), *gases);
        for (member, gas) in self.members.iter().zip(&mut settled).filter(|_| capacity > 0.0) {
            let temperature =
                whole.density * whole.temperature / capacity * member.units.gas_constant();
            *gas = Primitive { temperature, velocity: whole.velocity, ..*gas };
        }
        settled
    }

    /// Whether at `point` each member starts as one Maxwellian, all of one velocity and temperature.
    pub fn starts_in_equilibrium(&self, point: Point) -> bool {
        let states = self.members.iter().flat_map(|member| {
            let gases = member
                .initial
                .iter()
                .filter_map(move |part| part.gas(point))
                .filter(|(gas, _)| gas.density > 0.0);
            gases.map(|(gas, _)| (gas.velocity, member.units.degrees(gas.temperature)))
        });
        let states: Vec<_> = states.collect();
        let is_absent = |member: &Problem| {
            member
                .initial
                .iter()
                .all(|part| part.gas(point).is_some_and(|(gas, _)| gas.density == 0.0))
        };
        self.members.iter().all(|member| is_absent(member) || member.starts_in_equilibrium(point))
            && states.iter().all(|&(velocity, degrees)| {
                velocity == states[0].0 && (degrees / states[0].1 - 1.0).abs() < 1e-12
            })
    }
}
