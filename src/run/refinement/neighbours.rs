//! What lies across the faces of a rank's cells.

use std::ops::Range;

use crate::discrete::MacroscopicState;
use crate::mesh::{Across, Mesh, Point, difference};
use crate::parallel::{Fetch, World};

pub struct Link {
    pub area: f64,
    pub normal: Point,
    /// From centre to centre.
    pub way: Point,
    cell: usize,
}

pub struct Neighbours<'a> {
    pub world: World,
    pub mesh: &'a Mesh,
    pub macroscopic: &'a MacroscopicState,
    pub links: Vec<Link>,
    /// The links of each cell.
    pub cells: Vec<Range<usize>>,
}

impl<'a> Neighbours<'a> {
    pub fn new(world: World, mesh: &'a Mesh, macroscopic: &'a MacroscopicState) -> Self {
        let (mut links, mut cells) = (Vec::new(), Vec::new());
        for cell in macroscopic.block.numbers() {
            let first = links.len();
            for (index, face) in mesh.faces(cell).enumerate() {
                let Across::Cell(other) = face.across else { continue };
                let [near, far] = mesh.link(cell, index, other).1;
                links.push(Link {
                    area: face.area,
                    normal: face.normal,
                    way: difference(near, far),
                    cell: other,
                });
            }
            cells.push(first..links.len());
        }
        Self { world, mesh, macroscopic, links, cells }
    }

    /// For each link, from the `values` of this rank's cells. Collective.
    pub fn across<T: bytemuck::Pod>(&self, values: &[T]) -> Vec<T> {
        let cells = self.links.iter().map(|link| link.cell);
        let mut fetch =
            Fetch::new(self.world, &self.macroscopic.decomposition, size_of::<T>() / 8, cells);
        bytemuck::cast_slice(&fetch.get(bytemuck::cast_slice(values))).to_vec()
    }
}
