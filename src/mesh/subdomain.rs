//! A rank's part of a mesh: its own cells, and layers of ghost cells around them.

use std::collections::BTreeMap;

use super::face::{Across, Face, Point, difference};
use super::geometry::Mesh;
use crate::parallel::Block;

/// A face, with the ways to its centre from those of its cells.
#[derive(Clone, Copy)]
pub struct CellFace {
    pub face: Face,
    /// Its area in the mesh's own dimensions.
    pub section: f64,
    pub near: Point,
    /// From the cell across it, to the image if the face is periodic. Zero at a boundary.
    pub far: Point,
}

pub struct LocalCell {
    pub volume: f64,
    /// As [`Mesh::section`].
    pub section: f64,
    /// As [`Mesh::side_count`].
    pub side_count: usize,
    /// Whether it was merged from others, and may be ragged.
    pub is_merged: bool,
    pub faces: Vec<CellFace>,
}

/// Cells keep the numbers that they have in the whole mesh.
pub struct Subdomain {
    pub dims: usize,
    pub block: Block,
    /// By their indices in the block.
    own: Vec<LocalCell>,
    ghosts: BTreeMap<usize, LocalCell>,
}

impl LocalCell {
    fn of(mesh: &Mesh, cell: usize) -> Self {
        let centre = mesh.centre(cell);
        let face = |(index, face): (usize, Face)| {
            let far = match face.across {
                Across::Cell(other) => mesh.link(cell, index, other).1[1],
                Across::Boundary(_) => [0.0; 3],
            };
            let section =
                if mesh.is_axisymmetric() { mesh.plane_face(cell, index).area } else { face.area };
            CellFace { face, section, near: difference(face.centre, centre), far }
        };
        let faces = mesh.faces(cell).enumerate().map(face).collect();
        Self {
            volume: mesh.volume(cell),
            section: mesh.section(cell),
            side_count: mesh.side_count(cell),
            is_merged: mesh.as_unstructured().is_some_and(|mesh| mesh.is_merged()),
            faces,
        }
    }

    fn neighbours(&self) -> impl Iterator<Item = usize> {
        self.faces.iter().filter_map(|seen| match seen.face.across {
            Across::Cell(other) => Some(other),
            Across::Boundary(_) => None,
        })
    }
}

impl Subdomain {
    /// The cells of `block`, and those that are at most `layers` faces away from them.
    pub fn new(mesh: &Mesh, block: Block, layers: usize) -> Self {
        let own: Vec<_> = block.numbers().map(|cell| LocalCell::of(mesh, cell)).collect();
        let is_foreign = |&cell: &usize| block.index(cell).is_none();
        let mut front: Vec<_> =
            own.iter().flat_map(LocalCell::neighbours).filter(is_foreign).collect();
        let mut ghosts = BTreeMap::new();
        for _ in 0..layers {
            for cell in std::mem::take(&mut front) {
                ghosts.entry(cell).or_insert_with(|| {
                    let ghost = LocalCell::of(mesh, cell);
                    front.extend(ghost.neighbours().filter(is_foreign));
                    ghost
                });
            }
        }
        Self { dims: mesh.dims(), block, own, ghosts }
    }

    /// One of its own cells or of its ghosts.
    pub fn cell(&self, number: usize) -> &LocalCell {
        self.block.index(number).map_or_else(|| &self.ghosts[&number], |index| &self.own[index])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::Cartesian;
    use crate::parallel::Decomposition;

    #[test]
    fn the_ghosts_are_the_cells_within_so_many_faces() {
        let mesh = Mesh::Box(Cartesian::new(&[12, 12], &[[0.0, 12.0]; 2]));
        let block = Decomposition::new(mesh.shape(), 4).block(1);
        for (layers, ghosts) in [(0, 0), (1, 24), (2, 52)] {
            let part = Subdomain::new(&mesh, block, layers);
            assert_eq!((part.own.len(), part.ghosts.len()), (36, ghosts));
            for cell in block.numbers().chain(part.ghosts.keys().copied()) {
                for (seen, face) in part.cell(cell).faces.iter().zip(mesh.faces(cell)) {
                    assert_eq!(seen.face.across, face.across);
                    assert_eq!(difference(seen.near, seen.far), face.normal);
                }
            }
        }
    }
}
