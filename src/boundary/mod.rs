//! Boundary conditions: one file each, behind one trait.

mod cercignani_lampis;
mod condition;
mod easing;
mod exchange;
mod kernel;
mod likelihoods;
mod matching;
mod meter;
mod opening;
mod passage;
mod reflection;
mod side;
mod surface;
#[cfg(test)]
mod tests;

#[cfg(test)]
pub use condition::Condition;
pub use condition::{Beyond, Boundary, RegistryEntry};
pub use exchange::arrival_speed;
pub use meter::Meter;
pub use opening::{Ambient, Aperture, hydraulic_size};
pub use side::Side;
pub use surface::{Scratch, Surface};
pub use vacuum::absorber;

crate::keys::registry! {
    outflow,
    specular,
    wall,
    inflow,
    pressure,
    reservoir,
    vacuum,
    mass_flow,
    pump,
    #[cfg(test)]
    #[path = "../../docs/extending/evaporation.rs"]
    evaporation,
}
