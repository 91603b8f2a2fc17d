//! Commands and progress.

mod arguments;
mod bench;
mod check;
mod console;
mod converge;
mod entry;
mod example;
mod input;
mod plot;
mod report;
mod solve;
mod threads;

pub use entry::main;
