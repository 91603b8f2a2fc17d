//! Splitting cells, which leaves hanging nodes.
//!
//! A face is divided when it is a whole side of a cell that is split, and both of its cells get the
//! pieces. So every face is a side of its element, or comes from one by repeated division. The levels
//! of neighbours may differ by any number.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::Unstructured;
use super::cells::{Cells, Element};
use super::chambers::Chambers;
use super::children::Nodes;
use super::geometry::{self, length, minus};
use super::groups::Boundary;
use super::links::Links;
use super::ring::{Outline, Ring};
use crate::mesh::face::Across;

/// Children whose volumes miss their parent's by this share overlap.
const OVERLAP: f64 = 1e-6;

/// An old face, or a part of one, as a face of a new cell.
#[derive(Clone, Copy, Default)]
struct Piece {
    cell: usize,
    index: usize,
}

/// Where a face of a new cell comes from.
#[derive(Clone, Copy)]
enum Origin {
    /// It is shared with this child of the same parent.
    Sibling(usize),
    /// It is the `part` of the old face in this slot.
    Old { slot: usize, part: usize },
}

struct Splitting<'a> {
    old: &'a Unstructured,
    is_marked: &'a [bool],
    nodes: Nodes,
    cells: Cells,
    /// The new cells that each old one has become.
    families: Vec<Range<usize>>,
    links: Links,
    /// By the slots of the old faces.
    pieces: Vec<Vec<Piece>>,
}

impl Unstructured {
    /// With the parent of each new cell. Children take their parent's place in the numbering, so that runs of
    /// cells stay compact. It fails for a cell that is too concave to hold its children.
    pub fn split(&self, is_marked: &[bool]) -> Result<(Self, Vec<usize>), String> {
        let mut splitting = Splitting::new(self, is_marked)?;
        (0..self.cell_count()).for_each(|parent| splitting.list_faces(parent));
        // A hanging node on a periodic face is no corner of a cell.
        splitting.cells.points.clone_from(&splitting.nodes.points);
        (0..self.cell_count()).for_each(|parent| splitting.link_pieces(parent));
        let boundaries = self.boundaries.iter().map(|old| splitting.boundary(old)).collect();
        let Splitting { cells, families, links, .. } = splitting;
        let families = families.into_iter().enumerate();
        let parents: Vec<_> =
            families.flat_map(|(parent, family)| family.map(move |_| parent)).collect();
        let mesh = Self {
            chambers: Chambers::find(&cells, &links),
            bounds: Default::default(),
            cells,
            links,
            boundaries,
            periodic: self.periodic,
            is_axisymmetric: self.is_axisymmetric,
            findings: self.findings.clone(),
            file_order: self.file_order_of_children(&parents),
        };
        Ok((mesh, parents))
    }

    fn file_order_of_children(&self, parents: &[usize]) -> Arc<[u32]> {
        let (mut cells, mut places) = (Vec::from_iter(0..parents.len()), vec![0; parents.len()]);
        cells.sort_by_key(|&cell| self.file_order[parents[cell]]);
        cells.into_iter().zip(0..).for_each(|(cell, place)| places[cell] = place);
        places.into()
    }
}

impl<'a> Splitting<'a> {
    /// With the new cells, and none of their faces.
    fn new(old: &'a Unstructured, is_marked: &'a [bool]) -> Result<Self, String> {
        let (mut nodes, mut elements, mut families) =
            (Nodes::new(old.points()), Vec::new(), Vec::new());
        for (cell, &is_marked) in is_marked.iter().enumerate() {
            let (first, corners) = (elements.len(), old.corners(cell).iter().copied().collect());
            let element =
                Element { shape: old.shape(cell), corners, number: old.element_number(cell) };
            match is_marked {
                true => elements.extend(nodes.children(&element)),
                false => elements.push(element),
            }
            families.push(first..elements.len());
        }
        let cells = Cells::of_elements(old.dims(), nodes.points.clone(), &elements)
            .map_err(|flaw| format!("once it is split, a part of {flaw}"))?;
        for (parent, family) in families.iter().enumerate() {
            let volume: f64 = cells.list[family.clone()].iter().map(|child| child.volume).sum();
            if (volume / old.volume(parent) - 1.0).abs() > OVERLAP {
                return Err(format!(
                    "element {} is too concave to be split",
                    old.element_number(parent)
                ));
            }
        }
        Ok(Self {
            old,
            is_marked,
            nodes,
            cells,
            families,
            links: Links::empty(),
            pieces: Vec::new(),
        })
    }

