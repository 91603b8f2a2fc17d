//! The hybrid flux: upwind where a cell spans few free paths, and central where it spans many.
//!
//! With s the speed along the normal, the flux between the values `L` and `R` on a face is
//! `s (1 + beta s) (L + R)/2 - theta |s| (R - L)/2`. Upwinding has `theta = 1`, and acts on a jump as a
//! diffusivity of `theta d sqrt(T / 2 pi)` between centres `d` apart. Theta falls until that is no more than
//! the gas's own, or than the `u d / 2` of upwind convection. Beta then ties the pressures of neighbours
//! together, as Rhie and Chow (1983) do.

use std::f64::consts::TAU;

use super::stencils::{Beyond, Link, Stencils};
use super::surroundings::Surroundings;
use crate::mesh::{Point, dot};

/// For an implicit solver, which no step limits. Without it, a pressure that alternates from cell to cell would
/// outgrow that which drives a creeping flow, as the Knudsen number falls.
pub const TIGHTENING: f64 = 0.01;

/// The weights of the flux through one face.
#[derive(Clone, Copy, Debug)]
pub struct Dissipation {
    /// Theta.
    pub upwinding: f64,
    /// The kappa of van Leer's reconstruction: 0 is Fromm's, and 1/2 is QUICK.
    pub kappa: f64,
    /// Beta, and its derivative by the jump of the pressure that it was found for.
    pub shift: f64,
    pub mobility: f64,
}

/// Theta in a smooth flow of this kinematic viscosity, speed across the face and `p / rho`. It is not
/// limited to one.
pub fn smooth_upwinding(viscosity: f64, crossing: f64, temperature: f64, distance: f64) -> f64 {
    (TAU * ((viscosity / distance).powi(2) + (0.5 * crossing).powi(2)) / temperature).sqrt()
}

/// Theta of the fluid as a whole, between two cells this far apart. A wall has one cell for both.
pub fn upwinding(cells: [&Surroundings; 2], normal: Point, distance: f64) -> f64 {
    let mean = |of: &dyn Fn(&Surroundings) -> f64| 0.5 * (of(cells[0]) + of(cells[1]));
    let crossing = mean(&|cell| dot(cell.fluid.velocity, normal).powi(2)).sqrt();
    let temperature = mean(&|cell| cell.fluid.pressure) / mean(&|cell| cell.fluid.density);
    let smooth =
        smooth_upwinding(mean(&|cell| cell.fluid.viscosity), crossing, temperature, distance);
    let square = smooth * smooth + mean(&|cell| cell.shock.powi(2));
    if square < 1.0 { square.sqrt() } else { 1.0 }
}

impl Dissipation {
    pub const UPWIND: Self = Self { upwinding: 1.0, kappa: 0.0, shift: 0.0, mobility: 0.0 };

    /// `slopes` gives the surroundings and the limiter of a slope, and `pressure` that of a source.
    pub fn new(
        stencils: &Stencils,
        link: &Link,
        slopes: impl Fn(usize) -> (Surroundings, f64),
        pressure: impl Fn(usize) -> f64,
    ) -> Self {
        let Beyond::Cell(other, _) = link.beyond else { return Self::UPWIND };
        let [(first, near), (second, far)] = [link.cell, other].map(slopes);
        let common = upwinding([&first, &second], link.face.normal, link.distance());
        if common == 1.0 {
            return Self::UPWIND;
        }
        let mean = |of: fn(&Surroundings) -> f64| 0.5 * (of(&first) + of(&second));
        let (density, temperature) =
            (mean(|cell| cell.fluid.density), mean(|cell| cell.temperature));
        let (thermal, kappa) = (mean(|cell| cell.fluid.pressure) / density, 0.5 * (1.0 - common));
        let mut pressures = [0.0; 2];
        stencils.sides(link, [near, far], kappa, |side, terms| {
            pressures[side] = terms.iter().map(|&(source, weight)| weight * pressure(source)).sum()
        });
        let [left, right] = pressures;
        // The square of the face's impedance, over the density: viscous, by Bernoulli's law across a large
        // jump, and acoustic. The last keeps the coupling slow enough for an explicit step.
        let square = (0.5 * mean(|cell| cell.drag) * link.distance()).powi(2)
            + (2.0 * (right - left) / density).powi(2) / thermal
            + thermal * (common / first.tightening.max(second.tightening)).min(1.0).powi(2);
        let mobility = (common - 1.0) / (2.0 * density * square.sqrt() * temperature);
        Self {
            // A heavy species needs more of it, to be convected upwind.
            upwinding: (common * (thermal / temperature).sqrt().max(1.0)).min(1.0),
            kappa,
            shift: mobility * (right - left),
            mobility,
        }
    }

    pub fn is_upwind(&self) -> bool {
        self.upwinding == 1.0 && self.shift == 0.0
    }
}
