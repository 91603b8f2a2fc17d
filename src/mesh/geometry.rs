//! What every kind of mesh offers: cells, their faces, and named boundaries.

use std::sync::Arc;

use super::cartesian::{Cartesian, SIDE_NAMES};
use super::face::{AXES, Face, Point, difference};
use super::unstructured::{Findings, Unstructured};
use crate::text::to_digits;

#[derive(Clone)]
pub enum Mesh {
    Box(Cartesian),
    Unstructured(Arc<Unstructured>),
}

impl Mesh {
    pub fn as_box(&self) -> Option<&Cartesian> {
        match self {
            Self::Box(mesh) => Some(mesh),
            Self::Unstructured(_) => None,
        }
    }

    pub fn as_unstructured(&self) -> Option<&Unstructured> {
        match self {
            Self::Box(_) => None,
            Self::Unstructured(mesh) => Some(mesh),
        }
    }

    pub fn dims(&self) -> usize {
        match self {
            Self::Box(mesh) => mesh.dims,
            Self::Unstructured(mesh) => mesh.dims(),
        }
    }

    /// Of the array through which the cells are numbered, and shared out among the ranks.
    pub fn shape(&self) -> [usize; 3] {
        match self {
            Self::Box(mesh) => mesh.cells,
            Self::Unstructured(mesh) => [mesh.cell_count(), 1, 1],
        }
    }

    /// How many axes of that array a file shows.
    pub fn array_axes(&self) -> usize {
        self.as_box().map_or(1, |mesh| mesh.dims)
    }

    /// The place in a file of each of this rank's cells, where that is not its number.
    pub fn file_order(&self) -> Option<&[u32]> {
        match self {
            Self::Box(_) => None,
            Self::Unstructured(mesh) => Some(mesh.file_order()),
        }
    }

    pub fn cell_count(&self) -> usize {
        self.shape().iter().product()
    }

    /// The lowest and the highest coordinate along each axis.
    pub fn bounds(&self) -> [[f64; 2]; 3] {
        match self {
            Self::Box(mesh) => mesh.extent,
            Self::Unstructured(mesh) => mesh.bounds(),
        }
    }

    pub fn length(&self, axis: usize) -> f64 {
        let [lower, upper] = self.bounds()[axis];
        upper - lower
    }

    /// The greatest length along an axis.
    pub fn longest(&self) -> f64 {
        (0..self.dims()).map(|axis| self.length(axis)).fold(0.0, f64::max)
    }

    pub fn is_periodic(&self, axis: usize) -> bool {
        match self {
            Self::Box(mesh) => mesh.periodic[axis],
            Self::Unstructured(mesh) => mesh.is_periodic(axis),
        }
    }

    /// The axes along which there is more than one cell, with the width of a typical one.
    pub fn spacings(&self) -> impl Iterator<Item = (usize, f64)> {
        let cells = move |axis: usize| match self {
            Self::Box(mesh) => mesh.cells[axis] as f64,
            Self::Unstructured(mesh) => (mesh.cell_count() as f64).powf(1.0 / mesh.dims() as f64),
        };
        (0..self.dims())
            .filter(move |&axis| cells(axis) > 1.0)
            .map(move |axis| (axis, self.length(axis) / cells(axis)))
    }

    pub fn centre(&self, cell: usize) -> Point {
        match self {
            Self::Box(mesh) => mesh.centre(cell),
            Self::Unstructured(mesh) => mesh.centre(cell),
        }
    }

    pub fn volume(&self, cell: usize) -> f64 {
        match self.is_axisymmetric() {
            true => self.section(cell) * self.depth(self.centre(cell)),
            false => self.section(cell),
        }
    }

    /// The volume of a cell in the mesh's own dimensions.
    pub fn section(&self, cell: usize) -> f64 {
        match self {
            Self::Box(mesh) => mesh.widths(cell).iter().product(),
            Self::Unstructured(mesh) => mesh.volume(cell),
        }
    }

    /// Half its area over its volume: the rate at which a unit speed along every normal would cross it.
    pub fn crossing_rate(&self, cell: usize) -> f64 {
        0.5 * self.faces(cell).map(|face| face.area).sum::<f64>() / self.volume(cell)
    }

    pub fn face(&self, cell: usize, index: usize) -> Face {
        let face = self.plane_face(cell, index);
        if self.is_axisymmetric() { face.revolved() } else { face }
    }

    /// The same in the mesh's own dimensions.
    pub fn plane_face(&self, cell: usize, index: usize) -> Face {
        match self {
            Self::Box(mesh) => mesh.face(cell, index),
            Self::Unstructured(mesh) => mesh.face(cell, index),
        }
    }

    pub fn faces(&self, cell: usize) -> impl Iterator<Item = Face> {
        let count = match self {
            Self::Box(mesh) => 2 * mesh.dims,
            Self::Unstructured(mesh) => mesh.face_count(cell),
        };
        (0..count).map(move |index| self.face(cell, index))
    }

