//! Sorts the boundary faces into named boundaries, by their physical groups.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::cells::Cells;
use super::connect::Side;
use super::contact;
use super::nodes::{ADD_VOLUME, Nodes};
use super::part::Part;
use super::ring::Ring;
use crate::mesh::gmsh::{Contents, Element, Name};

/// The boundary of the faces that are in no physical group.
pub const DEFAULT_BOUNDARY: &str = "default";

#[derive(Clone, Debug)]
pub struct Boundary {
    pub name: Name,
    /// Each face's cell, and its index in that cell.
    pub faces: Vec<(u32, u32)>,
}

pub struct Groups<'a> {
    part: &'a Part,
    cells: &'a Cells,
    contents: &'a Contents,
    outer: &'a [Side],
    /// The physical group of each of `outer`.
    group_of: Vec<Option<u32>>,
    /// The places in `outer` of the faces that have one, in the order of the file's elements.
    in_file_order: Vec<(usize, u32)>,
    /// This rank's elements of a face's dimension that are in a group, but are no boundary faces.
    pub others: Vec<&'a Element>,
    /// Those that are boundary faces of the second order.
    pub curved: Vec<(&'a Element, Side)>,
}

impl<'a> Groups<'a> {
    /// `outer` are all the boundary faces, sorted by ring, and `elements` this rank's of their dimension. Collective.
    pub fn find(
        part: &'a Part,
        outer: &'a [Side],
        contents: &'a Contents,
        elements: &[&'a Element],
        nodes: &Nodes,
    ) -> Result<Self, String> {
        let (cells, dims) = (&part.cells, part.cells.dims - 1);
        let name = |group| contents.name(dims, group).text;
        let (mut found, mut others, mut curved) = (Vec::new(), Vec::new(), Vec::new());
        for &element in elements {
            let corners =
                contents.corners(element).iter().map(|&node| cells.find_point(nodes.get(node).0));
            let ring = corners.collect::<Option<Vec<_>>>().map(|corners| Ring::of(&corners));
            let face = ring.and_then(|ring| outer.binary_search_by_key(&ring, |it| it.ring).ok());
            let Some(face) = face else {
                others.extend((!contents.groups(element).is_empty()).then_some(element));
                continue;
            };
            found.push([element.place.into(), face as u64, element.label as u64, element.number]);
            curved.extend(
                (contents.nodes(element) != contents.corners(element))
                    .then_some((element, outer[face])),
            );
        }
        let mut found = contents.world.gather(&found);
        found.sort_unstable();
        let (mut group_of, mut in_file_order) =
            (vec![None; outer.len()], Vec::with_capacity(outer.len()));
        for [_, face, label, number] in found {
            let face = face as usize;
            for &group in contents.labelled(dims, label as i32) {
                match group_of[face].replace(group) {
                    None => in_file_order.push((face, group)),
                    Some(other) if name(other) == name(group) => {}
                    Some(other) => {
                        return Err(format!(
                            "element {number}, the boundary face at {}, is in two physical groups, `{}` \
                             and `{}`. A face takes one boundary condition: leave it in one group",
                            outer[face].place(cells),
                            name(other),
                            name(group)
                        ));
                    }
                }
            }
        }
        if cells.dims == 2 && contents.has_volume && group_of.contains(&None) {
            return Err(format!("this is a surface, but its geometry has a volume. {ADD_VOLUME}"));
        }
        Ok(Self { part, cells, contents, outer, group_of, in_file_order, others, curved })
    }

    fn name(&self, group: u32) -> Name {
        self.contents.name(self.cells.dims - 1, group)
    }

    /// The faces in no group, in the order of their cells in the file.
    fn unnamed(&self) -> Vec<&Side> {
        let faces = self.outer.iter().zip(&self.group_of);
        let mut sides: Vec<_> = faces.filter(|face| face.1.is_none()).map(|face| face.0).collect();
        sides.sort_by_key(|side| (side.number(self.cells), side.index));
        sides
    }

    /// By physical number, and then that of the faces in no group. Groups of one name are one boundary.
    pub fn boundaries(&self) -> Vec<Boundary> {
        let mut boundary_of: BTreeMap<_, _> =
            self.in_file_order.iter().map(|face| (face.1, 0)).collect();
        let numbered =
            |side: &Side| (self.part.number(side.cell as usize) as u32, side.index.into());
        let (mut boundaries, mut by_name) = (Vec::new(), HashMap::new());
        for (&group, boundary) in &mut boundary_of {
            *boundary = *by_name.entry(self.name(group).text).or_insert_with(|| {
                boundaries.push(Boundary { name: self.name(group), faces: Vec::new() });
                boundaries.len() - 1
            });
        }
        for (face, group) in &self.in_file_order {
            boundaries[boundary_of[group]].faces.push(numbered(&self.outer[*face]));
        }
        let faces: Vec<_> = self.unnamed().into_iter().map(numbered).collect();
        match boundaries.iter_mut().find(|it| it.name.text.eq_ignore_ascii_case(DEFAULT_BOUNDARY)) {
            _ if faces.is_empty() => {}
            Some(boundary) => boundary.faces.extend(faces),
            None => boundaries.push(Boundary { name: Name::plain(DEFAULT_BOUNDARY), faces }),
        }
        boundaries
    }

    /// Which faces are in no group, and how to name them.
    pub fn describe_unnamed(&self) -> Option<String> {
        let unnamed = self.unnamed();
        let (first, count, all) = (unnamed.first()?, unnamed.len(), self.outer.len());
        let entity = if self.cells.dims == 2 { "Curve" } else { "Surface" };
        let hint = if count < all {
            ""
        } else if self.contents.repeats_elements {
            ". Format 2.2 loses the groups if it is saved with -save_all or Mesh.SaveAll"
        } else {
            ". The gas then needs a physical group too"
        };
        Some(format!(
            "boundary faces are in no physical group: {count} of {all}, such as that of element {} \
             at {}. Name each part of the boundary in the .geo file, as in `Physical \
             {entity}(\"wall\") = {{1, 2}};`, and mesh it again{hint}",
            first.number(self.cells),
            first.place(self.cells)
        ))
    }

    /// A warning about the faces that are `touching` another cell. Only a group can say that a
    /// boundary is meant there, so without one it is an error.
    pub fn judge_contact(&self, touching: &BTreeSet<usize>) -> Result<Option<String>, String> {
        let order = |face: &&usize| {
            (self.group_of[**face].is_some(), self.outer[**face].number(self.cells))
        };
        let Some(&first) = touching.iter().min_by_key(order) else { return Ok(None) };
        let (side, cure) = (self.outer[first], contact::cure(self.cells.dims));
        let finding = format!(
            "pieces of the mesh touch without being joined at {}, by element {}, so no gas passes \
             there",
            side.place(self.cells),
            side.number(self.cells)
        );
        if self.group_of[first].is_none() {
            return Err(format!(
                "{finding}, and the faces there are in no physical group. {cure}. If a plate is \
                 meant, put both its sides in a physical group"
            ));
        }
        let groups: BTreeSet<_> = touching.iter().filter_map(|&face| self.group_of[face]).collect();
        let names: Vec<_> = groups.iter().map(|&it| format!("`{}`", self.name(it).text)).collect();
        Ok(Some(format!(
            "{finding}: {} faces of {} are a plate with no thickness. Are the pieces meant to be \
             one? {cure}",
            touching.len(),
            names.join(", ")
        )))
    }
}
