//! An opening beside a cell of many free paths.
//!
//! A Maxwellian that enters at the thermal speed would hold the temperature and the tangential velocity of the
//! gas like a wall, and would turn its heat flux into a jump of pressure. So it keeps its own normal stress and
//! normal velocity, and otherwise follows the gas inside as far as the [grip](Surface::grip) is slack.

use std::f64::consts::TAU;

use super::surface::{Scratch, Surface};
use crate::mesh::{difference, dot};
use crate::velocity::{Conserved, Fluxes, Primitive};

/// Gas that enters fast is held to its direction by this many times more, for a static pressure does not
/// resist a jet.
const STEERING: f64 = 10.0;

impl Surface<'_> {
    /// Lets in the gas `outside`, where `f` has these `moments`, and the pressure `within` in the terms of that gas.
    pub fn ease(
        &self,
        outside: Primitive,
        (moments, within): (Conserved, f64),
        scratch: &mut Scratch,
        f: &mut [f64],
    ) {
        let (grid, normal, Scratch { maxwellian, values: [entering, _], .. }) =
            (self.grid, self.face.normal, scratch);
        let (slack, carried) = (1.0 - self.grip, 1.0 - self.grip.powi(2));
        maxwellian.set(grid, moments, true);
        maxwellian.deviation(grid, f, entering);
        let (inside, stress) = (maxwellian.gas(), Fluxes::along(grid, entering, normal).momentum());
        entering.iter_mut().for_each(|deviation| *deviation *= carried);

        // Those that enter carry no shear, as those of a Maxwellian do not.
        let friction = 2.0 * inside.density * (inside.temperature / TAU).sqrt();
        let slip = difference(inside.velocity, outside.velocity);
        let inward = (-dot(inside.velocity, normal)).max(0.0);
        let convected = (TAU * inward * inward / inside.temperature / self.grip.powi(2)).min(1.0);
        let held = (self.grip * (1.0 + STEERING * convected)).min(1.0);
        let shift = [0, 1, 2]
            .map(|axis| (1.0 - held) * slip[axis] + (1.0 - held * held) * stress[axis] / friction);
        let temperature = outside.temperature + slack * (maxwellian.width() - outside.temperature);
        let pressure = outside.density * outside.temperature;
        // The face has the mean of what enters and what leaves. It must have the given stress however the
        // pressures of the cells alternate, so the excess of those that leave is taken from those that enter.
        let excess = within + dot(stress, normal) - pressure;
        let lack = carried * (dot(stress, normal) + excess);
        let gas = Primitive {
            density: (pressure - lack).max(0.5 * pressure).min(2.0 * pressure) / temperature,
            velocity: [0, 1, 2].map(|axis| {
                outside.velocity[axis] + shift[axis] - dot(shift, normal) * normal[axis]
            }),
            temperature,
        };
        maxwellian.sample(grid, gas);
        maxwellian.add_to(grid, 1.0, entering);
        self.mix_entering(f, 0.0, 1.0, entering);
    }
}
