//! The units that users write, in a case or in the head of a table.

use super::units::{BOLTZMANN, ELEMENTARY_CHARGE};

/// What a unit measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dimension {
    Pressure,
    Temperature,
    Length,
    Time,
    Velocity,
    Mass,
    Density,
    NumberDensity,
    Viscosity,
    Acceleration,
    Potential,
    VolumeFlow,
    /// A flow of gas, as its mass, its pressure times its volume, or its molecules.
    MassFlow,
    Throughput,
    MoleculeFlow,
    /// The same through a unit area.
    MassFlux,
    ThroughputFlux,
    MoleculeFlux,
}

impl Dimension {
    pub fn name(self) -> &'static str {
        match self {
            Self::Pressure => "pressure",
            Self::Temperature => "temperature",
            Self::Length => "length",
            Self::Time => "time",
            Self::Velocity => "velocity",
            Self::Mass => "mass",
            Self::Density => "density",
            Self::NumberDensity => "number density",
            Self::Viscosity => "viscosity",
            Self::Acceleration => "acceleration",
            Self::Potential => "voltage",
            Self::VolumeFlow => "volume flow",
            Self::MassFlow | Self::Throughput | Self::MoleculeFlow => "gas flow",
            Self::MassFlux | Self::ThroughputFlux | Self::MoleculeFlux => {
                "gas flow from a unit area"
            }
        }
    }

    /// Its SI unit.
    pub fn symbol(self) -> &'static str {
        self.unit_names()[0]
    }

    /// One spelling of each of its units.
    pub fn unit_names(self) -> Vec<&'static str> {
        KNOWN
            .iter()
            .chain(OF_CASES)
            .filter(|(_, unit)| unit.dimension == self)
            .map(|(names, _)| names[0])
            .collect()
    }
}

/// A unit that users write.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub dimension: Dimension,
    /// In the SI unit, as is its zero.
    pub size: f64,
    pub zero: f64,
}

const TORR: f64 = 133.322_368;

/// The molecules in a standard cubic centimetre, and what that is.
const STANDARD: f64 = 101_325e-6 / (BOLTZMANN * 273.15);
pub const STANDARD_CONDITIONS: &str = "sccm and slm count gas at 0 degC and 101325 Pa";

const fn unit(dimension: Dimension, size: f64) -> Unit {
    Unit { dimension, size, zero: 0.0 }
}

/// The first of each dimension is its SI unit.
const KNOWN: &[(&[&str], Unit)] = {
    use Dimension::*;
    const CELSIUS: Unit = Unit { dimension: Temperature, size: 1.0, zero: 273.15 };
    const FAHRENHEIT: Unit =
        Unit { dimension: Temperature, size: 5.0 / 9.0, zero: 459.67 * 5.0 / 9.0 };
    &[
        (&["Pa", "pascal", "N/m2", "Nm-2"], unit(Pressure, 1.0)),
        (&["mPa"], unit(Pressure, 1e-3)),
        (&["mbar", "hPa", "millibar"], unit(Pressure, 1e2)),
        (&["kPa"], unit(Pressure, 1e3)),
        (&["MPa"], unit(Pressure, 1e6)),
        (&["ubar", "dyn/cm2"], unit(Pressure, 0.1)),
        (&["bar"], unit(Pressure, 1e5)),
        (&["atm"], unit(Pressure, 101_325.0)),
        (&["Torr", "mmHg"], unit(Pressure, TORR)),
        (&["mTorr"], unit(Pressure, 1e-3 * TORR)),
        (&["psi", "psia"], unit(Pressure, 6_894.757_293)),
        (&["K", "kelvin", "°K", "degK"], unit(Temperature, 1.0)),
        (&["C", "°C", "degC", "celsius", "℃"], CELSIUS),
        (&["F", "°F", "degF", "fahrenheit"], FAHRENHEIT),
        (&["eV"], unit(Temperature, ELEMENTARY_CHARGE / BOLTZMANN)),
        (&["m", "metre", "metres", "meter", "meters"], unit(Length, 1.0)),
        (&["km"], unit(Length, 1e3)),
        (&["cm"], unit(Length, 1e-2)),
        (&["mm", "millimetres", "millimeters"], unit(Length, 1e-3)),
        (&["um", "micron", "microns"], unit(Length, 1e-6)),
        (&["nm"], unit(Length, 1e-9)),
        (&["in", "inch", "inches"], unit(Length, 0.0254)),
        (&["ft"], unit(Length, 0.3048)),
        (&["s"], unit(Time, 1.0)),
        (&["ms"], unit(Time, 1e-3)),
        (&["us"], unit(Time, 1e-6)),
        (&["ns"], unit(Time, 1e-9)),
        (&["m/s", "ms-1", "m/sec", "mps"], unit(Velocity, 1.0)),
        (&["km/s", "kms-1"], unit(Velocity, 1e3)),
        (&["cm/s", "cms-1"], unit(Velocity, 1e-2)),
        (&["mm/s", "mms-1"], unit(Velocity, 1e-3)),
        (&["km/h"], unit(Velocity, 1.0 / 3.6)),
        (&["ft/s"], unit(Velocity, 0.3048)),
        (&["kg"], unit(Mass, 1.0)),
        (&["amu", "u", "g/mol"], unit(Mass, 1.660_539_07e-27)),
        (&["kg/m3", "kgm-3", "g/L"], unit(Density, 1.0)),
        (&["g/m3", "gm-3"], unit(Density, 1e-3)),
        (&["g/cm3", "gcm-3", "g/cc"], unit(Density, 1e3)),
        (&["m-3", "/m3", "1/m3", "#/m3"], unit(NumberDensity, 1.0)),
        (&["cm-3", "/cm3", "1/cm3", "#/cm3"], unit(NumberDensity, 1e6)),
    ]
};

