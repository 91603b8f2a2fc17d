//! What is known before the tables of a species are read.

use std::path::Path;

use super::mesh_file::MeshFile;
use super::schedule::Time;
use crate::equation::Population;
use crate::parallel::World;

#[derive(Clone, Copy)]
pub struct Given<'a> {
    /// The ranks that read the case together, and share its mesh.
    pub world: World,
    pub time: Time,
    /// Where paths count from.
    pub folder: &'a Path,
    /// A mesh that stands for any that the case names.
    pub known: Option<&'a MeshFile>,
    /// What the initial files hold, once they are read, each with the number of its species.
    pub stored: &'a [(usize, Population)],
    /// For each species and axis, where the start has been found to need more than it would get.
    pub least_points: &'a [Vec<usize>],
}
