//! A mesh of cells of any shape, joined by faces.
//!
//! A cell is an element with a list of faces of any length: a side with hanging nodes is several faces.
//!
//! Every rank holds all of it, so it keeps only the cells' corners, neighbours, centres and volumes.
//! A face's geometry is computed when it is asked for.

mod axis;
mod baffle;
mod cells;
mod chambers;
mod children;
mod connect;
mod contact;
mod findings;
mod fingerprint;
mod from_box;
mod geometry;
mod groups;
mod links;
mod locate;
mod order;
mod periodic;
mod plates;
mod ring;
mod selection;
mod split;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

use super::element::Shape;
use super::face::{Across, Face, Point};
use super::gmsh;
use cells::Cells;
use chambers::Chambers;
pub use findings::Findings;
pub use groups::DEFAULT_BOUNDARY;
use groups::{Boundary, Groups};
use links::Links;
pub use plates::Plate;
use ring::Ring;
use selection::Selection;
pub use selection::Ungrouped;

/// Cells are numbered so that any run of them is a compact part of the domain.
#[derive(Clone, Debug)]
pub struct Unstructured {
    cells: Cells,
    links: Links,
    boundaries: Vec<Boundary>,
    chambers: Chambers,
    /// The axes along which periodic faces are translated.
    periodic: [bool; 3],
    /// Its own areas and volumes are those of the plane even then.
    is_axisymmetric: bool,
    findings: Arc<Findings>,
    file_order: Arc<[u32]>,
    bounds: OnceLock<[[f64; 2]; 3]>,
}

impl Unstructured {
    /// The error is one message without the file's name, such as "line 12: ..." or "element 7 has
    /// no volume: ...".
    pub fn from_gmsh(bytes: &[u8], scale: f64, ungrouped: Ungrouped) -> Result<Self, String> {
        let contents = gmsh::read(bytes)?;
        let selection = Selection::of(&contents, scale, ungrouped)?;
        let (cells, point_of_node) = Cells::gather(&contents, &selection, scale)?;
        let Selection { ungrouped, named_solid, .. } = { selection };
        let file_order = order::by_bisection(&cells);
        let cells = cells.reordered(&file_order);
        let (mut links, outer) = Links::find(&cells)?;
        let groups = Groups::find(&cells, &outer, &contents, &point_of_node)?;
        let findings = Findings {
            ungrouped,
            named_solid,
            has_lost_groups: contents.has_lost_groups(),
            contact: groups.judge_contact(&contact::touching(&cells, &outer)?)?,
            unnamed: groups.describe_unnamed(),
            plates: plates::find(&cells, &contents, &groups.others, &point_of_node),
        };
        let boundaries = groups.boundaries();
        for (number, boundary) in boundaries.iter().enumerate() {
            for &(cell, index) in &boundary.faces {
                links.set(cell as usize, index as usize, Across::Boundary(number));
            }
        }
        let chambers = Chambers::find(&cells, &links);
        let (periodic, findings) = ([false; 3], Arc::new(findings));
        Ok(Self {
            cells,
            links,
            boundaries,
            chambers,
            periodic,
            is_axisymmetric: false,
            findings,
            file_order,
            bounds: OnceLock::new(),
        })
    }

    pub fn findings(&self) -> &Findings {
        &self.findings
    }

    /// The number of the connected component that a cell is in.
    pub fn chamber(&self, cell: usize) -> usize {
        self.chambers.of_cell[cell] as usize
    }

    /// One cell of each chamber.
    pub fn chamber_cells(&self) -> &[usize] {
        &self.chambers.first_cells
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
        self.links.face_count(cell)
    }

    /// The sides of its element, which are fewer than its faces where they have hanging nodes.
    pub fn side_count(&self, cell: usize) -> usize {
        self.shape(cell).faces().len()
    }

    pub fn is_periodic(&self, axis: usize) -> bool {
        self.periodic[axis]
    }

    /// Both cells of a face get the same bits of centre and area, and exactly opposite normals,
    /// unless it is periodic.
    pub fn face(&self, cell: usize, index: usize) -> Face {
        let (ring, reversed) = Ring::new(self.face_corners(cell, index));
        let (centre, normal, area) = geometry::face(self.points(), ring.corners());
        // Adding zero clears the sign of a negative zero.
        let normal = normal.map(|part| if reversed { -part } else { part } + 0.0);
        Face { across: self.across(cell, index), centre, normal, area }
    }

    fn across(&self, cell: usize, index: usize) -> Across {
        self.links.across(cell, index)
    }

    /// For the face `index` between `cell` and `other`, its index in `other`.
    pub fn opposite(&self, cell: usize, index: usize, other: usize) -> usize {
        let ring = |cell, index| Ring::new(self.face_corners(cell, index)).0;
        self.links.image(cell, index).unwrap_or_else(|| {
            let shared = ring(cell, index);
            (0..self.face_count(other))
                .find(|&at| {
                    self.across(other, at) == Across::Cell(cell) && ring(other, at) == shared
                })
                .expect("both cells have the face")
        })
    }

    /// The groups that have boundary faces, by physical number. An unnamed one goes by its number.
    /// The faces in no group come last, as [`DEFAULT_BOUNDARY`].
    pub fn boundary_names(&self) -> Vec<&str> {
        self.boundaries.iter().map(|boundary| &*boundary.name.text).collect()
    }

    /// A boundary's name, and that name as the file has it: padded, or with U+FFFD for Latin-1.
    pub fn boundary_spellings(&self, boundary: usize) -> [&str; 2] {
        let name = &self.boundaries[boundary].name;
        [&name.text, &name.verbatim]
    }

    /// Each face's cell and index in that cell, in the order of the file's boundary elements.
    pub fn boundary_faces(&self, boundary: usize) -> &[(u32, u32)] {
        &self.boundaries[boundary].faces
    }

    /// For each cell, its place among the file's cells. One that the file repeats counts once.
    pub fn file_order(&self) -> &Arc<[u32]> {
        &self.file_order
    }

    /// The tag in the file of the cell, or of the one that it was split from, for messages.
    pub fn element_number(&self, cell: usize) -> u64 {
        self.cells.list[cell].number
    }

    /// The nodes that are corners of cells or of faces.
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
        self.links.outline(&self.cells, cell, index).into_iter()
    }

    /// The least and the greatest coordinate along each axis.
    pub fn bounds(&self) -> [[f64; 2]; 3] {
        *self.bounds.get_or_init(|| geometry::bounds(self.points().iter().copied()))
    }
}
