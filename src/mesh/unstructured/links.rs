//! Each cell's list of faces, and what lies across each: another cell, or a named boundary.

use std::collections::BTreeMap;

use super::cells::Cells;
use super::ring::Outline;
use crate::mesh::face::{Across, Point};

/// Set in a code that numbers a boundary and not a cell.
const BOUNDARY: u32 = 1 << 31;

/// A face of a merged cell, which has no corners.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Facet {
    pub centre: Point,
    pub normal: Point,
    pub area: f64,
}

/// The faces are counted cell after cell, by the cells' indices. A face's place in that count is its *slot*.
#[derive(Clone, Debug)]
pub struct Links {
    /// The first slot of each cell, and last their number.
    starts: Vec<u32>,
    codes: Vec<u32>,
    /// Empty where each face is the side of its element with the same index, which saves their memory.
    outlines: Vec<Outline>,
    /// Empty unless the cells are merged.
    facets: Vec<Facet>,
    /// For the slot of each periodic face, the index of its image in the cell across it.
    images: BTreeMap<usize, usize>,
}

pub fn encode(across: Across) -> u32 {
    match across {
        Across::Cell(other) => other as u32,
        Across::Boundary(boundary) => BOUNDARY | boundary as u32,
    }
}

pub fn decode(code: u32) -> Across {
    match code & BOUNDARY {
        0 => Across::Cell(code as usize),
        _ => Across::Boundary((code & !BOUNDARY) as usize),
    }
}

impl Links {
    /// With no cell.
    pub fn empty() -> Self {
        let (codes, outlines, facets, images) = Default::default();
        Self { starts: vec![0], codes, outlines, facets, images }
    }

    /// With one face for each side of each element, and each on a boundary for now.
    pub fn of_sides(cells: &Cells) -> Self {
        let mut starts = Vec::with_capacity(cells.list.len() + 1);
        starts.push(0);
        for (cell, element) in cells.list.iter().enumerate() {
            starts.push(starts[cell] + element.shape.faces().len() as u32);
        }
        Self { codes: vec![BOUNDARY; starts[cells.list.len()] as usize], starts, ..Self::empty() }
    }

    /// Adds a face to the next cell. All the faces have an outline or none has, and so with facets.
    pub fn push_face(
        &mut self,
        code: u32,
        image: Option<usize>,
        outline: Option<Outline>,
        facet: Option<Facet>,
    ) {
        self.images.extend(image.map(|image| (self.codes.len(), image)));
        self.codes.push(code);
        self.outlines.extend(outline);
        self.facets.extend(facet);
    }

    pub fn end_cell(&mut self) {
        self.starts.push(self.codes.len() as u32);
    }

    pub fn has_outlines(&self) -> bool {
        !self.outlines.is_empty()
    }

    pub fn has_facets(&self) -> bool {
        !self.facets.is_empty()
    }

    pub fn face_count(&self, cell: usize) -> usize {
        (self.starts[cell + 1] - self.starts[cell]) as usize
    }

    pub fn slot(&self, cell: usize, index: usize) -> usize {
        self.starts[cell] as usize + index
    }

    pub fn outline(&self, cells: &Cells, cell: usize, index: usize) -> Outline {
        let listed = self.outlines.get(self.slot(cell, index)).cloned();
        listed.unwrap_or_else(|| cells.face_corners(cell, index).collect())
    }

    pub fn facet(&self, cell: usize, index: usize) -> Option<Facet> {
        self.facets.get(self.slot(cell, index)).copied()
    }

    pub fn code(&self, cell: usize, index: usize) -> u32 {
        self.codes[self.slot(cell, index)]
    }

    pub fn across(&self, cell: usize, index: usize) -> Across {
        decode(self.code(cell, index))
    }

    /// If the face is periodic, the index of its image in the cell across it.
    pub fn image(&self, cell: usize, index: usize) -> Option<usize> {
        self.images.get(&self.slot(cell, index)).copied()
    }

    pub fn set(&mut self, cell: usize, index: usize, across: Across) {
        let slot = self.slot(cell, index);
        self.images.remove(&slot);
        self.codes[slot] = encode(across);
    }

    /// Makes a face periodic: the face `image` of the cell of the number `other` is the same one, translated.
    pub fn set_periodic(&mut self, cell: usize, index: usize, other: usize, image: usize) {
        self.set(cell, index, Across::Cell(other));
        self.images.insert(self.slot(cell, index), image);
    }
}
