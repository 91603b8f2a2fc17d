//! Collision models: one file each, behind one trait.

mod bridge;
pub mod coulomb;
mod gauge;
mod medium;
mod model;
mod operator;
mod pair;
mod power_law;
mod rotation;
pub mod spectral;

pub use gauge::{Gauge, Probe, relative_velocity};
pub use medium::Medium;
pub use model::{Beta, Collision, Model, Penalty, Precision, RegistryEntry, Usage};
pub use operator::Operator;
pub use pair::Pair;
pub use rotation::Rotating;

crate::keys::registry! {
    boltzmann,
    landau,
    bgk,
    es_bgk,
    shakhov,
    #[cfg(test)]
    #[path = "../../../docs/extending/constant_rate.rs"]
    constant_rate,
}
