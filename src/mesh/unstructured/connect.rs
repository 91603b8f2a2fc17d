//! Finds what lies across each face: another cell, or a named boundary.

use std::collections::{BTreeMap, HashMap};

use super::cells::{ADD_VOLUME, Cells, UNUSED};
use super::geometry;
use super::ring::Ring;
use crate::mesh::face::Across;
use crate::mesh::gmsh::Contents;

/// Set in an entry of `Links::across` that numbers a boundary and not a cell.
const BOUNDARY: u32 = 1 << 31;

#[derive(Debug)]
pub struct Links {
    /// By the cells' slots.
    across: Vec<u32>,
    pub names: Vec<String>,
    pub boundary_faces: Vec<Vec<(u32, u8)>>,
}

/// A face as one cell has it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Side {
    ring: Ring,
    cell: u32,
    index: u8,
    reversed: bool,
}

impl Side {
    fn number(&self, cells: &Cells) -> u64 {
        cells.list[self.cell as usize].number
    }

    fn place(&self, cells: &Cells) -> String {
        geometry::describe(geometry::face(&cells.points, self.ring.corners()).0, cells.dims)
    }
}

impl Links {
    pub fn find(cells: &Cells, contents: &Contents, point_of_node: &[u32]) -> Result<Self, String> {
        let mut across = vec![0; cells.slot_count()];
        let outer = join_cells(cells, &mut across)?;
        let (mut names, mut boundary_faces) = (Vec::new(), Vec::new());
        for (name, faces) in group_faces(cells, &outer, contents, point_of_node)? {
            for &(cell, index) in &faces {
                across[cells.slot(cell as usize, index.into())] = BOUNDARY | names.len() as u32;
            }
            names.push(name);
            boundary_faces.push(faces);
        }
        Ok(Self { across, names, boundary_faces })
    }

    pub fn across(&self, slot: usize) -> Across {
        match self.across[slot] {
            cell if cell & BOUNDARY == 0 => Across::Cell(cell as usize),
            boundary => Across::Boundary((boundary & !BOUNDARY) as usize),
        }
    }
}

/// Links the cells that share a face, and gives the faces that have one cell, sorted by ring.
fn join_cells(cells: &Cells, across: &mut [u32]) -> Result<Vec<Side>, String> {
    // A face is sought only among those with the same lowest corner, which are few.
    let faces = || {
        (0..cells.list.len()).flat_map(|cell| {
            (0..cells.list[cell].shape.faces().len()).map(move |index| {
                let lowest = cells.face_corners(cell, index).fold(u32::MAX, u32::min);
                (lowest as usize, (cell as u32, index as u8))
            })
        })
    };
    let mut starts = vec![0; cells.points.len() + 1];
    faces().for_each(|(lowest, _)| starts[lowest] += 1);
    (1..starts.len()).for_each(|point| starts[point] += starts[point - 1]);
    let mut by_corner = vec![(0, 0); starts[cells.points.len()]];
    for (lowest, face) in faces() {
        starts[lowest] -= 1;
        by_corner[starts[lowest]] = face;
    }

    let (mut outer, mut sides) = (Vec::new(), Vec::new());
    for range in starts.windows(2) {
        sides.clear();
        sides.extend(by_corner[range[0]..range[1]].iter().map(|&(cell, index)| {
            let (ring, reversed) = cells.ring(cell as usize, index.into());
            Side { ring, cell, index, reversed }
        }));
        sides.sort_unstable();
        for face in sides.chunk_by(|a, b| a.ring == b.ring) {
            match *face {
                [side] => outer.push(side),
                [a, b] if a.reversed != b.reversed => {
                    across[cells.slot(a.cell as usize, a.index.into())] = b.cell;
                    across[cells.slot(b.cell as usize, b.index.into())] = a.cell;
                }
                _ => return Err(overlap(cells, face)),
            }
        }
    }
    Ok(outer)
}

