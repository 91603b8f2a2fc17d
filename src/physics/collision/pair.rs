//! The Boltzmann operator of two species of a mixture, in either precision.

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
        let inner = match usage.precision {
            Precision::Single => Inner::Single(Unlike::new(grids, masses, power, angles, usage)),
            Precision::Double => Inner::Double(Unlike::new(grids, masses, power, angles, usage)),
        };
        Self { inner, scales: [constant / masses[1], constant / masses[0]] }
    }

    /// See [`Unlike::evaluate`].
    pub fn evaluate(
        &mut self,
        equilibria: [&Maxwellian; 2],
        deviations: [&[f64]; 2],
        out: [&mut [f64]; 2],
    ) -> [f64; 2] {
        match &mut self.inner {
            Inner::Single(inner) => inner.evaluate(equilibria, deviations, out),
            Inner::Double(inner) => inner.evaluate(equilibria, deviations, out),
        }
    }

    pub fn frequencies(&self, side: usize) -> &[f64] {
        match &self.inner {
            Inner::Single(inner) => inner.frequencies(side),
            Inner::Double(inner) => inner.frequencies(side),
        }
    }
}
