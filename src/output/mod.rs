//! Snapshots, history and checkpoints. The only place that calls HDF5.

mod array;
mod checkpoint;
mod container;
mod elements;
mod fields;
mod folder;
mod format_1;
mod grids;
mod growing;
mod history;
mod kept;
mod layout;
mod lock;
mod origin;
mod partial;
mod profile;
pub mod read;
mod refinement;
mod scattered;
mod slab;
mod snapshot;
mod spectra;
mod stored;
mod surface;
mod viewers;
mod xdmf;
mod xdmf_mesh;

pub use checkpoint::{Checkpoint, Header, Unusable};
pub use container::prepare_library;
pub use fields::{Field, Local, probed_fields};
pub use folder::{Folder, SUMMARY};
pub use history::History;
pub use profile::write_profile;
pub use snapshot::Snapshot;
pub use stored::StoredGas;
pub use xdmf::Series;
