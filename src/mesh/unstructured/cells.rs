//! The cells of the gas, each checked, oriented and measured.

use arrayvec::ArrayVec;

use super::geometry::{self, Flaw};
use super::ring::Ring;
use crate::mesh::element::{MOST_CORNERS, Shape};
use crate::mesh::face::Point;

#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub centre: Point,
    pub volume: f64,
    /// That of its element in the file.
    pub number: u64,
    /// Among the cells of a file.
    pub place: u32,
    /// The cell that it has come from, in the mesh that this one was made of.
    pub origin: u32,
    pub chamber: u32,
    pub shape: Shape,
    /// The first, and how many. A merged cell has none.
    pub corners: (u32, u8),
}

impl Cell {
    pub fn new(shape: Shape, number: u64) -> Self {
        Self {
            centre: [0.0; 3],
            volume: 0.0,
            number,
            place: 0,
            origin: 0,
            chamber: 0,
            shape,
            corners: (0, 0),
        }
    }
}

/// A cell that is yet to be oriented and measured.
#[derive(Clone)]
pub struct Element {
    pub shape: Shape,
    pub corners: ArrayVec<u32, MOST_CORNERS>,
    pub number: u64,
}

/// Some of a mesh's cells, by their indices. Their "faces" are the sides of the elements. Hanging nodes divide those into
/// the faces of the mesh.
#[derive(Clone, Debug)]
pub struct Cells {
    pub dims: usize,
    /// In 2D they lie at z = 0.
    pub points: Vec<Point>,
    /// Ascending. In the whole mesh, the points are numbered as the cells of its file first use them.
    pub point_numbers: Vec<u32>,
    pub list: Vec<Cell>,
    corners: Vec<u32>,
}

impl Cells {
    /// With room for `count` cells.
    pub fn empty(dims: usize, points: Vec<Point>, point_numbers: Vec<u32>, count: usize) -> Self {
        Self { dims, points, point_numbers, list: Vec::with_capacity(count), corners: Vec::new() }
    }

    pub fn push(&mut self, cell: Cell, corners: &[u32]) {
        self.list.push(Cell { corners: (self.corners.len() as u32, corners.len() as u8), ..cell });
        self.corners.extend(corners);
    }

    /// The index of the point of this number.
    pub fn find_point(&self, number: u32) -> Option<u32> {
        match self.point_numbers.get(number as usize) == Some(&number) {
            true => Some(number),
            false => self.point_numbers.binary_search(&number).ok().map(|index| index as u32),
        }
    }

    pub fn point_index(&self, number: u32) -> u32 {
        self.find_point(number).expect("a cell comes with its points")
    }

    pub fn corners(&self, cell: usize) -> &[u32] {
        let (first, count) = self.list[cell].corners;
        &self.corners[first as usize..][..count.into()]
    }

    pub fn face_corners(&self, cell: usize, index: usize) -> impl Iterator<Item = u32> {
        let corners = self.corners(cell);
        self.list[cell].shape.faces()[index].iter().map(|&place| corners[place])
    }

    /// A face's ring, and whether that runs around the inward normal.
    pub fn ring(&self, cell: usize, index: usize) -> (Ring, bool) {
        Ring::new(self.face_corners(cell, index))
    }

    /// Of all the cells. Gives the first that has a flaw, by its place in the file.
    pub fn measure(&mut self) -> Option<(u64, String)> {
        let flaws = (0..self.list.len()).filter_map(|cell| {
            self.measure_one(cell).err().map(|flaw| (u64::from(self.list[cell].place), flaw))
        });
        flaws.min_by_key(|flaw| flaw.0)
    }

    fn measure_one(&mut self, index: usize) -> Result<(), String> {
        let cell = &mut self.list[index];
        let corners = &mut self.corners[cell.corners.0 as usize..][..cell.shape.corner_count()];
        let (centre, volume) =
            geometry::cell(cell.shape, &self.points, corners).map_err(|flaw| {
                let cause = match flaw {
                    Flaw::NoVolume if self.dims == 2 => "has no volume: it encloses no area",
                    Flaw::NoVolume => "has no volume: it is flat",
                    Flaw::Collapsed => "is collapsed: corners coincide, or a face has no area",
                    Flaw::Tangled => "is tangled: its sides cross or fold inwards",
                };
                let place = geometry::describe(self.points[corners[0] as usize], self.dims);
                format!("element {} {cause}. Its first corner is at {place}", cell.number)
            })?;
        (cell.centre, cell.volume) = (centre, volume.abs());
        if volume < 0.0 {
            // A reversal only exchanges pairs of corners.
            let pairs = cell.shape.reversal().iter().copied().enumerate();
            pairs.filter(|(a, b)| a < b).for_each(|(a, b)| corners.swap(a, b));
        }
        Ok(())
    }
}
