//! The solver's units, and the one place that converts SI to them.
//!
//! The solver works in any consistent units, with the temperature as an energy for each unit of mass.
//! An SI case is therefore solved in SI. Only its temperatures and its counts of molecules are
//! converted, by the mass of a molecule.

/// In J/K.
pub const BOLTZMANN: f64 = 1.380649e-23;
/// In C, and in F/m.
pub(super) const ELEMENTARY_CHARGE: f64 = 1.602176634e-19;
const PERMITTIVITY: f64 = 8.8541878188e-12;

/// A bare temperature below the first of these is far more often in another unit than in kelvin, and
/// below the second it may well be.
pub const DOUBTFUL_KELVIN: [f64; 2] = [50.0, 101.0];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Units {
    #[default]
    Dimensionless,
    /// With the mass of a molecule.
    Si(f64),
    /// Dimensionless, for a molecule of this many reference masses.
    Relative(f64),
}

impl Units {
    pub fn is_si(self) -> bool {
        matches!(self, Self::Si(_))
    }

    /// The solver's density for a unit number density.
    pub fn mass(self) -> f64 {
        if let Self::Si(mass) | Self::Relative(mass) = self { mass } else { 1.0 }
    }

    /// The solver's temperature for one of the user's degrees.
    pub fn gas_constant(self) -> f64 {
        (if self.is_si() { BOLTZMANN } else { 1.0 }) / self.mass()
    }

    /// The solver's field or potential for one of the user's. Its square is twice an energy density.
    pub fn field(self) -> f64 {
        if self.is_si() { PERMITTIVITY.sqrt() } else { 1.0 }
    }

    /// The solver's charge for an elementary one.
    pub fn charge(self) -> f64 {
        if self.is_si() { ELEMENTARY_CHARGE / self.field() } else { 1.0 }
    }

    /// The user's temperature for one of the solver's.
    pub fn degrees(self, temperature: f64) -> f64 {
        temperature / self.gas_constant()
    }

    /// " m/s" for `velocity`, to follow a number in a message. Empty without units.
    pub fn suffix(self, quantity: &str) -> String {
        unit_of(quantity).filter(|_| self.is_si()).map_or(String::new(), |unit| format!(" {unit}"))
    }
}

/// The SI unit of a dataset of a snapshot, as UDUNITS and xarray write it.
pub fn unit_of(name: &str) -> Option<&'static str> {
    const UNITS: [(&str, &str); 19] = [
        ("energy_spectrum", "m-2 s-1 eV-1"),
        ("energy", "eV"),
        ("electric_field", "V/m"),
        ("potential", "V"),
        ("number_density", "m-3"),
        ("density", "kg m-3"),
        ("temperature", "K"),
        ("velocity", "m/s"),
        ("pressure", "Pa"),
        ("shear", "Pa"),
        ("heat_flux", "W m-2"),
        ("impingement_rate", "m-2 s-1"),
        ("distribution_rotational", "J s3 m-6"),
        ("distribution", "kg s3 m-6"),
        ("mean_free_path", "m"),
        ("knudsen", "1"),
        ("time", "s"),
        ("volume", "m3"),
        ("area", "m2"),
    ];
    match name {
        "x" | "y" | "z" => Some("m"),
        "vx" | "vy" | "vz" => Some("m/s"),
        _ if ["vx_", "vy_", "vz_"].iter().any(|axis| name.starts_with(axis)) => Some("m/s"),
        _ => {
            UNITS.into_iter().find(|(quantity, _)| name.starts_with(quantity)).map(|(_, unit)| unit)
        }
    }
}
