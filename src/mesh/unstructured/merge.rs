//! A coarser mesh, whose cells are a few of the fine ones each.
//!
//! Cells merge within patches of the numbering, which are cut with no regard to the ranks. The faces between two merged
//! cells become one, and so do those of a boundary that lie in one plane. The boundaries keep their shapes.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};
use std::ops::Range;

use rayon::prelude::*;

use super::Unstructured;
use super::cells::{Cell, Cells};
use super::geometry::{dot, length, minus, plus, times};
use super::groups::Boundary;
use super::links::{Facet, Links, encode};
use super::part::Part;
use super::sharing::runs;
use crate::linalg::Extent;
use crate::mesh::element::Shape;
use crate::mesh::face::{Across, Face, Point};

/// Faces whose normals and distances agree to this lie in one plane.
const COPLANAR: f64 = 1e-9;

/// A polygon of chords is taken for its cell if their areas are within this factor.
const ALIKE: f64 = 2.0;

impl Unstructured {
    /// With the new cell that each own one lies in. Collective.
    pub fn merged(&self) -> (Self, Vec<usize>) {
        let (world, extent) = (self.world, Extent { count: self.cell_count(), dims: self.dims() });
        let holders = extent.holders(world.size());
        let dealt = (world.size() > 1).then(|| {
            let own = holders.block(world.rank()).range(0);
            Self::of_part(
                world,
                holders.clone(),
                self.part.shared(world, &self.owners, own, &BTreeSet::new()),
            )
        });
        let fine = dealt.as_ref().unwrap_or(self);
        let patches = Vec::from_iter(extent.patches(world.rank(), world.size()));
        let families: Vec<_> =
            patches.into_par_iter().flat_map_iter(|patch| fine.families(patch)).collect();
        let owners = runs(world, families.len());
        let (first, start) = (owners.block(world.rank()).start[0], fine.part.own.start);
        let mut parents = vec![0; fine.part.own.len()];
        for (family, parent) in families.iter().zip(first..) {
            family.iter().for_each(|cell| parents[cell - start] = parent);
        }
        let ask = |cells: &[usize]| {
            world.ask(
                cells,
                |&cell| holders.owner(cell),
                |cells| cells.iter().map(|it| parents[it - start]).collect(),
            )
        };
        let others = ask(&Vec::from_iter(fine.part.others.iter().map(|&cell| cell as usize)));
        let held = [&parents[..], &others].concat();

        let (mut cells, mut links) =
            (Cells::empty(self.dims(), Vec::new(), Vec::new(), families.len()), Links::empty());
        let mut outer = Vec::new();
        let polyhedra: Vec<_> =
            families.par_iter().map(|family| fine.polyhedron(family, &held)).collect();
        for ((cell, faces), number) in polyhedra.into_iter().zip(first..) {
            cells.push(Cell { place: number as u32, ..cell }, &[]);
            for (index, (across, is_periodic, facet)) in faces.into_iter().enumerate() {
                links.push_face(encode(across), is_periodic.then_some(0), None, Some(facet));
                if let Across::Boundary(boundary) = across {
                    outer.push([boundary, number, index].map(|part| part as u32));
                }
            }
            links.end_cell();
        }
        let mut boundaries = Vec::from_iter(
            self.boundaries.iter().map(|it| Boundary { name: it.name.clone(), faces: Vec::new() }),
        );
        world
            .gather(&outer)
            .into_iter()
            .for_each(|[at, cell, index]| boundaries[at as usize].faces.push((cell, index)));
        let mesh = Self { boundaries, ..self.with_part(owners, Part::new(cells, links, first)) };
        (mesh.settled(BTreeSet::new()), ask(&Vec::from_iter(self.part.own.clone())))
    }

