//! Splitting cells, which leaves hanging nodes.
//!
//! A face is divided when it is a whole side of a cell that is split, and both of its cells get the
//! pieces. So every face is a side of its element, or comes from one by repeated division. The levels
//! of neighbours may differ by any number.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;
use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64;

use super::Unstructured;
use super::cells::{Cell, Cells, Element};
use super::children::{Bits, Nodes, mean};
use super::geometry::{self, length, minus};
use super::groups::Boundary;
use super::links::Links;
use super::part::Part;
use super::ring::{Outline, Ring};
use super::sharing::runs;
use crate::mesh::element::Shape;
use crate::mesh::face::{Across, Point};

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

type Middles = HashMap<Bits, (Point, usize)>;

/// Of a rank's own cells and those beside them. Old cells go by their numbers, and new ones by their indices.
struct Splitting<'a> {
    old: &'a Unstructured,
    /// These go by the indices of the old cells: the marks, the number of the first new cell, and the new cells here.
    is_marked: Vec<bool>,
    firsts: Vec<usize>,
    families: Vec<Range<usize>>,
    nodes: Nodes<'a>,
    cells: Cells,
    links: Links,
    /// By the slots of the old faces.
    pieces: BTreeMap<usize, Vec<Piece>>,
}

impl Unstructured {
    /// Splits the own cells that are marked, and on a curved wall in 3D those beside them, as no edge may bend in one cell
    /// alone. Children take their parent's place in the numbering, so that runs of cells stay compact. It fails for a cell
    /// that is too concave to hold its children. Collective.
    pub fn split(&self, is_marked: &[bool]) -> Result<Self, String> {
        let (world, middles, mut is_marked) =
            (self.world, self.curves.middles(), is_marked.to_vec());
        let on_sheets =
            Vec::from_iter((0..is_marked.len()).map(|index| self.sheets(index, &middles)));
        let mut sheets = BTreeSet::new();
        loop {
            let marked = on_sheets.iter().zip(&is_marked).filter(|it| *it.1).flat_map(|it| it.0);
            let more = world.gather(&Vec::from_iter(
                BTreeSet::from_iter(marked.copied()).difference(&sheets).copied(),
            ));
            if more.is_empty() {
                break;
            }
            sheets.extend(more);
            is_marked
                .iter_mut()
                .zip(&on_sheets)
                .for_each(|(mark, own)| *mark |= own.iter().any(|it| sheets.contains(it)));
        }

        let children = |(cell, &is_marked): (&Cell, &bool)| match cell.shape {
            _ if !is_marked => 1,
            Shape::Pyramid => 10,
            shape => 1 << shape.dims(),
        };
        let counts = Vec::from_iter(self.part.own_cells().iter().zip(&is_marked).map(children));
        let owners = runs(world, counts.iter().sum());
        let own = owners.block(world.rank()).range(0);
        let firsts = counts
            .iter()
            .scan(own.start, |next, count| Some(std::mem::replace(next, *next + count)));
        let mut held =
            Vec::from_iter(firsts.zip(is_marked).map(|(first, mark)| [first, mark.into()]));
        let others = world.ask(
            &self.part.others,
            |&cell| self.owners.owner(cell as usize),
            |cells| cells.iter().map(|&cell| held[cell as usize - self.part.own.start]).collect(),
        );
        held.extend(others);

        let (mut splitting, parents) = Splitting::new(self, &held, &middles);
        let flaw = splitting
            .cells
            .measure()
            .map(|(place, flaw)| (place, format!("once it is split, a part of {flaw}")));
        let flaw = flaw.or_else(|| splitting.overlap(&on_sheets));
        world.earliest(flaw).map_or(Ok(()), Err)?;
        parents.into_iter().for_each(|parent| splitting.list_faces(parent));
        // A hanging node on a periodic face is no corner of a cell.
        splitting.cells.points.clone_from(&splitting.nodes.points);
        self.own_cells().for_each(|parent| splitting.link_pieces(parent));
        let boundaries = self.boundaries.iter().map(|old| splitting.boundary(old)).collect();
        let part = splitting.into_part(own);
        let curves = Arc::new(self.curves.split(&middles, &sheets));
        Ok(Self { boundaries, curves, ..self.with_part(owners, part) }.settled(BTreeSet::new()))
    }

    /// Whether each own cell has an edge on a curved face.
    pub fn curved_cells(&self) -> Vec<bool> {
        let middles = self.curves.middles();
        (0..self.part.own.len()).map(|index| !self.sheets(index, &middles).is_empty()).collect()
    }