    fn is_divided(&self, cell: usize, index: usize) -> bool {
        let old = self.old;
        let divides = |cell: usize, index: usize| {
            self.is_marked[cell] && {
                let ring = Ring::new(old.face_corners(cell, index)).0;
                (0..old.side_count(cell)).any(|side| old.cells.ring(cell, side).0 == ring)
            }
        };
        divides(cell, index)
            || matches!(old.across(cell, index), Across::Cell(other) if divides(other, old.opposite(cell, index, other)))
    }

    /// Gives the cells of one family their faces, and links those between them. Parents come in order.
    fn list_faces(&mut self, parent: usize) {
        let mut outer = BTreeMap::new();
        for index in 0..self.old.face_count(parent) {
            let (face, slot) = (self.old.face_corners(parent, index).collect(), self.pieces.len());
            let parts =
                if self.is_divided(parent, index) { self.nodes.divide(&face) } else { vec![face] };
            let origin = |(part, outline): (usize, &Outline)| {
                (Ring::of(outline), Origin::Old { slot, part })
            };
            outer.extend(parts.iter().enumerate().map(origin));
            self.pieces.push(vec![Piece::default(); parts.len()]);
        }
        for cell in self.families[parent].clone() {
            let mut faces = Vec::new();
            for side in 0..self.cells.list[cell].shape.faces().len() {
                let outline: Outline = self.cells.face_corners(cell, side).collect();
                match self.sibling_with(parent, cell, Ring::of(&outline)) {
                    Some(sibling) => faces.push((outline, Origin::Sibling(sibling))),
                    None => self.cover(outline, &outer, &mut faces),
                }
            }
            self.links.push_cell(faces.iter().map(|(outline, _)| outline.clone()));
            for (index, &(_, origin)) in faces.iter().enumerate() {
                match origin {
                    Origin::Sibling(sibling) => self.links.set(cell, index, Across::Cell(sibling)),
                    Origin::Old { slot, part } => self.pieces[slot][part] = Piece { cell, index },
                }
            }
        }
    }

    /// The child of `parent`, other than `cell`, that has this side.
    fn sibling_with(&self, parent: usize, cell: usize, ring: Ring) -> Option<usize> {
        self.families[parent].clone().filter(|&other| other != cell).find(|&other| {
            (0..self.cells.list[other].shape.faces().len())
                .any(|side| self.cells.ring(other, side).0 == ring)
        })
    }

    /// Adds to `faces` those of a family's `outer` faces that make up `outline`.
    fn cover(
        &mut self,
        outline: Outline,
        outer: &BTreeMap<Ring, Origin>,
        faces: &mut Vec<(Outline, Origin)>,
    ) {
        if let Some(&origin) = outer.get(&Ring::of(&outline)) {
            return faces.push((outline, origin));
        }
        let (known, parts) = (self.nodes.points.len(), self.nodes.divide(&outline));
        assert!(self.nodes.points.len() == known, "the parts of a side are among the faces");
        parts.into_iter().for_each(|part| self.cover(part, outer, faces));
    }

    /// Sets what lies across the pieces of one old cell's faces.
    fn link_pieces(&mut self, parent: usize) {
        let old = self.old;
        for index in 0..old.face_count(parent) {
            let pieces = &self.pieces[old.links.slot(parent, index)];
            let Across::Cell(other) = old.across(parent, index) else {
                for piece in pieces {
                    self.links.set(piece.cell, piece.index, old.across(parent, index));
                }
                continue;
            };
            let opposite = old.opposite(parent, index, other);
            let shift = minus(old.face(other, opposite).centre, old.face(parent, index).centre);
            for piece in pieces {
                let centre = |piece: &Piece| {
                    let outline = self.links.outline(&self.cells, piece.cell, piece.index);
                    geometry::face(&self.cells.points, &outline).0
                };
                let miss = |twin: &Piece| length(minus(minus(centre(twin), centre(piece)), shift));
                let twins = self.pieces[old.links.slot(other, opposite)].iter();
                let twin =
                    twins.min_by(|a, b| miss(a).total_cmp(&miss(b))).expect("a face has a piece");
                match old.links.image(parent, index) {
                    Some(_) => {
                        self.links.set_periodic(piece.cell, piece.index, twin.cell, twin.index)
                    }
                    None => self.links.set(piece.cell, piece.index, Across::Cell(twin.cell)),
                }
            }
        }
    }

    fn boundary(&self, Boundary { name, faces }: &Boundary) -> Boundary {
        let slots =
            faces.iter().map(|&(cell, index)| self.old.links.slot(cell as usize, index as usize));
        let pieces = slots.flat_map(|slot| &self.pieces[slot]);
        let faces = pieces.map(|piece| (piece.cell as u32, piece.index as u32)).collect();
        Boundary { name: name.clone(), faces }
    }
}