fn overlap(cells: &Cells, sides: &[Side]) -> String {
    let mut numbers: Vec<_> = sides.iter().map(|side| side.number(cells)).collect();
    numbers.sort_unstable();
    let (a, b, place) = (numbers[0], numbers[1], sides[0].place(cells));
    match numbers.get(2) {
        Some(c) => format!(
            "elements {a}, {b} and {c} share the face at {place}, and a face can join only two \
             cells. Is a part of the geometry meshed twice?"
        ),
        None => format!(
            "elements {a} and {b} overlap: both lie on the same side of their face at {place}, so \
             the mesh is tangled there"
        ),
    }
}

type Group = (String, Vec<(u32, u8)>);

/// Sorts the outer faces into their physical groups. Groups of one name are one boundary.
fn group_faces(
    cells: &Cells,
    outer: &[Side],
    contents: &Contents,
    point_of_node: &[u32],
) -> Result<Vec<Group>, String> {
    let dims = cells.dims - 1;
    let name = |group| contents.names.get(&(dims, group)).cloned().unwrap_or(group.to_string());
    let mut group_of = vec![None; outer.len()];
    let mut in_file_order = Vec::with_capacity(outer.len());
    for element in contents.elements.iter().filter(|element| element.kind.dims() == dims) {
        let corners = contents.corners(element).iter().map(|&node| point_of_node[node as usize]);
        if corners.clone().any(|corner| corner == UNUSED) {
            continue;
        }
        let ring = Ring::new(corners).0;
        let Ok(face) = outer.binary_search_by_key(&ring, |side| side.ring) else { continue };
        for &group in contents.groups(element) {
            match group_of[face].replace(group) {
                None => in_file_order.push((outer[face], group)),
                Some(other) if name(other) == name(group) => {}
                Some(other) => {
                    return Err(format!(
                        "element {}, the boundary face at {}, is in two physical groups, `{}` and \
                         `{}`. A face takes one boundary condition: leave it in one group",
                        element.number,
                        outer[face].place(cells),
                        name(other),
                        name(group)
                    ));
                }
            }
        }
    }
    let left = outer.iter().zip(&group_of).filter(|face| face.1.is_none()).map(|face| face.0);
    if let Some(first) = left.clone().min_by_key(|side| side.number(cells)) {
        return Err(ungrouped(cells, contents, first, left.count(), outer.len()));
    }

    let mut boundary_of: BTreeMap<_, _> = in_file_order.iter().map(|face| (face.1, 0)).collect();
    let (mut groups, mut by_name) = (Vec::<Group>::new(), HashMap::new());
    for (&group, boundary) in &mut boundary_of {
        *boundary = *by_name.entry(name(group)).or_insert_with(|| {
            groups.push((name(group), Vec::new()));
            groups.len() - 1
        });
    }
    for (side, group) in in_file_order {
        groups[boundary_of[&group]].1.push((side.cell, side.index));
    }
    Ok(groups)
}

fn ungrouped(cells: &Cells, contents: &Contents, first: &Side, count: usize, all: usize) -> String {
    if cells.dims == 2 && contents.has_volume {
        return format!("this is a surface, but its geometry has a volume. {ADD_VOLUME}");
    }
    let entity = if cells.dims == 2 { "Curve" } else { "Surface" };
    let hint = if count < all {
        "If that place is inside the gas, the parts that meet there do not share their nodes: join \
         them with `Coherence;` or BooleanFragments"
    } else if contents.repeats_elements {
        "Format 2.2 loses the groups if it is saved with -save_all or Mesh.SaveAll"
    } else {
        "The gas then needs a physical group too"
    };
    format!(
        "boundary faces are in no physical group: {count} of {all}, such as that of element {} at \
         {}. Name each part of the boundary in the .geo file, as in `Physical {entity}(\"wall\") \
         = {{1, 2}};`, and mesh it again. {hint}",
        first.number(cells),
        first.place(cells)
    )
}