    /// The curved sheets that the cell `index` has an edge on.
    fn sheets(&self, index: usize, middles: &Middles) -> Vec<usize> {
        let cells = &self.part.cells;
        let sides = cells.list[index].shape.faces().iter().filter(|_| !middles.is_empty());
        let point = |place: usize| cells.points[cells.corners(index)[place] as usize];
        let edges = sides.flat_map(|side| {
            (0..side.len()).map(|k| mean([side[k], side[(k + 1) % side.len()]].map(point)))
        });
        edges.filter_map(|middle| Some(middles.get(&middle.map(f64::to_bits))?.1)).collect()
    }
}

impl<'a> Splitting<'a> {
    /// With the new cells, and none of their faces. `held` has the first new number and the mark of each old cell. Also
    /// gives the old cells that take part.
    fn new(old: &'a Unstructured, held: &[[usize; 2]], middles: &'a Middles) -> (Self, Vec<usize>) {
        let part = &old.part;
        let around = (0..part.own.len()).flat_map(|index| part.neighbours(index));
        let around = BTreeSet::from_iter(around.filter(|cell| !part.own.contains(cell)));
        let parents = Vec::from_iter(part.own.clone().chain(around));
        let (mut nodes, mut families) =
            (Nodes::new(&part.cells.points, middles), vec![0..0; held.len()]);
        let mut cells = Cells::empty(old.dims(), Vec::new(), Vec::new(), parents.len());
        for &parent in &parents {
            let (index, first) = (part.index(parent), cells.list.len());
            let Cell { shape, number, place, .. } = part.cells.list[index];
            let element = Element {
                shape,
                corners: part.cells.corners(index).iter().copied().collect(),
                number,
            };
            for child in if held[index][1] == 1 { nodes.children(&element) } else { vec![element] }
            {
                cells.push(
                    Cell { place, origin: parent as u32, ..Cell::new(child.shape, number) },
                    &child.corners,
                );
            }
            families[index] = first..cells.list.len();
        }
        cells.points.clone_from(&nodes.points);
        let (firsts, is_marked) = held.iter().map(|&[first, mark]| (first, mark == 1)).unzip();
        let (links, pieces) = (Links::empty(), BTreeMap::new());
        (Self { old, is_marked, firsts, families, nodes, cells, links, pieces }, parents)
    }

    /// The first own cell whose children do not fill it, unless it lies on a curved sheet.
    fn overlap(&self, sheets: &[Vec<usize>]) -> Option<(u64, String)> {
        let parents = self.old.part.own_cells().iter().zip(&self.families).zip(sheets);
        let faulty = parents.filter(|((parent, family), sheets)| {
            let volume: f64 =
                self.cells.list[(*family).clone()].iter().map(|child| child.volume).sum();
            (volume / parent.volume - 1.0).abs() > OVERLAP && sheets.is_empty()
        });
        let (parent, _) = faulty.map(|it| it.0).min_by_key(|it| it.0.place)?;
        Some((parent.place.into(), format!("element {} is too concave to be split", parent.number)))
    }

    fn family(&self, parent: usize) -> Range<usize> {
        self.families[self.old.part.index(parent)].clone()
    }

    /// That of the new cell `index`.
    fn number(&self, index: usize) -> usize {
        let parent = self.old.part.index(self.cells.list[index].origin as usize);
        self.firsts[parent] + index - self.families[parent].start
    }

    fn slot(&self, parent: usize, index: usize) -> usize {
        self.old.part.links.slot(self.old.part.index(parent), index)
    }

    /// The cells that are to be the `own` ones, with places in a file and numbers for their points. Collective.
    fn into_part(self, own: Range<usize>) -> Part {
        let (world, Self { mut cells, links, families, .. }) = (self.old.world, self);
        let keys =
            families.iter().take_while(|family| family.start < own.len() && !family.is_empty());
        let keys = keys.flat_map(|family| {
            (0..family.len() as u64)
                .map(|child| 16 * u64::from(cells.list[family.start].place) + child)
        });
        let places = world.places(&Vec::from_iter(keys));
        let mut uses = vec![u64::MAX; cells.points.len()];
        for (cell, &place) in places.iter().enumerate() {
            cells.list[cell].place = place;
            let outlines =
                (0..links.face_count(cell)).flat_map(|index| links.outline(&cells, cell, index));
            for (point, time) in
                cells.corners(cell).iter().copied().chain(outlines).zip(u64::from(place) << 16..)
            {
                uses[point as usize] = time.min(uses[point as usize]);
            }
        }
        let keys = cells.points.iter().zip(uses).map(|(point, time)| {
            let [x, y, z] = point.map(f64::to_bits);
            [x, y, z, time]
        });
        let holder =
            |key: &[u64; 4]| xxh3_64(bytemuck::cast_slice(&key[..3])) as usize % world.size();
        // They are out of order until they have been packed.
        cells.point_numbers = world.first_uses(&Vec::from_iter(keys), holder);
        let (dims, loose) = (cells.dims, Part::new(cells, links, 0));
        Part::unpack(dims, &loose.pack(&Vec::from_iter(own.clone().enumerate())), own)
    }

