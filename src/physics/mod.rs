//! The molecules, and what acts on them between the boundaries: collisions, forces and the electric field.

mod charge_exchange;
pub mod collision;
mod electrons;
mod electrostatics;
mod exchange;
mod field;
pub mod force;
pub mod gases;
mod scattering;
mod source;
mod species;
mod viscosity;

pub use charge_exchange::{ChargeExchange, ChargeExchangeKeys};
pub use electrons::{BoltzmannElectrons, ElectronKeys};
pub use electrostatics::{Electrostatics, Ends, FieldKeys};
pub use exchange::{BySpecies, Each, Exchange, Friction, Partner};
pub use field::{Field, MassRate};
pub use scattering::{Scattering, Softness};
pub use source::{Source, SourceKeys};
pub use species::{Species, SpeciesKeys, UNITS, is_plasma};
