//! What any part of the program needs to read its own keys of the case file.
//!
//! A table's keys are the fields of a struct that derives `Deserialize` (`declared`). They stand
//! for places in a tree that remembers where each value was written (`document`), which `--set`
//! has edited (`overrides`). Reading one (`reader`) checks it, and records it as it will be run
//! (`resolved`).

mod declared;
mod document;
mod entry;
mod fault;
mod formula;
mod gas;
pub mod overrides;
mod path;
mod quantities;
mod reader;
mod resolved;
mod sampling;
mod species;
mod spellings;
mod syntax;
mod temperature;
mod units;

pub use declared::{Key, NoKeys, declaration, names};
pub use document::{Member, Node, Value};
pub use entry::{Entry, Rule, Table};
pub use fault::{Checked, Fault, Inputs, Source};
pub use formula::{Formula, Scope};
pub use gas::{Amount, DENSITY, at_all};
pub use path::{header, quoted};
pub use quantities::{FLOWS, FLUXES, convert_units};
pub use reader::Reader;
pub use resolved::{Record, Setting};
pub use sampling::{Places, Sampler};
pub use species::{NamedSpecies, SpeciesList, is_by_species};
pub use spellings::{Dimension, STANDARD_CONDITIONS, Unit};
pub use units::{BOLTZMANN, DOUBTFUL_KELVIN, Units, unit_of};

/// Declares a module for each name, and lists their `ENTRY`s as `REGISTRY`. A new collision model,
/// boundary condition or force then needs one line outside its own file.
macro_rules! registry {
    ($($(#[cfg($only:meta)] #[path = $path:literal])? $name:ident,)*) => {
        $($(#[cfg($only)] #[path = $path])? mod $name;)*
        pub const REGISTRY: &[RegistryEntry] = &[$($(#[cfg($only)])? $name::ENTRY),*];
    };
}
pub(crate) use registry;
