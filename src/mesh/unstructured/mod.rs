//! A mesh of cells of any shape, joined by faces.
//!
//! A cell is an element with a list of faces of any length: a side with hanging nodes is several faces. It keeps only its
//! corners, neighbours, centre and volume. A face's geometry is computed when it is asked for.
//!
//! No rank holds all of it. Each has its own run of the cells, a few layers around those, the cells on the boundaries, and
//! an [overview](overview::Overview). Asking for any other cell is a fault of the program.

mod axis;
mod baffle;
mod cells;
mod chambers;
mod children;
mod connect;
mod contact;
mod curves;
mod findings;
mod fingerprint;
mod from_box;
mod geometry;
mod groups;
mod links;
mod listing;
mod locate;
mod merge;
mod nodes;
mod order;
mod overview;
mod part;
mod periodic;
mod plates;
mod reading;
mod ring;
mod selection;
mod sharing;
mod split;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::element::Shape;
use super::face::{Across, Face, Point, cross, dot};
use crate::parallel::{Decomposition, World};
use cells::Cell;
use curves::Curves;
pub use findings::Findings;
use groups::Boundary;
pub use groups::DEFAULT_BOUNDARY;
use links::Facet;
use overview::Overview;
pub use overview::examples;
use part::Part;
pub use plates::Plate;
use ring::Ring;
pub use selection::Ungrouped;

/// Cells are numbered so that any run of them is a compact part of the domain.
#[derive(Clone, Debug)]
pub struct Unstructured {
    pub world: World,
    pub owners: Decomposition,
    part: Part,
    pub overview: Overview,
    boundaries: Vec<Boundary>,
    curves: Arc<Curves>,
    /// The axes along which periodic faces are translated.
    periodic: [bool; 3],
    /// Its own areas and volumes are those of the plane even then.
    is_axisymmetric: bool,
    findings: Arc<Findings>,
    file_order: Vec<u32>,
    fingerprint: OnceLock<(u64, [f64; 4])>,
}

impl Unstructured {
    /// With no boundaries. It is yet to be [settled](Self::settled).
    fn of_part(world: World, owners: Decomposition, part: Part) -> Self {
        let (
            overview,
            boundaries,
            curves,
            periodic,
            is_axisymmetric,
            findings,
            file_order,
            fingerprint,
        ) = Default::default();
        Self {
            world,
            owners,
            part,
            overview,
            boundaries,
            curves,
            periodic,
            is_axisymmetric,
            findings,
            file_order,
            fingerprint,
        }
    }

    /// The same, for other cells of this domain.
    fn with_part(&self, owners: Decomposition, part: Part) -> Self {
        let Self { world, periodic, is_axisymmetric, .. } = *self;
        let (overview, findings) = (self.overview.clone(), self.findings.clone());
        Self { overview, periodic, is_axisymmetric, findings, ..Self::of_part(world, owners, part) }
    }

    fn with_boundaries(mut self, boundaries: Vec<Boundary>) -> Self {
        for (number, boundary) in boundaries.iter().enumerate() {
            for &(cell, index) in &boundary.faces {
                self.set(cell as usize, index as usize, Across::Boundary(number));
            }
        }
        Self { boundaries, ..self }
    }

    fn set(&mut self, cell: usize, index: usize, across: Across) {
        let cell = self.part.index(cell);
        self.part.links.set(cell, index, across);
    }

    fn cell(&self, cell: usize) -> &Cell {
        &self.part.cells.list[self.part.index(cell)]
    }

    pub fn findings(&self) -> &Findings {
        &self.findings
    }

    /// Where second-order nodes give its boundaries a shape beyond their faces: the [shortfall](Curves::shortfall) of
    /// those, and how many lie on cells too thin to take all of that shape.
    pub fn curves(&self) -> Option<(f64, usize)> {
        (!self.curves.is_empty()).then(|| (self.curves.shortfall(), self.curves.flattened))
    }

    /// The number of the connected component that a cell is in.
    pub fn chamber(&self, cell: usize) -> usize {
        self.cell(cell).chamber as usize
    }

    pub fn is_merged(&self) -> bool {
        self.part.links.has_facets()
    }

    pub fn dims(&self) -> usize {
        self.part.cells.dims
    }

    pub fn cell_count(&self) -> usize {
        self.owners.shape()[0]
    }

    pub fn own_cells(&self) -> Range<usize> {
        self.part.own.clone()
    }

    /// The centroid.
    pub fn centre(&self, cell: usize) -> Point {
        self.cell(cell).centre
    }

    pub fn volume(&self, cell: usize) -> f64 {
        self.cell(cell).volume
    }

