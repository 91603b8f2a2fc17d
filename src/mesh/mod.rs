//! Cells, faces and named boundaries: boxes, and meshes from Gmsh.

mod adapt;
mod cartesian;
mod element;
mod face;
mod flight;
mod geometry;
mod gmsh;
mod probe;
mod revolution;
mod shares;
mod subdomain;
mod unstructured;

pub use adapt::Related;
pub use cartesian::{Cartesian, SIDE_NAMES};
pub use element::Shape;
pub use face::{AXES, Across, Face, Point, axis_of, cross, difference, dot};
pub use flight::{Gate, exit};
pub use geometry::Mesh;
#[cfg(test)]
pub use gmsh::Name;
pub use gmsh::Source as GmshSource;
pub use subdomain::{CellFace, Subdomain};
pub use unstructured::{DEFAULT_BOUNDARY, Findings, Plate, Ungrouped, Unstructured};
