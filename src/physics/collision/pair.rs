//! The Boltzmann operator of two species of a mixture, in either precision.

use super::bridge::Bridge;
use super::model::{Precision, Usage};
use super::spectral::Unlike;
use crate::physics::exchange::Exchange;
use crate::velocity::{Maxwellian, VelocityGrid};

#[derive(Clone)]
enum Inner {
    Single(Unlike<f32>),
    Double(Unlike<f64>),
}

#[derive(Clone)]
pub struct Pair {
    inner: Inner,
    /// For each species whose set is no tensor product.
    bridges: [Option<Bridge>; 2],
    /// What the results for each species are to be multiplied by.
    pub scales: [f64; 2],
}

impl Pair {
    pub fn new(
        exchange: &Exchange,
        (own, other): (usize, usize),
        grids: [&VelocityGrid; 2],
        angles: usize,
        usage: Usage,
    ) -> Self {
        let (masses, (mut constant, power)) = (
            [own, other].map(|number| exchange.partners[number].mass),
            exchange.kernel(own, other),
        );
        // The operator has the pair's rate of diffusion. Two parts of one gas must have its viscosity instead.
        let is_alike = |number: usize| {
            let (its, exponent) = exchange.kernel(number, number);
            masses[0] == masses[1] && exponent == power && (its / constant - 1.0).abs() < 1e-9
        };
        if is_alike(own) && is_alike(other) && grids[0].dims() == 3 {
            constant *= (5.0 + power) / 6.0;
        }
        let (bridges, boxes) = (grids.map(Bridge::new), grids.map(VelocityGrid::spectral_box));
        let grids = boxes.each_ref();
        let inner = match usage.precision {
            Precision::Single => Inner::Single(Unlike::new(grids, masses, power, angles, usage)),
            Precision::Double => Inner::Double(Unlike::new(grids, masses, power, angles, usage)),
        };
        Self { inner, bridges, scales: [constant / masses[1], constant / masses[0]] }
    }

    /// See [`Unlike::evaluate`].
    pub fn evaluate(
        &mut self,
        equilibria: [&Maxwellian; 2],
        deviations: [&[f64]; 2],
        out: [&mut [f64]; 2],
    ) -> [f64; 2] {
        let (Self { inner, bridges: [first, second], .. }, [a, b]) = (self, out);
        let [(m, h, q), (n, g, r)] =
            [(&mut *first, 0, &mut *a), (&mut *second, 1, &mut *b)].map(|(bridge, side, out)| {
                let Some(bridge) = bridge else { return (equilibria[side], deviations[side], out) };
                bridge.load(equilibria[side], deviations[side]);
                (&bridge.equilibrium, &bridge.deviation[..], &mut bridge.result[..])
            });
        let rates = match inner {
            Inner::Single(inner) => inner.evaluate([m, n], [h, g], [q, r]),
            Inner::Double(inner) => inner.evaluate([m, n], [h, g], [q, r]),
        };
        [(first, 0, a), (second, 1, b)].map(|(bridge, side, out)| {
            let unload =
                |bridge: &mut Bridge| bridge.unload(inner.frequencies(side), deviations[side], out);
            bridge.as_mut().map_or(rates[side], unload)
        })
    }

    pub fn frequencies(&self, side: usize) -> &[f64] {
        self.bridges[side]
            .as_ref()
            .map_or(self.inner.frequencies(side), |bridge| &bridge.frequencies)
    }
}

impl Inner {
    fn frequencies(&self, side: usize) -> &[f64] {
        match self {
            Self::Single(inner) => inner.frequencies(side),
            Self::Double(inner) => inner.frequencies(side),
        }
    }
}
