//! Snapshots, history and checkpoints. The only place that calls HDF5.

mod checkpoint;
mod container;
mod digest;
mod folder;
mod history;
mod lock;
mod partial;
pub mod read;
mod slab;
mod snapshot;
mod xdmf;

pub use checkpoint::{Checkpoint, Header, Unusable};
pub use container::prepare_library;
pub use folder::Folder;
pub use history::History;
pub use snapshot::Snapshot;
pub use xdmf::Series;

pub const AXES: [&str; 3] = ["x", "y", "z"];
