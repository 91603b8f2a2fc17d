//! `initial.file`: starting from a snapshot, a checkpoint or a table, on whatever mesh that was.

mod files;
mod table;

pub use files::read_initial_files;
