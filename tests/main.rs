//! The tests of the whole program. They are one binary, which builds once and keeps every core busy.

mod accuracy;
mod bad_input;
mod case_file;
mod cases;
mod cluster;
mod common;
mod conservation;
mod defaults;
mod gases;
mod kernel;
mod layout;
mod manual;
mod meshes;
mod micro_macro;
mod open_sides;
mod plasma;
mod plot;
mod ranks;
mod real_gases;
mod reference;
mod savings;
mod settling;
mod steady;
mod stiffness;
mod two_dimensions;
mod walls;
