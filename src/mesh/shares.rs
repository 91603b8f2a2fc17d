//! What has to be asked of a mesh as a whole, which no rank may hold. A box needs no other rank for it.

use std::f64::consts::TAU;
use std::ops::Range;

use super::face::Point;
use super::geometry::Mesh;
use super::unstructured::examples;
use crate::parallel::{Decomposition, World};

impl Mesh {
    /// The ranks that take part in what is collective here.
    pub fn world(&self) -> World {
        match self {
            Self::Box(_) => World::ALONE,
            Self::Unstructured(mesh) => mesh.world,
        }
    }

    /// This rank's cells, among those ranks.
    pub fn own_cells(&self) -> Range<usize> {
        match self {
            Self::Box(_) => 0..self.cell_count(),
            Self::Unstructured(mesh) => mesh.own_cells(),
        }
    }

    /// How so many ranks share its cells, or would.
    pub fn decomposition(&self, ranks: usize) -> Decomposition {
        match self {
            Self::Unstructured(mesh) if mesh.world.size() == ranks => mesh.owners.clone(),
            _ => Decomposition::new(self.shape(), ranks),
        }
    }

    /// Over the cells, or zero if that is more. Collective.
    pub fn greatest(&self, of: impl Fn(usize) -> f64) -> f64 {
        self.world().max(self.own_cells().map(of).fold(0.0, f64::max))
    }

    /// A few cells from all over it, which every rank holds. The first cell is among them.
    pub fn examples(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        examples(self.cell_count())
    }

    /// The centre of that cell, or in a large Gmsh mesh of one near it. Every rank knows it.
    pub fn sampled_centre(&self, cell: usize) -> Point {
        match self {
            Self::Box(mesh) => mesh.centre(cell),
            Self::Unstructured(mesh) => mesh.sampled_centre(cell),
        }
    }

    /// The sum of the cells' [sections](Self::section), and that of their squares.
    pub fn section_sums(&self) -> [f64; 2] {
        match self {
            Self::Box(mesh) => [1, 2].map(|power| {
                let along = |axis: usize| {
                    (0..mesh.cells[axis]).map(move |at| mesh.width(axis, at).powi(power))
                };
                (0..3).map(|axis| along(axis).sum::<f64>()).product()
            }),
            Self::Unstructured(mesh) => [mesh.overview.volumes[0], mesh.overview.volumes[1]],
        }
    }

    pub fn total_volume(&self) -> f64 {
        match self {
            Self::Box(mesh) => {
                let middle = mesh.extent.map(|[lower, upper]| 0.5 * (lower + upper));
                (0..3).map(|axis| mesh.length(axis)).product::<f64>() * self.depth(middle)
            }
            Self::Unstructured(mesh) if mesh.is_axisymmetric() => TAU * mesh.overview.volumes[2],
            Self::Unstructured(mesh) => mesh.overview.volumes[0],
        }
    }
}
