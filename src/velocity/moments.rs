//! The conserved moments, and the state of the gas that they stand for.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Conserved(pub [f64; 5]);

/// Density, bulk velocity and temperature.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Gas {
    pub density: f64,
    pub velocity: [f64; 3],
    pub temperature: f64,
}
