//! SI units, the table of gases, rotation, and velocity grids that are chosen for the case.

mod bad_input;
mod grids;
mod rotation;
mod units;

const BOLTZMANN: f64 = 1.380649e-23;

/// The name, mass, diameter and omega of each gas (Bird 1994).
type Gas = (&'static str, f64, f64, f64);

const ARGON: Gas = ("Ar", 66.3e-27, 4.17e-10, 0.81);
const NITROGEN: Gas = ("N2", 46.5e-27, 4.17e-10, 0.74);

fn viscosity((_, mass, diameter, omega): Gas, kelvin: f64) -> f64 {
    let pi = std::f64::consts::PI;
    15.0 * (pi * mass * BOLTZMANN * 273.0).sqrt() * (kelvin / 273.0).powf(omega)
        / (2.0 * (5.0 - 2.0 * omega) * (7.0 - 2.0 * omega) * pi * diameter * diameter)
}

/// A gas between plates 1 mm apart, at Knudsen number 0.1 if it is argon.
const PLATES: &str = r#"
units = "si"
domain = { x = [0, 1e-3], cells = 20, spacing = "1 + 4*sin(pi*x/1e-3)" }
species = [{ name = "Ar" }]
collision = { model = "shakhov" }
initial = { number_density = 1.294384e22, temperature = 273 }
scheme = { method = "steady" }
[boundary]
left = { type = "wall", temperature = 263 }
right = { type = "wall", temperature = 283 }
"#;