    pub fn face_count(&self, cell: usize) -> usize {
        self.part.links.face_count(self.part.index(cell))
    }

    /// The sides of its element, which are fewer than its faces where they have hanging nodes.
    pub fn side_count(&self, cell: usize) -> usize {
        self.shape(cell).faces().len()
    }

    pub fn is_periodic(&self, axis: usize) -> bool {
        self.periodic[axis]
    }

    /// Whether that face is periodic.
    pub fn wraps(&self, cell: usize, index: usize) -> bool {
        self.part.links.image(self.part.index(cell), index).is_some()
    }

    /// Both cells of a face get the same bits of centre and area, and exactly opposite normals,
    /// unless it is periodic.
    pub fn face(&self, cell: usize, index: usize) -> Face {
        let (Part { cells, links, .. }, cell) = (&self.part, self.part.index(cell));
        let Facet { centre, normal, area } = links.facet(cell, index).unwrap_or_else(|| {
            let (ring, reversed) = Ring::new(links.outline(cells, cell, index).into_iter());
            let (centre, normal, area) = geometry::face(&cells.points, ring.corners());
            Facet { centre, normal: normal.map(|part| if reversed { -part } else { part }), area }
        });
        // Adding zero clears the sign of a negative zero.
        Face {
            across: links.across(cell, index),
            centre,
            normal: normal.map(|part| part + 0.0),
            area,
        }
    }

    fn across(&self, cell: usize, index: usize) -> Across {
        self.part.links.across(self.part.index(cell), index)
    }

    /// For the face `index` between `cell` and `other`, its index in `other`.
    pub fn opposite(&self, cell: usize, index: usize, other: usize) -> usize {
        let (links, [near, far]) =
            (&self.part.links, [cell, other].map(|cell| self.part.index(cell)));
        let mut back =
            (0..links.face_count(far)).filter(|&at| links.across(far, at) == Across::Cell(cell));
        let found = if let Some(own) = links.facet(near, index) {
            let facing =
                |&at: &usize| links.facet(far, at).map_or(0.0, |it| dot(it.normal, own.normal));
            back.min_by(|a, b| facing(a).total_cmp(&facing(b)))
        } else {
            let ring = |cell, index| Ring::of(&links.outline(&self.part.cells, cell, index));
            links.image(near, index).or_else(|| back.find(|&at| ring(far, at) == ring(near, index)))
        };
        found.expect("both cells have the face")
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

    /// For each own cell, its place among the file's cells. One that the file repeats counts once.
    pub fn file_order(&self) -> &[u32] {
        &self.file_order
    }

    /// For each own cell, the one that it has come from: in a box, or in the mesh before it was split.
    pub fn origins(&self) -> Vec<usize> {
        self.part.own_cells().iter().map(|cell| cell.origin as usize).collect()
    }

    /// The tag in the file of the cell, or of the one that it was split from, for messages.
    pub fn element_number(&self, cell: usize) -> u64 {
        self.cell(cell).number
    }

    pub fn shape(&self, cell: usize) -> Shape {
        self.cell(cell).shape
    }

    /// By their indices among this rank's points, anticlockwise around the outward normal.
    fn face_corners(&self, cell: usize, index: usize) -> impl Iterator<Item = u32> + use<> {
        self.part.links.outline(&self.part.cells, self.part.index(cell), index).into_iter()
    }

    /// The corners of a face. That of a merged cell has those of a line or a square of its size.
    pub fn outline(&self, cell: usize, index: usize) -> Vec<Point> {
        let Some(Facet { centre, normal, area }) =
            self.part.links.facet(self.part.index(cell), index)
        else {
            return self
                .face_corners(cell, index)
                .map(|it| self.part.cells.points[it as usize])
                .collect();
        };
        let along =
            cross(if normal[2].abs() < 0.9 { [0.0, 0.0, 1.0] } else { [1.0, 0.0, 0.0] }, normal);
        let half = 0.5 * area.powf(1.0 / (self.dims() - 1) as f64) / geometry::length(along);
        let corner = |[a, b]: &[f64; 2]| {
            [0, 1, 2].map(|k| centre[k] + half * (a * along[k] + b * cross(normal, along)[k]))
        };
        match self.dims() {
            2 => [[-1.0, 0.0], [1.0, 0.0]].iter().map(corner).collect(),
            _ => [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].iter().map(corner).collect(),
        }
    }

    /// The least and the greatest coordinate along each axis.
    pub fn bounds(&self) -> [[f64; 2]; 3] {
        self.overview.bounds
    }
}
