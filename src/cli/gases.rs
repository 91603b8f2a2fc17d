//! `kinetic-hpc gases`: the built-in table.

use super::console::say;
use crate::physics::gases::{GASES, REFERENCE_TEMPERATURE, SOURCE};
use crate::physics::vhs_viscosity;

pub fn gases() {
    say(format_args!(
        "{:<15}{:>12}{:>13}{:>8}{:>17}{:>16}",
        "name", "mass, kg", "diameter, m", "omega", "viscosity, Pa s", "rotational_dof"
    ));
    for gas in GASES {
        let viscosity = vhs_viscosity(gas.mass, gas.diameter, gas.omega, REFERENCE_TEMPERATURE);
        let full = if gas.full_name == gas.name { "" } else { gas.full_name };
        say(format_args!(
            "{:<5}{full:<10}{:>12.3e}{:>13.3e}{:>8.3}{viscosity:>17.3e}{:>16}",
            gas.name, gas.mass, gas.diameter, gas.omega, gas.rotational_dof
        ));
    }
    say(format_args!("\n{}", SOURCE.replace(". The", ".\nThe")));
}
