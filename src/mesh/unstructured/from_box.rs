//! A box as a mesh of quadrilaterals or hexahedra.

use std::array::from_fn;
use std::sync::Arc;

use super::cells::{Cells, Element};
use super::chambers::Chambers;
use super::groups::Boundary;
use super::links::Links;
use super::{Unstructured, order};
use crate::mesh::cartesian::{Cartesian, SIDE_NAMES};
use crate::mesh::element::Shape;
use crate::mesh::face::Across;
use crate::mesh::gmsh::Name;
use crate::parallel::{flatten, unflatten};

/// The steps along the axes to a hexahedron's corners. The first four are a quadrilateral's.
const CORNERS: [[usize; 3]; 8] =
    [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];

impl Unstructured {
    /// The boundaries keep their numbers and names, and periodic sides become periodic faces. The
    /// [file order](Self::file_order) gives each cell's number in the box.
    pub fn from_box(mesh: &Cartesian) -> Result<Self, String> {
        // The element, and its face on each side of the box.
        let (shape, indices): (_, &[usize]) = match mesh.dims {
            2 => (Shape::Quadrilateral, &[3, 1, 0, 2]),
            3 => (Shape::Hexahedron, &[2, 3, 1, 4, 0, 5]),
            _ => return Err("a mesh of elements has two or three dimensions".into()),
        };
        let cells = elements(mesh, shape)?;
        let file_order = order::by_bisection(&cells);
        let cells = cells.reordered(&file_order);
        let mut numbers = vec![0; file_order.len()];
        file_order.iter().enumerate().for_each(|(cell, &place)| numbers[place as usize] = cell);

        let (mut links, mut boundaries) = (Links::find(&cells)?.0, Vec::new());
        for (side, &index) in indices.iter().enumerate() {
            let mut faces = Vec::new();
            for place in 0..numbers.len() / mesh.cells[side / 2] {
                let [cell, other] =
                    [side, side ^ 1].map(|side| numbers[mesh.side_cell(side, place)]);
                if mesh.periodic[side / 2] {
                    links.set_periodic(cell, index, other, indices[side ^ 1]);
                } else {
                    links.set(cell, index, Across::Boundary(side));
                    faces.push((cell as u32, index as u32));
                }
            }
            boundaries.push(Boundary { name: Name::plain(SIDE_NAMES[side]), faces });
        }
        let chambers = Chambers::find(&cells, &links);
        let periodic = from_fn(|axis| axis < mesh.dims && mesh.periodic[axis]);
        Ok(Self {
            cells,
            links,
            boundaries,
            chambers,
            periodic,
            bounds: Default::default(),
            is_axisymmetric: mesh.is_axisymmetric,
            findings: Arc::default(),
            file_order,
        })
    }
}

/// In the order of the box.
fn elements(mesh: &Cartesian, shape: Shape) -> Result<Cells, String> {
    let lattice = from_fn(|axis| if axis < mesh.dims { mesh.cells[axis] + 1 } else { 1 });
    let point = |number: usize| {
        let site = unflatten(lattice, number);
        from_fn(|axis| if axis < mesh.dims { mesh.coordinate(axis, site[axis], 0.0) } else { 0.0 })
    };
    let element = |cell: usize| {
        let site = mesh.site(cell);
        let corner =
            |steps: &[usize; 3]| flatten(lattice, from_fn(|axis| site[axis] + steps[axis])) as u32;
        let corners = CORNERS[..shape.corner_count()].iter().map(corner).collect();
        Element { shape, corners, number: cell as u64 + 1 }
    };
    let elements: Vec<_> = (0..mesh.cells.iter().product()).map(element).collect();
    Cells::of_elements(mesh.dims, (0..lattice.iter().product()).map(point).collect(), &elements)
}
