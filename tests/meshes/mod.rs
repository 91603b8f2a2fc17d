//! Gmsh meshes, stretched and 3D boxes, their boundaries and outputs, forces, and starts from a file.

mod accuracy;
mod bad_input;
mod boxes;
mod bundled;
mod conservation;
mod forces;
mod ranks;
mod sameness;
mod stability;
mod start;
mod walls;
