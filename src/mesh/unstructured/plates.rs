//! Finds the physical groups that have faces inside the gas, whether the cells conform to them or not.

use std::collections::BTreeMap;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::contact::CONTACT;
use super::geometry::{describe, plus, times};
use super::locate::Facet;
use super::nodes::{LARGEST_COORDINATE, Nodes};
use super::part::Part;
use super::ring::Ring;
use crate::mesh::face::{Across, Point};
use crate::mesh::gmsh::{Contents, Element, Name};

/// The faces of a physical group that have gas on both sides.
#[derive(Debug)]
pub struct Plate {
    pub name: Name,
    pub faces: usize,
    /// "element 7 at (0.5, 1)".
    pub example: String,
    /// One cell of each, and its index there. `None` unless all are faces of the cells.
    pub sides: Option<Vec<(usize, usize)>>,
    /// Those on both sides.
    pub(super) cells: Vec<usize>,
}

/// An element of a physical group that is no boundary face.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Inner {
    number: u64,
    place: u32,
    label: i32,
    /// Of the points' numbers.
    ring: Ring,
    mean: Point,
    /// A point just beside it, on either side.
    samples: [Point; 2],
}

/// From this rank's such `elements`. Collective.
pub fn find(part: &Part, contents: &Contents, elements: &[&Element], nodes: &Nodes) -> Vec<Plate> {
    let inner = |element: &&Element| {
        let Element { number, place, label, .. } = **element;
        let corners = || contents.corners(element).iter().map(|&node| nodes.get(node));
        let facet = Facet::new(corners().map(|corner| corner.1));
        let samples = [-CONTACT, CONTACT]
            .map(|way| plus(facet.middle(), times(facet.normal, way * facet.width)));
        Inner {
            number,
            place,
            label,
            ring: Ring::new(corners().map(|corner| corner.0)).0,
            mean: facet.mean,
            samples,
        }
    };
    let (world, cells) = (contents.world, &part.cells);
    let mut elements = world.gather(&Vec::from_iter(elements.iter().map(inner)));
    if elements.is_empty() {
        return Vec::new();
    }
    elements.sort_unstable_by_key(|element| element.place);
    let samples = elements.iter().enumerate().flat_map(|(place, element)| {
        [0, 1].map(|side| GeomWithData::new(element.samples[side], (place, side)))
    });
    let sound =
        samples.filter(|sample| sample.geom().iter().all(|part| part.abs() < LARGEST_COORDINATE));
    let (tree, mut found) = (RTree::bulk_load(sound.collect()), Vec::new());
    for (cell, number) in part.own.clone().enumerate() {
        let within = tree
            .locate_in_envelope(&cells.envelope(cell))
            .filter(|it| cells.contains(cell, *it.geom()));
        for (place, side) in within.map(|sample| sample.data) {
            let ring =
                |index| cells.ring(cell, index).0.renumbered(|it| cells.point_numbers[it as usize]);
            let face = part
                .around(cell)
                .enumerate()
                .find(|&(index, _)| ring(index) == elements[place].ring);
            found.push(match face {
                Some((index, Across::Cell(other))) => [place, side, number, index, other],
                _ => [place, side, number, usize::MAX, number],
            });
        }
    }
    let mut beside = vec![[None; 2]; elements.len()];
    for [place, side, face @ ..] in world.gather(&found) {
        beside[place][side].get_or_insert(face);
    }

    let mut plates = BTreeMap::new();
    for (element, beside) in elements.iter().zip(beside) {
        let [Some([cell, index, other]), Some(_)] = beside else { continue };
        for &group in contents.labelled(cells.dims - 1, element.label) {
            let name = contents.name(cells.dims - 1, group);
            let plate = plates.entry(name.text.clone()).or_insert_with(|| Plate {
                name,
                faces: 0,
                example: format!(
                    "element {} at {}",
                    element.number,
                    describe(element.mean, cells.dims)
                ),
                sides: Some(Vec::new()),
                cells: Vec::new(),
            });
            plate.faces += 1;
            plate.cells.extend([cell, other]);
            match &mut plate.sides {
                Some(sides) if index != usize::MAX => sides.push((cell, index)),
                sides => *sides = None,
            }
        }
    }
    plates.into_values().collect()
}
