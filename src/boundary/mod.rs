//! Boundary conditions: one file each, behind one trait.

mod condition;
mod face;
mod inflow;
mod outflow;
mod pressure;
mod specular;
mod vacuum;
mod wall;

pub use condition::{Beyond, Condition};
pub use face::{Face, Scratch};
pub use inflow::Inflow;
pub use outflow::Outflow;
pub use pressure::Pressure;
pub use specular::Specular;
pub use vacuum::Vacuum;
pub use wall::Wall;
