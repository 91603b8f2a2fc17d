//! The steady method.

#[path = "../common/mod.rs"]
mod common;
#[allow(dead_code)]
#[path = "../meshes/gmsh.rs"]
mod gmsh;
#[allow(dead_code)]
#[path = "../cluster/live.rs"]
mod live;

mod bad_input;
mod cases;
mod closed;
mod commands;
mod flows;
mod plates;
mod ranks;
mod restarts;
mod root;
mod tolerance;
