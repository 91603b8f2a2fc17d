//! Making one mesh from another, with cells split or merged.

use std::sync::Arc;

use super::geometry::Mesh;
use super::unstructured::Unstructured;
use crate::parallel::{World, flatten};

pub struct Related {
    pub mesh: Mesh,
    /// For each of this rank's cells in the finer of the two meshes, the cell of the coarser that it lies in.
    pub parents: Vec<usize>,
}

impl Mesh {
    /// Halves every edge of those of this rank's cells that are marked. Their other neighbours get hanging nodes, and so
    /// more faces. Boundaries keep their numbers and names. A 1D box stays a box, and so does any whose cells are all
    /// marked. Collective.
    pub fn split(&self, world: World, is_marked: &[bool]) -> Result<Related, String> {
        let whole = match self {
            Self::Box(whole) => whole,
            Self::Unstructured(mesh) => {
                let mesh = mesh.split(is_marked)?;
                return Ok(Related {
                    parents: mesh.origins(),
                    mesh: Self::Unstructured(Arc::new(mesh)),
                });
            }
        };
        let (owners, marks) = (
            self.decomposition(world.size()),
            Vec::from_iter(is_marked.iter().map(|&it| u32::from(it))),
        );
        if whole.dims == 1 || world.sum(is_marked.iter().filter(|&&mark| !mark).count()) == 0 {
            let marks = if whole.dims == 1 { world.gather(&marks) } else { Vec::new() };
            let (split, origins) = whole.split(|position| marks.get(position) != Some(&0));
            let parent = |cell: usize| {
                flatten(whole.cells, [0, 1, 2].map(|k| origins[k][split.site(cell)[k]]))
            };
            let mesh = Self::Box(split.clone());
            let parents = mesh
                .decomposition(world.size())
                .block(world.rank())
                .numbers()
                .map(parent)
                .collect();
            return Ok(Related { mesh, parents });
        }
        let (loose, block) = (Unstructured::from_box(world, whole)?, owners.block(world.rank()));
        let origins = loose.origins();
        let marks = world.ask(
            &origins,
            |&cell| owners.owner(cell),
            |cells| cells.iter().filter_map(|&cell| Some(marks[block.index(cell)?])).collect(),
        );
        let mesh = loose.split(&Vec::from_iter(marks.into_iter().map(|mark| mark == 1)))?;
        let parents = world.ask(
            &mesh.origins(),
            |&cell| loose.owners.owner(cell),
            |cells| cells.iter().map(|cell| origins[cell - loose.own_cells().start]).collect(),
        );
        Ok(Related { mesh: Self::Unstructured(Arc::new(mesh)), parents })
    }

    /// The place in a file of each of this rank's cells.
    fn places(&self, world: World) -> Vec<u32> {
        let numbers = || {
            self.decomposition(world.size())
                .block(world.rank())
                .numbers()
                .map(|cell| cell as u32)
                .collect()
        };
        self.file_order().map_or_else(numbers, Vec::from)
    }

    /// The marks of all the ranks' cells, as one bit for each place in a file. Collective.
    pub fn marks_by_place(&self, world: World, is_marked: &[bool]) -> Vec<u64> {
        let own = self.places(world).into_iter().zip(is_marked).filter(|it| *it.1).map(|it| it.0);
        let mut bits = vec![0; self.cell_count().div_ceil(64)];
        world
            .gather(&Vec::from_iter(own))
            .into_iter()
            .for_each(|place| bits[place as usize / 64] |= 1 << (place % 64));
        bits
    }

    /// Those of this rank's cells again. `None` if the `bits` are of a mesh of another size.
    pub fn own_marks(&self, world: World, bits: &[u64]) -> Option<Vec<bool>> {
        let is_set = |place: u32| bits[place as usize / 64] >> (place % 64) & 1 == 1;
        (bits.len() == self.cell_count().div_ceil(64))
            .then(|| self.places(world).into_iter().map(is_set).collect())
    }

    /// With cells about twice as wide. Collective.
    pub fn merged(&self, world: World) -> Related {
        match self {
            Self::Box(whole) => {
                let (merged, block) =
                    (whole.merged(), self.decomposition(world.size()).block(world.rank()));
                let parent = |index: usize| {
                    let halved = |k: usize| {
                        block.site(index)[k] >> usize::from(merged.cells[k] < whole.cells[k])
                    };
                    flatten(merged.cells, [0, 1, 2].map(halved))
                };
                Related {
                    parents: (0..block.count()).map(parent).collect(),
                    mesh: Self::Box(merged),
                }
            }
            Self::Unstructured(mesh) => {
                let (mesh, parents) = mesh.merged();
                Related { mesh: Self::Unstructured(Arc::new(mesh)), parents }
            }
        }
    }
}
