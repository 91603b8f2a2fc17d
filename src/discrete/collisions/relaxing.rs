//! One species among others, under a relaxation model, or under BGK's in place of the Boltzmann operator.

use crate::discrete::terms::Scratch;
use crate::equation::Problem;
use crate::mesh::{Point, dot};
use crate::simd::Buffer;
use crate::simd::loops::{sums, update};
use crate::velocity::{Conserved, Content, Maxwellian, Primitive, VelocityGrid};

/// Below this rate, a species is too thin for its own operator to be scaled up.
const ABSENT: f64 = 1e-100;

/// The Maxwellian that a species relaxes to keeps at least this share of its temperature.
const KEPT_HEAT: f64 = 0.5;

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
    if !(TRACE..DILUTE).contains(&share) {
        return f64::from(share < TRACE);
    }
    let [size] = sums([&h[..member.grid.node_count()]], |[h]| [h.abs()]);
    let departure = member.grid.weight() * size / equilibrium.gas().density;
    let far = (1.0 - share / DILUTE) * ((departure - FAR[0]) / (FAR[1] - FAR[0])).clamp(0.0, 1.0);
    far.max(2.0 - share / TRACE).min(1.0)
}

/// The least rate of relaxation at which `gas` can take these `gains` by way of a Maxwellian that keeps
/// enough heat. A heavy species loses its energy twice as fast as its slip, so at the rate of the slip
/// that Maxwellian would have a negative temperature. The bound vanishes at equilibrium.
pub(super) fn least_rate(gas: Primitive, gains: Conserved, dims: usize) -> f64 {
    let spare = (1.0 - KEPT_HEAT) * dims as f64 * gas.temperature;
    let force = gains.momentum().map(|part| part / gas.density);
    let heat = gains.energy() / gas.density - dot(gas.velocity, force);
    ((heat * heat + spare * dot(force, force)).sqrt() - heat) / spare
}

#[derive(Clone)]
pub struct Relaxing {
    /// Its grid without the energy of rotation, and a Maxwellian on that with its values.
    plain: VelocityGrid,
    maxwellian: Maxwellian,
    values: Buffer,
    /// The energy of rotation for a unit mass, less that in equilibrium.
    excess: f64,
}

impl Relaxing {
    pub fn new(grid: &VelocityGrid) -> Self {
        let plain = grid.clone().with_rotation(0);
        Self {
            maxwellian: Maxwellian::new(&plain),
            values: Buffer::zeros(plain.size()),
            plain,
            excess: 0.0,
        }
    }

    /// Finds how far rotation lags in the deviation `h` from `gas`. Gives the gas of its translation.
    pub fn measure(&mut self, grid: &VelocityGrid, gas: Primitive, h: &[f64]) -> Primitive {
        if grid.rotational_dof() > 0 {
            let [sum] = sums([grid.content(Content::Rotation, h)], |[h]| [h]);
            self.excess = grid.energy_unit() * grid.weight() * sum / gas.density.max(1e-150);
        }
        self.apart(grid, gas).0
    }

    /// The gas of translation, and g over f. In a near vacuum the lag is round-off, so both are kept positive.
    fn apart(&self, grid: &VelocityGrid, gas: Primitive) -> (Primitive, f64) {
        let settled = 0.5 * grid.rotational_dof() as f64 * gas.temperature;
        let excess = self.excess.max(-settled).min(1.49 * gas.temperature);
        (
            Primitive { temperature: gas.temperature - excess / 1.5, ..gas },
            (settled + excess) / grid.energy_unit(),
        )
    }

    /// Adds `factor` times the Maxwellian of these moments of translation, with g at `spin` times f.
    fn add(&mut self, moments: Conserved, spin: f64, factor: f64, out: &mut [f64]) {
        self.maxwellian.set(&self.plain, moments, true);
        if out.len() == self.plain.size() {
            return self.maxwellian.add_to(&self.plain, factor, out);
        }
        self.maxwellian.fill(&self.plain, &mut self.values);
        // With reduced axes, g is shorter than the rest.
        for (out, share) in out.chunks_mut(self.plain.size()).zip([factor, factor * spin]) {
            update(out, [&self.values], move |out, [m]| out + share * m);
        }
    }

    /// Leaves in `part` its collisions with all, at which its stress decays at the rate `together`, but for
    /// what it `gains` from the others. `gas` is that of its translation. Gives the rate of relaxation.
    pub fn collide(
        &mut self,
        member: &Problem,
        point: Point,
        gas: Primitive,
        together: f64,
        part: &mut Scratch,
    ) -> f64 {
        let Scratch { operator, equilibrium, deviation, frequencies, collided, .. } = part;
        let (Some(operator), Some(model), grid) = (operator, &member.model, &member.grid) else {
            return 0.0;
        };
        let (moving, spin) = self.apart(grid, equilibrium.gas());
        let alone = member.stress_rate(moving, point);
        let share = if alone > ABSENT { alone / together } else { 0.0 };
        // Its own operator counts `scale` times, and BGK's at the rate `plain`.
        let blend = if member.is_spectral() {
            1.0
        } else {
            plainness(member, share, equilibrium, deviation)
        };
        let (mut scale, mut plain, mut rate) = (0.0, blend * together, 0.0);
        if blend < 1.0 {
            scale = (1.0 - blend) / (share * member.knudsen.at(point));
            rate = scale * operator.evaluate(equilibrium, deviation);
        } else {
            operator.collisions.fill(0.0);
        }
        if gas.density > ABSENT {
            plain = plain.max(least_rate(gas, collided.gain, grid.dims()) - rate);
        }
        update(&mut operator.collisions, [deviation], move |q, [h]| scale * q - plain * h);
        // Only some of those collisions trade energy with rotation.
        let elastic = plain - (model.rotation_rates()[0] * blend * together).min(plain);
        if grid.rotational_dof() > 0 && elastic > 0.0 && moving.density > ABSENT {
            self.add(
                Conserved::of_gas(moving, grid.dims()),
                spin,
                elastic,
                &mut operator.collisions,
            );
            equilibrium.add_to(grid, -elastic, &mut operator.collisions);
        }
        frequencies.fill(rate + plain);
        rate + plain
    }

    /// Adds to `out` what it `gains` from the others: it relaxes at this `rate` to a Maxwellian that has that
    /// much more, in place of its own. A change to first order would make the tails negative, and those run
    /// ahead into cells where there is none of it. Rotation gets no heat.
    pub fn deposit(
        &mut self,
        grid: &VelocityGrid,
        equilibrium: &Maxwellian,
        gains: Conserved,
        rate: f64,
        out: &mut [f64],
    ) {
        let (gas, spin) = self.apart(grid, equilibrium.gas());
        if rate <= 0.0 || gas.density < ABSENT {
            return;
        }
        let moments = Conserved::of_gas(gas, grid.dims());
        self.add(moments + gains * rate.recip(), spin, rate, out);
        if grid.rotational_dof() == 0 {
            equilibrium.add_to(grid, -rate, out);
        } else {
            self.add(moments, spin, -rate, out);
        }
    }
}
