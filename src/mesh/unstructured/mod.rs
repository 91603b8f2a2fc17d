//! A mesh of cells of any shape, joined by faces.
//!
//! Every rank holds all of it, so it keeps only the cells' corners, neighbours, centres and volumes.
//! A face's geometry is computed when it is asked for.

mod cells;
mod connect;
mod fingerprint;
mod geometry;
mod order;
mod ring;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::element::Shape;
use super::face::{Across, Face, Point};
use super::gmsh;
use cells::Cells;
use connect::Links;

/// Cells are numbered so that any run of them is a compact part of the domain.
#[derive(Debug)]
pub struct Unstructured {
    cells: Cells,
    links: Links,
    file_order: Arc<[u32]>,
}

impl Unstructured {
    /// The error is one message without the file's name, such as "line 12: ..." or "element 7 has
    /// no volume: ...".
    pub fn from_gmsh(bytes: &[u8], scale: f64) -> Result<Self, String> {
        let contents = gmsh::read(bytes)?;
        let (cells, point_of_node) = Cells::gather(&contents, scale)?;
        let file_order = order::by_bisection(&cells);
        let cells = cells.reordered(&file_order);
        let links = Links::find(&cells, &contents, &point_of_node)?;
        Ok(Self { cells, links, file_order })
    }

    pub fn dims(&self) -> usize {
        self.cells.dims
    }

    pub fn cell_count(&self) -> usize {
        self.cells.list.len()
    }

    /// The centroid.
    pub fn centre(&self, cell: usize) -> Point {
        self.cells.list[cell].centre
    }

    pub fn volume(&self, cell: usize) -> f64 {
        self.cells.list[cell].volume
    }

    pub fn face_count(&self, cell: usize) -> usize {
        self.shape(cell).faces().len()
    }

    /// Both cells of a face get the same bits of centre and area, and exactly opposite normals.
    pub fn face(&self, cell: usize, index: usize) -> Face {
        let (ring, reversed) = self.cells.ring(cell, index);
        let (centre, normal, area) = geometry::face(self.points(), ring.corners());
        // Adding zero clears the sign of a negative zero.
        let normal = normal.map(|part| if reversed { -part } else { part } + 0.0);
        Face { across: self.across(cell, index), centre, normal, area }
    }

    fn across(&self, cell: usize, index: usize) -> Across {
        self.links.across(self.cells.slot(cell, index))
    }

    /// The groups that have boundary faces, by physical number. An unnamed one goes by its number.
    pub fn boundary_names(&self) -> &[String] {
        &self.links.names
    }

    /// Each face's cell and index in that cell, in the order of the file's boundary elements.
    pub fn boundary_faces(&self, boundary: usize) -> &[(u32, u8)] {
        &self.links.boundary_faces[boundary]
    }

    /// For each cell, its place among the file's cells. One that the file repeats counts once.
    pub fn file_order(&self) -> &Arc<[u32]> {
        &self.file_order
    }

    /// The cell's tag in the file, for messages.
    pub fn element_number(&self, cell: usize) -> u64 {
        self.cells.list[cell].number
    }

    /// The nodes that are corners of cells.
    pub fn points(&self) -> &[Point] {
        &self.cells.points
    }

    pub fn shape(&self, cell: usize) -> Shape {
        self.cells.list[cell].shape
    }

    /// In Gmsh's order, turned to positive orientation.
    pub fn corners(&self, cell: usize) -> &[u32] {
        self.cells.corners(cell)
    }

    /// Anticlockwise around the outward normal.
    pub fn face_corners(&self, cell: usize, index: usize) -> impl Iterator<Item = u32> {
        self.cells.face_corners(cell, index)
    }

    /// The least and the greatest coordinate along each axis.
    pub fn bounds(&self) -> [[f64; 2]; 3] {
        geometry::bounds(self.points().iter().copied())
    }
}