    /// The cells of a patch that merge. Each family starts in a corner of what is left, and grows as compactly as it can,
    /// counted in the widths of its first cell.
    fn families(&self, patch: Range<usize>) -> Vec<Vec<usize>> {
        let size = 1 << self.dims();
        let faces = |cell: usize| {
            (0..self.face_count(cell)).map(move |index| (index, self.face(cell, index)))
        };
        let around = Vec::from_iter(patch.clone().map(|cell| {
            Vec::from_iter(faces(cell).filter_map(|(index, face)| match face.across {
                Across::Cell(other) if patch.contains(&other) && !self.wraps(cell, index) => {
                    Some((other - patch.start, face.area))
                }
                _ => None,
            }))
        }));
        let (mut family_of, mut families) = (vec![None; patch.len()], Vec::<Vec<usize>>::new());
        let mut seeds = BinaryHeap::from_iter(
            around.iter().enumerate().map(|(cell, free)| Reverse((free.len(), cell))),
        );
        while let Some(Reverse((_, seed))) = seeds.pop() {
            if family_of[seed].is_some() {
                continue;
            }
            let gauges = Vec::from_iter(
                faces(patch.start + seed).map(|(_, face)| times(face.normal, face.area)),
            );
            let centre = |cell: usize| self.centre(patch.start + cell);
            let (mut family, mut next) = (Vec::new(), Some(seed));
            while let Some(cell) = next.filter(|_| family.len() < size) {
                family.push(cell);
                family_of[cell] = Some(families.len());
                let middle = times(
                    family.iter().map(|&it| centre(it)).fold([0.0; 3], plus),
                    (family.len() as f64).recip(),
                );
                let distance = |cell: usize| {
                    gauges
                        .iter()
                        .map(|&it| dot(it, minus(centre(cell), middle)).powi(2))
                        .sum::<f64>()
                };
                let free = family
                    .iter()
                    .flat_map(|&it| &around[it])
                    .filter(|it| family_of[it.0].is_none());
                next = free
                    .map(|it| (distance(it.0), it.0))
                    .min_by(|a, b| a.0.total_cmp(&b.0))
                    .map(|it| it.1);
            }
            for &(other, _) in
                family.iter().flat_map(|&it| &around[it]).filter(|it| family_of[it.0].is_none())
            {
                seeds.push(Reverse((
                    around[other].iter().filter(|it| family_of[it.0].is_none()).count(),
                    other,
                )));
            }
            families.push(family);
        }
        // What is left between them joins the neighbour that it shares most with.
        for own in 0..families.len() {
            let mut shared = BTreeMap::new();
            for &(other, area) in families[own].iter().flat_map(|&it| &around[it]) {
                *shared.entry(family_of[other].unwrap_or(own)).or_insert(0.0) += area;
            }
            shared.retain(|&other, _| other != own && 2 * families[other].len() < 3 * size);
            let best = shared.into_iter().max_by(|a, b| a.1.total_cmp(&b.1));
            if let Some((other, _)) = best.filter(|_| 2 * families[own].len() < size) {
                let cells = std::mem::take(&mut families[own]);
                cells.iter().for_each(|&cell| family_of[cell] = Some(other));
                families[other].extend(cells);
            }
        }
        families.retain(|family| !family.is_empty());
        families.iter_mut().for_each(|family| family.sort_unstable());
        families.sort_unstable();
        families
            .into_iter()
            .map(|family| family.into_iter().map(|cell| patch.start + cell).collect())
            .collect()
    }