    fn is_divided(&self, cell: usize, index: usize) -> bool {
        let old = self.old;
        let divides = |cell: usize, index: usize| {
            self.is_marked[old.part.index(cell)] && {
                let ring = Ring::new(old.face_corners(cell, index)).0;
                (0..old.side_count(cell))
                    .any(|side| old.part.cells.ring(old.part.index(cell), side).0 == ring)
            }
        };
        divides(cell, index)
            || matches!(old.across(cell, index), Across::Cell(other) if divides(other, old.opposite(cell, index, other)))
    }

    /// Gives the cells of one family their faces, and links those between them. Parents come in order.
    fn list_faces(&mut self, parent: usize) {
        let mut outer = BTreeMap::new();
        for index in 0..self.old.face_count(parent) {
            let (face, slot) =
                (self.old.face_corners(parent, index).collect(), self.slot(parent, index));
            let parts =
                if self.is_divided(parent, index) { self.nodes.divide(&face) } else { vec![face] };
            let origin = |(part, outline): (usize, &Outline)| {
                (Ring::of(outline), Origin::Old { slot, part })
            };
            outer.extend(parts.iter().enumerate().map(origin));
            self.pieces.insert(slot, vec![Piece::default(); parts.len()]);
        }
        for cell in self.family(parent) {
            let mut faces = Vec::new();
            for side in 0..self.cells.list[cell].shape.faces().len() {
                let outline: Outline = self.cells.face_corners(cell, side).collect();
                match self.sibling_with(parent, cell, Ring::of(&outline)) {
                    Some(sibling) => faces.push((outline, Origin::Sibling(sibling))),
                    None => self.cover(outline, &outer, &mut faces),
                }
            }
            faces.iter().for_each(|(outline, _)| {
                self.links.push_face(0, None, Some(outline.clone()), None)
            });
            self.links.end_cell();
            for (index, &(_, origin)) in faces.iter().enumerate() {
                match origin {
                    Origin::Sibling(sibling) => {
                        self.links.set(cell, index, Across::Cell(self.number(sibling)))
                    }
                    Origin::Old { slot, part } => {
                        self.pieces.entry(slot).or_default()[part] = Piece { cell, index }
                    }
                }
            }
        }
    }

    /// The child of `parent`, other than `cell`, that has this side.
    fn sibling_with(&self, parent: usize, cell: usize, ring: Ring) -> Option<usize> {
        self.family(parent).filter(|&other| other != cell).find(|&other| {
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
            let pieces = &self.pieces[&self.slot(parent, index)];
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
                let twins = self.pieces[&self.slot(other, opposite)].iter();
                let twin =
                    twins.min_by(|a, b| miss(a).total_cmp(&miss(b))).expect("a face has a piece");
                let number = self.number(twin.cell);
                match old.wraps(parent, index) {
                    true => self.links.set_periodic(piece.cell, piece.index, number, twin.index),
                    false => self.links.set(piece.cell, piece.index, Across::Cell(number)),
                }
            }
        }
    }

    /// Collective.
    fn boundary(&self, Boundary { name, faces }: &Boundary) -> Boundary {
        let own = faces
            .iter()
            .enumerate()
            .filter(|(_, face)| self.old.own_cells().contains(&(face.0 as usize)));
        let pieces = own.flat_map(|(place, &(cell, index))| {
            let pieces = self.pieces[&self.slot(cell as usize, index as usize)].iter();
            pieces.map(move |piece| {
                [place, self.number(piece.cell), piece.index].map(|part| part as u32)
            })
        });
        let mut pieces = self.old.world.gather(&Vec::from_iter(pieces));
        pieces.sort_by_key(|piece| piece[0]);
        Boundary {
            name: name.clone(),
            faces: pieces.into_iter().map(|[_, cell, index]| (cell, index)).collect(),
        }
    }
}
