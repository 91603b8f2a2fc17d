//! The steady method.

mod bad_input;
mod cases;
mod closed;
mod commands;
mod dense;
mod errors;
mod flows;
mod hard;
mod plates;
mod ranks;
mod refinement;
mod restarts;
mod root;
mod tolerance;
