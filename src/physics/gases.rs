//! The built-in gases.

/// Where the table is from.
pub const SOURCE: &str = "Variable hard spheres at 273 K, from G. A. Bird, Molecular Gas Dynamics \
                          and the Direct Simulation of Gas Flows (1994), read from \
                          transcriptions. The diameters are good to about 0.01e-10 m. Air is 79% \
                          N2 and 21% O2, averaged into one gas.";

/// Of the table, in kelvin.
pub const REFERENCE_TEMPERATURE: f64 = 273.0;

/// In kg (CODATA 2022).
pub const ELECTRON_MASS: f64 = 9.109_383_713_9e-31;

/// The share by which the power law of a viscosity may be off without a warning.
pub const TRUSTED_ERROR: f64 = 0.05;

/// In SI units.
#[derive(Clone, Copy, Debug)]
pub struct Molecule {
    pub name: &'static str,
    pub full_name: &'static str,
    pub mass: f64,
    pub diameter: f64,
    pub omega: f64,
    /// The exponent of its scattering law as a variable soft sphere.
    pub alpha: f64,
    pub rotational_dof: usize,
    /// The quantum of its vibration over Boltzmann's constant.
    pub vibration: f64,
}

const fn atom(
    name: &'static str,
    full_name: &'static str,
    [mass, diameter, omega, alpha]: [f64; 4],
) -> Molecule {
    Molecule {
        name,
        full_name,
        mass,
        diameter,
        omega,
        alpha,
        rotational_dof: 0,
        vibration: f64::INFINITY,
    }
}

const fn diatomic(
    name: &'static str,
    full_name: &'static str,
    values: [f64; 4],
    vibration: f64,
) -> Molecule {
    Molecule { rotational_dof: 2, vibration, ..atom(name, full_name, values) }
}

pub const GASES: [Molecule; 8] = [
    atom("He", "helium", [6.65e-27, 2.33e-10, 0.66, 1.26]),
    atom("Ne", "neon", [33.5e-27, 2.76e-10, 0.66, 1.31]),
    atom("Ar", "argon", [66.3e-27, 4.17e-10, 0.81, 1.40]),
    atom("Kr", "krypton", [139.1e-27, 4.77e-10, 0.80, 1.32]),
    atom("Xe", "xenon", [218e-27, 5.73e-10, 0.85, 1.44]),
    diatomic("N2", "nitrogen", [46.5e-27, 4.17e-10, 0.74, 1.36], 3371.0),
    diatomic("O2", "oxygen", [53.12e-27, 4.07e-10, 0.77, 1.40], 2256.0),
    diatomic("air", "air", [47.8902e-27, 4.149e-10, 0.7463, 1.368], 3000.0),
];