    /// The cell of a family, and its faces, each with whether it is periodic. The `parents` go by the cells' indices.
    fn polyhedron(
        &self,
        family: &[usize],
        parents: &[usize],
    ) -> (Cell, Vec<(Across, bool, Facet)>) {
        let (parent, origin) =
            (|cell: usize| parents[self.part.index(cell)], self.centre(family[0]));
        // By what lies across and by the way round a period. Both sides sum the pieces in one order.
        let mut groups = Vec::<((Across, [i8; 3]), Vec<([usize; 3], Face)>)>::new();
        for (cell, index) in family
            .iter()
            .flat_map(|&cell| (0..self.face_count(cell)).map(move |index| (cell, index)))
        {
            let face = self.face(cell, index);
            let (key, order) = match face.across {
                Across::Boundary(_) => ((face.across, [0; 3]), [cell, index, 0]),
                Across::Cell(other) => {
                    let opposite = self.opposite(cell, index, other);
                    let shift = minus(self.face(other, opposite).centre, face.centre);
                    let way = shift.map(|part| {
                        (self.wraps(cell, index) as i8)
                            * (1e3 * part / length(shift)).clamp(-1.0, 1.0) as i8
                    });
                    (
                        (Across::Cell(parent(other)), way),
                        [cell, index, other].min([other, opposite, cell]),
                    )
                }
            };
            let is_coplanar = |first: &Face| {
                let way = minus(face.centre, first.centre);
                length(minus(face.normal, first.normal)) < COPLANAR
                    && dot(way, face.normal).abs() <= COPLANAR * length(way)
            };
            let joins = |pieces: &[([usize; 3], Face)]| {
                matches!(key.0, Across::Cell(_)) || is_coplanar(&pieces[0].1)
            };
            match groups.iter_mut().find(|group| group.0 == key && joins(&group.1)) {
                _ if key == (Across::Cell(parent(cell)), [0; 3]) => {}
                Some(group) => group.1.push((order, face)),
                None => groups.push((key, vec![(order, face)])),
            }
        }
        let faces = Vec::from_iter(groups.into_iter().filter_map(|((across, way), mut pieces)| {
            pieces.sort_unstable_by_key(|piece| piece.0);
            Some((
                across,
                way != [0; 3],
                joined(&Vec::from_iter(pieces.into_iter().map(|it| it.1)), self.dims())?,
            ))
        }));

        let sum = |parts: &mut dyn Iterator<Item = (f64, Point)>| {
            let (volume, moment) = parts.fold((0.0, [0.0; 3]), |sum, (own, way)| {
                (sum.0 + own, plus(sum.1, times(way, own)))
            });
            (volume, plus(origin, times(moment, volume.recip())))
        };
        let whole = sum(&mut family
            .iter()
            .map(|&cell| (self.volume(cell), minus(self.centre(cell), origin))));
        // In a plane the faces are chords, and the cell is their polygon.
        let polygon = sum(&mut faces.iter().map(|(.., Facet { centre, normal, area })| {
            let way = minus(*centre, origin);
            (0.5 * area * dot(way, *normal), times(way, 2.0 / 3.0))
        }));
        let is_polygon =
            self.dims() == 2 && (ALIKE.recip()..ALIKE).contains(&(polygon.0 / whole.0));
        let ((volume, centre), shape) = (
            if is_polygon { polygon } else { whole },
            [Shape::Quadrilateral, Shape::Hexahedron][self.dims() - 2],
        );
        (Cell { centre, volume, ..Cell::new(shape, self.element_number(family[0])) }, faces)
    }
}

/// The face that passes the same flux of a uniform flow as the `pieces` do. `None` if they enclose a body.
fn joined(pieces: &[Face], dims: usize) -> Option<Facet> {
    let Face { centre: origin, normal, area, .. } = pieces[0];
    if pieces.len() == 1 {
        return Some(Facet { centre: origin, normal, area });
    }
    let vectors = || {
        pieces.iter().map(|piece| (minus(piece.centre, origin), times(piece.normal, piece.area)))
    };
    let vector = vectors().map(|it| it.1).fold([0.0; 3], plus);
    let (whole, is_flat) = (length(vector), pieces.iter().all(|piece| piece.normal == normal));
    let normal = if is_flat { normal } else { vector.map(|part| part / whole) };
    let mut way =
        vectors().map(|(way, own)| times(way, dot(own, normal) / whole)).fold([0.0; 3], plus);
    if dims == 2 {
        // The middle of the chord, without the ends of the line.
        let along = [-normal[1], normal[0], 0.0];
        let rise: f64 = vectors().map(|(way, own)| dot(way, along) * dot(own, along)).sum();
        way = minus(way, times(normal, rise / whole));
    }
    (whole > COPLANAR * area).then(|| Facet { centre: plus(origin, way), normal, area: whole })
}
