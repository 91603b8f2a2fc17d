//! The mesh, reconstruction, transport and the electric field.

mod edge;
mod extrapolation;
mod field;
mod line;
mod mesh;
mod reconstruction;
mod transport;

pub use field::{Electrostatics, Ends, FaceField, Field, FieldSolver, MassRate};
pub use line::{Exchange, Line};
pub use mesh::{Mesh, Profile, SIDE_NAMES};
pub use reconstruction::{Reconstruction, Stencil};
pub use transport::{Part, Transport};

pub type Boundary = std::sync::Arc<dyn crate::boundary::Condition>;

/// By axis, then lower and upper end. A periodic axis has none.
pub type Boundaries = [Option<[Boundary; 2]>; 2];
