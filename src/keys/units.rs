//! The units of a case, and the one place that converts them.
//!
//! The solver works in any consistent units, with the temperature as an energy for each unit of mass.
//! An SI case is therefore solved in SI. Only its temperatures and its counts of molecules are
//! converted, by the mass of a molecule.

use crate::text::rounded;

/// In J/K.
pub const BOLTZMANN: f64 = 1.380649e-23;
/// In C, and in F/m.
const ELEMENTARY_CHARGE: f64 = 1.602176634e-19;
const PERMITTIVITY: f64 = 8.8541878188e-12;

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
    const UNITS: [(&str, &str); 16] = [
        ("electric_field", "V/m"),
        ("potential", "V"),
        ("number_density", "m-3"),
        ("density", "kg m-3"),
        ("temperature", "K"),
        ("velocity", "m/s"),
        ("pressure", "Pa"),
        ("shear", "Pa"),
        ("heat_flux", "W m-2"),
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

/// What to write in place of a number with a unit, such as "50 mbar".
pub(super) fn advice(text: &str) -> Option<String> {
    // Each with its size in the SI unit, that unit, and where its zero is.
    const KNOWN: [(&[&str], f64, &str, f64); 26] = [
        (&["Pa"], 1.0, "Pa", 0.0),
        (&["mPa"], 1e-3, "Pa", 0.0),
        (&["hPa", "mbar"], 1e2, "Pa", 0.0),
        (&["kPa"], 1e3, "Pa", 0.0),
        (&["MPa"], 1e6, "Pa", 0.0),
        (&["bar"], 1e5, "Pa", 0.0),
        (&["atm"], 101_325.0, "Pa", 0.0),
        (&["Torr", "mmHg"], 133.322_368, "Pa", 0.0),
        (&["mTorr"], 0.133_322_368, "Pa", 0.0),
        (&["K", "kelvin"], 1.0, "K", 0.0),
        (&["C", "°C", "degC", "celsius"], 1.0, "K", 273.15),
        (&["m"], 1.0, "m", 0.0),
        (&["cm"], 1e-2, "m", 0.0),
        (&["mm"], 1e-3, "m", 0.0),
        (&["um", "µm", "μm"], 1e-6, "m", 0.0),
        (&["nm"], 1e-9, "m", 0.0),
        (&["s"], 1.0, "s", 0.0),
        (&["ms"], 1e-3, "s", 0.0),
        (&["us", "µs", "μs"], 1e-6, "s", 0.0),
        (&["ns"], 1e-9, "s", 0.0),
        (&["m/s"], 1.0, "m/s", 0.0),
        (&["km/s"], 1e3, "m/s", 0.0),
        (&["kg"], 1.0, "kg", 0.0),
        (&["amu", "u", "g/mol"], 1.660_539_07e-27, "kg", 0.0),
        (&["kg/m3", "kg/m^3", "kg/m³"], 1.0, "kg/m³", 0.0),
        (&["m-3", "m^-3", "/m3", "/m^3", "/m³"], 1.0, "m⁻³", 0.0),
    ];
    let text = text.trim();
    let mut cuts = text.char_indices().rev().map(|(cut, _)| text.split_at(cut));
    let (number, word) =
        cuts.find_map(|(number, word)| Some((number.trim().parse::<f64>().ok()?, word.trim())))?;
    let find = |same: fn(&str, &str) -> bool| {
        KNOWN.iter().find(|(names, ..)| names.iter().any(|name| same(name, word)))
    };
    let (_, size, unit, zero) = find(|a, b| a == b).or_else(|| find(str::eq_ignore_ascii_case))?;
    let value = rounded(number * size + zero);
    Some(format!(
        "has a unit: write {value}, without quotes, which under units = \"si\" is in {unit}"
    ))
}
