//! Finds the physical groups that have faces inside the gas, whether the cells conform to them or not.

use std::collections::BTreeMap;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::cells::{Cells, LARGEST_COORDINATE};
use super::contact::CONTACT;
use super::geometry::{describe, plus, times};
use super::locate::Facet;
use super::ring::Ring;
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
}

/// `elements` are those of physical groups that are no boundary faces.
pub fn find(
    cells: &Cells,
    contents: &Contents,
    elements: &[&Element],
    point_of_node: &[u32],
) -> Vec<Plate> {
    if elements.is_empty() {
        return Vec::new();
    }
    let facet = |element: &Element| {
        let nodes = contents.corners(element).iter();
        Facet::new(nodes.map(|&node| cells.position(contents.points[node as usize])))
    };
    let samples = elements.iter().enumerate().flat_map(|(place, element)| {
        let facet = facet(element);
        [(0, -CONTACT), (1, CONTACT)].map(|(side, way)| {
            let point = plus(facet.middle(), times(facet.normal, way * facet.width));
            GeomWithData::new(point, (place, side))
        })
    });
    let sound =
        samples.filter(|sample| sample.geom().iter().all(|part| part.abs() < LARGEST_COORDINATE));
    let (tree, mut beside) = (RTree::bulk_load(sound.collect()), vec![[None; 2]; elements.len()]);
    for cell in 0..cells.list.len() {
        for sample in tree.locate_in_envelope(&cells.envelope(cell)) {
            let (place, side) = sample.data;
            beside[place][side] =
                beside[place][side].or(cells.contains(cell, *sample.geom()).then_some(cell));
        }
    }

    let mut plates = BTreeMap::new();
    for (element, beside) in elements.iter().zip(beside) {
        let [Some(cell), Some(_)] = beside else { continue };
        let corners = contents.corners(element).iter().map(|&node| point_of_node[node as usize]);
        let (ring, mut indices) = (Ring::new(corners).0, 0..cells.list[cell].shape.faces().len());
        let index = indices.find(|&index| cells.ring(cell, index).0 == ring);
        for &group in contents.groups(element) {
            let name = contents.name(cells.dims - 1, group);
            let plate = plates.entry(name.text.clone()).or_insert_with(|| {
                let place = describe(facet(element).mean, cells.dims);
                Plate {
                    name,
                    faces: 0,
                    example: format!("element {} at {place}", element.number),
                    sides: Some(Vec::new()),
                }
            });
            plate.faces += 1;
            match (&mut plate.sides, index) {
                (Some(sides), Some(index)) => sides.push((cell, index)),
                (sides, _) => *sides = None,
            }
        }
    }
    plates.into_values().collect()
}
