//! The staggered micro-macro scheme of Gamba, Jin and Liu (2019), on a uniform 1D mesh.

mod cells;
mod deviation;
mod flux;
mod line;
mod scheme;
mod seams;
mod sides;

pub use scheme::MicroMacro;