    /// The faces that a cell would have without hanging nodes.
    pub fn side_count(&self, cell: usize) -> usize {
        match self {
            Self::Box(mesh) => 2 * mesh.dims,
            Self::Unstructured(mesh) => mesh.side_count(cell),
        }
    }

    /// For the face `index` between `cell` and `other`: its index there, and the ways to it from
    /// the two centres. Across a periodic side, those do not follow from the centres.
    pub fn link(&self, cell: usize, index: usize, other: usize) -> (usize, [Point; 2]) {
        let centre = self.face(cell, index).centre;
        let opposite = match self {
            Self::Box(_) => index ^ 1,
            Self::Unstructured(mesh) => mesh.opposite(cell, index, other),
        };
        let far = self.face(other, opposite).centre;
        (opposite, [difference(centre, self.centre(cell)), difference(far, self.centre(other))])
    }

    /// Whether that face is periodic.
    pub fn wraps(&self, cell: usize, index: usize) -> bool {
        match self {
            Self::Box(mesh) => {
                let (axis, end) = (index / 2, index % 2);
                mesh.periodic[axis] && mesh.site(cell)[axis] == end * (mesh.cells[axis] - 1)
            }
            Self::Unstructured(mesh) => mesh.wraps(cell, index),
        }
    }

    /// The corners of a face, in order around it.
    pub fn outline(&self, cell: usize, index: usize) -> Vec<Point> {
        match self {
            Self::Box(mesh) => mesh.outline(cell, index),
            Self::Unstructured(mesh) => mesh.outline(cell, index),
        }
    }

    /// The lower face of the cell `index` of a 1D mesh, or the last face. A mesh of one cell is a
    /// homogeneous problem, and everything stays at its centre.
    pub fn staggered_point(&self, index: usize) -> Point {
        match self.cell_count() {
            1 => self.centre(0),
            cells if index < cells => self.face(index, 0).centre,
            cells => self.face(cells - 1, 1).centre,
        }
    }

    /// A box has those of its periodic sides too, which have no faces.
    pub fn boundary_names(&self) -> Vec<&str> {
        match self {
            Self::Box(mesh) => SIDE_NAMES[..2 * mesh.dims].to_vec(),
            Self::Unstructured(mesh) => mesh.boundary_names(),
        }
    }

    /// The ways in which a case may write a boundary's name.
    pub fn boundary_spellings(&self, boundary: usize) -> [&str; 2] {
        match self {
            Self::Box(_) => [SIDE_NAMES[boundary]; 2],
            Self::Unstructured(mesh) => mesh.boundary_spellings(boundary),
        }
    }

    pub fn boundary_len(&self, boundary: usize) -> usize {
        match self {
            Self::Box(mesh) => mesh.side_len(boundary),
            Self::Unstructured(mesh) => mesh.boundary_faces(boundary).len(),
        }
    }

    /// The cell of the face at `place` along a boundary, and its index there.
    pub fn boundary_cell(&self, boundary: usize, place: usize) -> (usize, usize) {
        match self {
            Self::Box(mesh) => (mesh.side_cell(boundary, place), boundary),
            Self::Unstructured(mesh) => {
                let (cell, index) = mesh.boundary_faces(boundary)[place];
                (cell as usize, index as usize)
            }
        }
    }

    pub fn boundary_face(&self, boundary: usize, place: usize) -> Face {
        let (cell, index) = self.boundary_cell(boundary, place);
        self.face(cell, index)
    }

    pub fn boundary_faces(&self, boundary: usize) -> impl Iterator<Item = Face> {
        (0..self.boundary_len(boundary)).map(move |place| self.boundary_face(boundary, place))
    }

    /// What reading a Gmsh file found.
    pub fn findings(&self) -> Option<&Findings> {
        match self {
            Self::Box(_) => None,
            Self::Unstructured(mesh) => Some(mesh.findings()),
        }
    }

    /// Chambers are the connected components, between which no gas can pass.
    pub fn chamber_count(&self) -> usize {
        match self {
            Self::Box(_) => 1,
            Self::Unstructured(mesh) => mesh.overview.chambers.len(),
        }
    }

    pub fn chamber(&self, cell: usize) -> usize {
        match self {
            Self::Box(_) => 0,
            Self::Unstructured(mesh) => mesh.chamber(cell),
        }
    }

    /// That of the face at `place` along a boundary.
    pub fn boundary_chamber(&self, boundary: usize, place: usize) -> usize {
        self.chamber(self.boundary_cell(boundary, place).0)
    }

    /// "the chamber at x = 0.25, y = 0.5", for messages.
    pub fn describe_chamber(&self, chamber: usize) -> String {
        let centre = match self {
            Self::Box(mesh) => mesh.centre(0),
            Self::Unstructured(mesh) => mesh.overview.chambers[chamber],
        };
        format!("the chamber at {}", self.describe(centre))
    }

    /// "x = 0.25" or "x = 0.25, y = 0.5", for messages.
    pub fn describe(&self, point: Point) -> String {
        let parts: Vec<_> = (0..self.dims())
            .map(|axis| format!("{} = {}", AXES[axis], to_digits(point[axis], 7)))
            .collect();
        parts.join(", ")
    }
}
