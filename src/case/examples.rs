//! The cases that are built into the program.

/// The names and texts of all of cases/*.toml, sorted.
pub const EXAMPLES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

/// The file names and texts of their meshes, and of the drawings that those are made from.
pub const MESH_FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/meshes.rs"));
