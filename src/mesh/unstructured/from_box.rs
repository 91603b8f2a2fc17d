//! A box as a mesh of quadrilaterals or hexahedra.

use std::array::from_fn;
use std::collections::BTreeSet;

use super::Unstructured;
use super::cells::{Cell, Cells};
use super::groups::Boundary;
use crate::mesh::cartesian::{Cartesian, SIDE_NAMES};
use crate::mesh::element::Shape;
use crate::mesh::gmsh::Name;
use crate::parallel::{Decomposition, World, flatten, unflatten};

/// The steps along the axes to a hexahedron's corners. The first four are a quadrilateral's.
const CORNERS: [[usize; 3]; 8] =
    [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];

impl Unstructured {
    /// The boundaries keep their numbers and names, and periodic sides become periodic faces. The
    /// [origins](Self::origins) are the cells' numbers in the box. Collective.
    pub fn from_box(world: World, whole: &Cartesian) -> Result<Self, String> {
        // The element, and its face on each side of the box.
        let (shape, indices): (_, &[u8]) = match whole.dims {
            2 => (Shape::Quadrilateral, &[3, 1, 0, 2]),
            3 => (Shape::Hexahedron, &[2, 3, 1, 4, 0, 5]),
            _ => return Err("a mesh of elements has two or three dimensions".into()),
        };
        let (mesh, mut outer) = Self::linked(world, elements(world, whole, shape)?)?;
        outer.sort_unstable_by_key(|side| mesh.part.cells.list[side.cell as usize].origin);
        let boundary = |(name, &index): (&str, &u8)| {
            let faces = outer.iter().filter(|side| side.index == index);
            let faces =
                faces.map(|side| (mesh.part.number(side.cell as usize) as u32, index.into()));
            Boundary { name: Name::plain(name), faces: faces.collect() }
        };
        let boundaries = SIDE_NAMES.into_iter().zip(indices).map(boundary).collect();
        let mut mesh =
            Self { is_axisymmetric: whole.is_axisymmetric, ..mesh.with_boundaries(boundaries) };
        for axis in (0..whole.dims).filter(|&axis| whole.periodic[axis]) {
            mesh = mesh.with_period([2 * axis, 2 * axis + 1])?;
        }
        Ok(mesh.settled(BTreeSet::new()))
    }
}

/// This rank's share. Collective.
fn elements(world: World, mesh: &Cartesian, shape: Shape) -> Result<Cells, String> {
    let lattice = from_fn(|axis| if axis < mesh.dims { mesh.cells[axis] + 1 } else { 1 });
    let point = |&number: &u32| {
        let site = unflatten(lattice, number as usize);
        from_fn(|axis| if axis < mesh.dims { mesh.coordinate(axis, site[axis], 0.0) } else { 0.0 })
    };
    let corners = |cell: usize| {
        let corner = move |steps: &[usize; 3]| {
            flatten(lattice, from_fn(|axis| mesh.site(cell)[axis] + steps[axis])) as u32
        };
        CORNERS[..shape.corner_count()].iter().map(corner)
    };
    let block = Decomposition::new(mesh.cells, world.size()).block(world.rank());
    let numbers = Vec::from_iter(BTreeSet::from_iter(block.numbers().flat_map(corners)));
    let mut cells =
        Cells::empty(mesh.dims, numbers.iter().map(point).collect(), numbers, block.count());
    for cell in block.numbers() {
        let corners = Vec::from_iter(corners(cell).map(|number| cells.point_index(number)));
        cells.push(
            Cell { place: cell as u32, origin: cell as u32, ..Cell::new(shape, cell as u64 + 1) },
            &corners,
        );
    }
    world.earliest(cells.measure()).map_or(Ok(cells), Err)
}
