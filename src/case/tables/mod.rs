//! Reads the tables of a case into typed settings.

mod apertures;
mod boundary;
mod collision;
mod domain;
mod entries;
mod given;
mod initial;
mod joints;
mod mesh_file;
mod mixture;
mod output;
mod problem;
mod reading;
mod schedule;
mod symmetry;
mod velocity;
mod velocity_set;

pub use boundary::SideKeys;
pub use collision::CollisionKeys;
pub use domain::DomainKeys;
pub use given::Given;
pub use initial::{InitialFile, InitialKeys};
pub use mesh_file::MeshFile;
pub use output::{Output, OutputKeys, Probe};
pub use problem::Reading;
pub use reading::read_problem;
pub use schedule::{SteadyKeys, Step, Time, TimeKeys};
pub use velocity::VelocityKeys;
