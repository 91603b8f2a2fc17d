//! The cells of a mesh that one rank holds, and how they travel.

use std::collections::BTreeSet;
use std::ops::Range;

use super::cells::{Cell, Cells};
use super::links::{Facet, Links};
use super::ring::Outline;
use crate::mesh::element::Shape;
use crate::mesh::face::{Across, Point};
use crate::parallel::{Decomposition, World, put, take};

/// The gradient of a cell's neighbour reads the faces of its own neighbours, and a face is known by both its cells.
const LAYERS: usize = 3;

const NONE: u32 = u32::MAX;

/// A cell has a *number* in the whole mesh, and an *index* here. The own cells come first.
#[derive(Clone, Debug)]
pub struct Part {
    /// By index. What lies across a face is a number.
    pub cells: Cells,
    pub links: Links,
    /// The numbers of the own cells, and of the others in ascending order.
    pub own: Range<usize>,
    pub others: Vec<u32>,
}

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Head {
    centre: Point,
    volume: f64,
    element: u64,
    place: u32,
    origin: u32,
    chamber: u32,
    /// Its shape, its corners, and whether its faces have outlines and facets.
    kind: [u8; 4],
}

impl Part {
    /// Of own cells alone, from the number `first` on.
    pub fn new(cells: Cells, links: Links, first: usize) -> Self {
        Self { own: first..first + cells.list.len(), cells, links, others: Vec::new() }
    }

    #[inline]
    pub fn find(&self, cell: usize) -> Option<usize> {
        match self.own.contains(&cell) {
            true => Some(cell - self.own.start),
            false => Some(self.own.len() + self.others.binary_search(&(cell as u32)).ok()?),
        }
    }

    #[inline]
    pub fn index(&self, cell: usize) -> usize {
        self.find(cell).expect("this rank holds the cell")
    }

    pub fn number(&self, index: usize) -> usize {
        index
            .checked_sub(self.own.len())
            .map_or(self.own.start + index, |at| self.others[at] as usize)
    }

    pub fn own_cells(&self) -> &[Cell] {
        &self.cells.list[..self.own.len()]
    }

    /// What lies across each face of the cell `index`.
    pub fn around(&self, index: usize) -> impl Iterator<Item = Across> {
        (0..self.links.face_count(index)).map(move |face| self.links.across(index, face))
    }

    /// The numbers of the cells there.
    pub fn neighbours(&self, index: usize) -> impl Iterator<Item = usize> {
        self.around(index).filter_map(|across| match across {
            Across::Cell(other) => Some(other),
            Across::Boundary(_) => None,
        })
    }

    /// As a message: the cells of these indices, each under the number beside it. Messages can be joined.
    pub fn pack(&self, cells: &[(usize, usize)]) -> Vec<u32> {
        let (Self { cells: Cells { points, point_numbers, .. }, links, .. }, mut used) =
            (self, Vec::new());
        let mut message = vec![cells.len() as u32];
        let mut put_points = |message: &mut Vec<u32>, corners: &[u32]| {
            used.extend(corners);
            message.extend(corners.iter().map(|&corner| point_numbers[corner as usize]));
        };
        for &(index, number) in cells {
            let Cell { centre, volume, number: element, shape, place, origin, chamber, .. } =
                self.cells.list[index];
            let (corners, start) = (self.cells.corners(index), message.len());
            let kind = [
                shape as u8,
                corners.len() as u8,
                links.has_outlines().into(),
                links.has_facets().into(),
            ];
            message.extend([number as u32, 0, links.face_count(index) as u32]);
            put(&mut message, Head { centre, volume, element, place, origin, chamber, kind });
            put_points(&mut message, corners);
            for face in 0..links.face_count(index) {
                message.extend([
                    links.code(index, face),
                    links.image(index, face).map_or(NONE, |it| it as u32),
                ]);
                if links.has_outlines() {
                    let outline = links.outline(&self.cells, index, face);
                    message.push(outline.len() as u32);
                    put_points(&mut message, &outline);
                }
                links.facet(index, face).into_iter().for_each(|facet| put(&mut message, facet));
            }
            message[start + 1] = (message.len() - start - 2) as u32;
        }
        used.sort_unstable();
        used.dedup();
        message.push(used.len() as u32);
        for point in used.into_iter().map(|point: u32| point as usize) {
            message.push(point_numbers[point]);
            put(&mut message, points[point]);
        }
        message
    }