/// No column of a table has these, and some would be read into its name.
const OF_CASES: &[(&[&str], Unit)] = {
    use Dimension::*;
    &[
        (&["pm"], unit(Length, 1e-12)),
        (&["angstrom", "Å"], unit(Length, 1e-10)),
        (&["ps"], unit(Time, 1e-12)),
        (&["min"], unit(Time, 60.0)),
        (&["h"], unit(Time, 3600.0)),
        (&["Pa s"], unit(Viscosity, 1.0)),
        (&["mPa s", "cP"], unit(Viscosity, 1e-3)),
        (&["uPa s"], unit(Viscosity, 1e-6)),
        (&["m/s2", "m s-2"], unit(Acceleration, 1.0)),
        (&["V"], unit(Potential, 1.0)),
        (&["kV"], unit(Potential, 1e3)),
        (&["m3/s"], unit(VolumeFlow, 1.0)),
        (&["l/s"], unit(VolumeFlow, 1e-3)),
        (&["l/min"], unit(VolumeFlow, 1e-3 / 60.0)),
        (&["m3/h"], unit(VolumeFlow, 1.0 / 3600.0)),
        (&["cm3/s", "cc/s", "ml/s"], unit(VolumeFlow, 1e-6)),
        (&["cfm"], unit(VolumeFlow, 0.028_316_846_592 / 60.0)),
        (&["kg/s"], unit(MassFlow, 1.0)),
        (&["g/s"], unit(MassFlow, 1e-3)),
        (&["mg/s"], unit(MassFlow, 1e-6)),
        (&["g/min"], unit(MassFlow, 1e-3 / 60.0)),
        (&["g/h"], unit(MassFlow, 1e-3 / 3600.0)),
        (&["kg/h"], unit(MassFlow, 1.0 / 3600.0)),
        (&["Pa m3/s"], unit(Throughput, 1.0)),
        (&["Pa l/s"], unit(Throughput, 1e-3)),
        (&["mbar l/s", "hPa l/s"], unit(Throughput, 0.1)),
        (&["Torr l/s"], unit(Throughput, 1e-3 * TORR)),
        (&["1/s", "/s", "s-1"], unit(MoleculeFlow, 1.0)),
        (&["sccm"], unit(MoleculeFlow, STANDARD / 60.0)),
        (&["slm", "slpm"], unit(MoleculeFlow, 1e3 * STANDARD / 60.0)),
        (&["mol/s"], unit(MoleculeFlow, 6.022_140_76e23)),
        (&["kg/m2/s", "kg/s/m2", "kg m-2 s-1"], unit(MassFlux, 1.0)),
        (&["g/cm2/s", "g/s/cm2"], unit(MassFlux, 10.0)),
        (&["Pa m/s", "Pa m3/s/m2"], unit(ThroughputFlux, 1.0)),
        (&["mbar l/s/cm2", "mbar l/(s cm2)", "mbar l/cm2/s"], unit(ThroughputFlux, 1e3)),
        (&["mbar l/s/m2"], unit(ThroughputFlux, 0.1)),
        (&["Torr l/s/cm2", "Torr l/(s cm2)"], unit(ThroughputFlux, 10.0 * TORR)),
        (&["1/m2/s", "/m2/s", "m-2 s-1"], unit(MoleculeFlux, 1.0)),
        (&["1/cm2/s", "/cm2/s", "cm-2 s-1"], unit(MoleculeFlux, 1e4)),
    ]
};

/// `kg m⁻³` and `kg·m^-3` are `kgm-3`, and `m_s` and `m_per_s` are `m/s`.
fn plain(word: &str) -> String {
    let word = word.replace("**", "").replace("per_", "/").replace("_/", "/").replace("_m-", "m-");
    let letter = |c: char| match c {
        '^' | '*' | '·' | '⋅' | '{' | '}' => None,
        'µ' | 'μ' => Some('u'),
        '⁻' | '−' => Some('-'),
        '¹' => Some('1'),
        '²' => Some('2'),
        '³' => Some('3'),
        'º' => Some('°'),
        '_' => Some('/'),
        _ => (!c.is_whitespace()).then_some(c),
    };
    word.chars().filter_map(letter).collect()
}

impl Unit {
    /// In a table.
    pub fn named(word: &str) -> Option<Self> {
        Self::among(KNOWN.iter(), word)
    }

    pub(super) fn of_case(word: &str) -> Option<Self> {
        // Catalogues also write `Pa.m3/s`, `Torr-L/sec` and `mbar l s-1`.
        let joined =
            plain(&word.replace("sec", "s").replace('.', "").replace("-L", "L").replace("-l", "l"));
        let divided = joined.strip_suffix("s-1").map(|flow| format!("{flow}/s"));
        let find = |word: &str| Self::among(KNOWN.iter().chain(OF_CASES), word);
        find(word).or_else(|| find(&joined)).or_else(|| find(&divided?))
    }

    /// Capitals matter only between units that differ in nothing else, as mPa and MPa do.
    fn among<'a>(
        units: impl Iterator<Item = &'a (&'a [&'a str], Self)> + Clone,
        word: &str,
    ) -> Option<Self> {
        let word = plain(word);
        let sole = |same: fn(&str, &str) -> bool| {
            let is_it = |name: &&str| same(&plain(name), &word);
            let mut found = units.clone().filter(|(names, _)| names.iter().any(is_it));
            found.next().filter(|_| found.next().is_none()).map(|&(_, unit)| unit)
        };
        sole(|a, b| a == b).or_else(|| sole(str::eq_ignore_ascii_case))
    }

    pub fn to_si(self, value: f64) -> f64 {
        value * self.size + self.zero
    }
}
