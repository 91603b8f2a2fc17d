//! Whether a solution that marches in time has become steady.

mod decay;
mod mark;
mod sample;

pub use decay::{Sides, collision_frequency, numerical_damping};
pub use mark::{INTERVAL, Mark, shortfall};
pub use sample::Uniform;
