//! Commands and progress.

mod arguments;
mod bench;
mod check;
mod console;
mod converge;
mod entry;
mod example;
mod execution;
mod gases;
mod input;
mod loads;
mod nodes;
mod plot;
mod regime;
mod report;
mod solve;
mod summary;
mod sweep;
mod threads;

pub use entry::main;