    /// Of the cells in a message, which has all those that are to be its `own`.
    pub fn unpack(dims: usize, mut message: &[u32], own: Range<usize>) -> Self {
        let (mut records, mut points) = (Vec::new(), Vec::<(u32, Point)>::new());
        while !message.is_empty() {
            for _ in 0..take::<u32>(&mut message) {
                let [number, len]: [u32; 2] = take(&mut message);
                records.push((
                    number,
                    message.split_off(..len as usize).expect("the message is whole"),
                ));
            }
            points.extend(
                (0..take::<u32>(&mut message))
                    .map(|_| (take::<u32>(&mut message), take::<Point>(&mut message))),
            );
        }
        records.sort_unstable_by_key(|&(number, _)| (!own.contains(&(number as usize)), number));
        records.dedup_by_key(|record| record.0);
        points.sort_unstable_by_key(|point| point.0);
        points.dedup_by_key(|point| point.0);
        let (numbers, points): (Vec<_>, _) = points.into_iter().unzip();
        let mut part = Self {
            others: records[own.len()..].iter().map(|record| record.0).collect(),
            cells: Cells::empty(dims, points, numbers, records.len()),
            links: Links::empty(),
            own,
        };
        records.into_iter().for_each(|(_, record)| part.push(record));
        part
    }

    fn push(&mut self, mut record: &[u32]) {
        let Self { cells, links, .. } = self;
        let (faces, Head { centre, volume, element, place, origin, chamber, kind }) =
            (take::<u32>(&mut record), take(&mut record));
        let corners = Vec::from_iter((0..kind[1]).map(|_| cells.point_index(take(&mut record))));
        let cell = Cell {
            centre,
            volume,
            place,
            origin,
            chamber,
            ..Cell::new(Shape::ALL[usize::from(kind[0])], element)
        };
        cells.push(cell, &corners);
        for _ in 0..faces {
            let [code, image]: [u32; 2] = take(&mut record);
            let outline = (kind[2] > 0).then(|| {
                Outline::from_iter(
                    (0..take::<u32>(&mut record)).map(|_| cells.point_index(take(&mut record))),
                )
            });
            let facet = (kind[3] > 0).then(|| take::<Facet>(&mut record));
            links.push_face(code, (image != NONE).then_some(image as usize), outline, facet);
        }
        links.end_cell();
    }

    /// The `wanted` cells as a message, from the ranks that own them. Collective.
    fn fetch(
        &self,
        world: World,
        owners: &Decomposition,
        wanted: impl Iterator<Item = usize>,
    ) -> Vec<u32> {
        let mut requests = vec![Vec::new(); world.size()];
        wanted.for_each(|cell| requests[owners.owner(cell)].push(cell));
        let answer = |cells: Vec<usize>| match cells.is_empty() {
            true => Vec::new(),
            false => {
                self.pack(&Vec::from_iter(cells.into_iter().map(|cell| (self.index(cell), cell))))
            }
        };
        world.send_each(world.all_to_all(&requests).into_iter().map(answer))
    }

    /// The part whose own cells are those of `own`, where now the ranks are these `owners`. It also holds the cells
    /// around those, the cells on a boundary, and those that are wanted `everywhere`. Collective.
    pub fn shared(
        &self,
        world: World,
        owners: &Decomposition,
        own: Range<usize>,
        everywhere: &BTreeSet<usize>,
    ) -> Self {
        let (mut message, mut known, mut newest) =
            (self.fetch(world, owners, own.clone()), BTreeSet::new(), 0);
        for _ in 0..LAYERS {
            let layer = Self::unpack(self.cells.dims, &message[newest..], 0..0);
            let around = (0..layer.cells.list.len()).flat_map(|index| layer.neighbours(index));
            newest = message.len();
            message.extend(self.fetch(
                world,
                owners,
                around.filter(|cell| !own.contains(cell) && known.insert(*cell)),
            ));
        }
        let is_wanted = |&(index, cell): &(usize, usize)| {
            everywhere.contains(&cell)
                || self.around(index).any(|across| matches!(across, Across::Boundary(_)))
        };
        message.extend(
            world.gather(
                &self.pack(&Vec::from_iter(self.own.clone().enumerate().filter(is_wanted))),
            ),
        );
        Self::unpack(self.cells.dims, &message, own)
    }
}
