//! One rank's share of what a file holds, in a form that is the same for both formats.
//!
//! Every rank reads the whole file, and keeps some of the nodes and some of the elements.

use std::collections::HashMap;

use super::cursor::Cursor;
use super::kind::Kind;
use super::names::{Name, Names};
use crate::mesh::element::MOST_CORNERS;
use crate::mesh::face::Point;
use crate::parallel::World;

/// Keeps every index into the nodes or the corners within 32 bits.
const MOST_ENTRIES: usize = u32::MAX as usize / MOST_CORNERS;

/// The ranks take this many nodes or elements in turn.
const RUN: u64 = 64;

/// Those of a face of the second order.
const MOST_NODES: usize = 9;

#[derive(Clone, Copy)]
pub struct Element {
    pub number: u64,
    /// Among the file's elements.
    pub place: u32,
    pub kind: Kind,
    /// The physical group in format 2.2, and the entity in format 4.1.
    pub label: i32,
    first_node: u32,
    node_count: u8,
}

pub struct Contents {
    pub world: World,
    pub elements: Vec<Element>,
    pub names: Names,
    /// Whether the geometry has a volume, meshed or not. Only format 4.1 tells.
    pub has_volume: bool,
    /// Format 2.2 writes an element once for each of its physical groups.
    pub repeats_elements: bool,
    /// The physical groups, by dimension and label.
    pub(super) groups: HashMap<(usize, i32), Vec<u32>>,
    /// By their numbers.
    nodes: Vec<(u64, Point)>,
    /// Those of the elements.
    numbers: Vec<u64>,
    /// The nodes and the elements of the whole file so far.
    counts: [usize; 2],
}

impl Contents {
    pub(super) fn new(world: World, repeats_elements: bool) -> Self {
        let (elements, names, groups, nodes, numbers, counts) = Default::default();
        Self {
            world,
            elements,
            names,
            has_volume: false,
            repeats_elements,
            groups,
            nodes,
            numbers,
            counts,
        }
    }

    /// The rank that keeps the node of this number.
    pub fn holder(&self, node: u64) -> usize {
        (node / RUN % self.world.size() as u64) as usize
    }

    /// The numbers of its corners, and of the further nodes of a face of the second order.
    pub fn nodes(&self, element: &Element) -> &[u64] {
        &self.numbers[element.first_node as usize..][..element.node_count.into()]
    }

    pub fn corners(&self, element: &Element) -> &[u64] {
        &self.nodes(element)[..element.kind.corner_count()]
    }

    /// Of the nodes of these numbers. Collective.
    pub fn points(&self, nodes: &[u64]) -> Vec<Point> {
        let point = |&node: &u64| self.find_node(node).expect("the elements' nodes were checked");
        self.world.ask(nodes, |&node| self.holder(node), |nodes| nodes.iter().map(point).collect())
    }

    /// The numbers of the physical groups that the elements of this dimension and label are in.
    pub fn labelled(&self, dims: usize, label: i32) -> &[u32] {
        self.groups.get(&(dims, label)).map_or(&[], Vec::as_slice)
    }

    pub fn groups(&self, element: &Element) -> &[u32] {
        self.labelled(element.kind.dims(), element.label)
    }

    /// A physical group that has no name goes by its number.
    pub fn name(&self, dims: usize, group: u32) -> Name {
        self.names.get(&(dims, group)).cloned().unwrap_or_else(|| Name::plain(group))
    }

    /// Whether it names physical groups, but has no element in any. Collective.
    pub fn has_lost_groups(&self) -> bool {
        let has_groups = self.elements.iter().any(|it| !self.groups(it).is_empty());
        self.world.sum(has_groups.into()) == 0 && !self.names.is_empty()
    }

    /// Reads the coordinates of a node.
    pub(super) fn read_node(&mut self, cursor: &mut Cursor, number: u64) -> Result<(), String> {
        let mut point = [0.0; 3];
        for coordinate in &mut point {
            *coordinate = cursor.real("a coordinate")?;
            if !coordinate.is_finite() {
                let cause = format!("node {number} has a coordinate that is not finite");
                return Err(cursor.fault(cause));
            }
        }
        if self.counts[0] == MOST_ENTRIES {
            return Err(cursor.fault(format!("there are more than {MOST_ENTRIES} nodes")));
        }
        self.counts[0] += 1;
        self.nodes.extend((self.holder(number) == self.world.rank()).then_some((number, point)));
        Ok(())
    }

    /// Makes the nodes read so far ready to be found by number.
    pub(super) fn index_nodes(&mut self) -> Result<(), String> {
        self.nodes.sort_by_key(|node| node.0);
        for pair in self.nodes.windows(2) {
            if pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1 {
                return Err(format!("node {} is given twice, at different places", pair[0].0));
            }
        }
        self.nodes.dedup_by_key(|node| node.0);
        Ok(())
    }

    fn find_node(&self, number: u64) -> Option<Point> {
        let without_gaps = number.wrapping_sub(self.nodes.first()?.0) as usize;
        let place = match self.nodes.get(without_gaps) {
            Some(node) if node.0 == number => without_gaps,
            _ => self.nodes.binary_search_by_key(&number, |node| node.0).ok()?,
        };
        Some(self.nodes[place].1)
    }

    /// Reads the nodes of the element that begins at `start`.
    pub(super) fn read_element(
        &mut self,
        cursor: &mut Cursor,
        start: usize,
        number: u64,
        (kind, node_count): (Kind, usize),
        label: i32,
    ) -> Result<(), String> {
        let mut nodes = [0; MOST_NODES];
        for place in 0..node_count {
            let node = cursor.size("a node's number")?;
            if let Some(kept) = nodes.get_mut(place) {
                *kept = node;
            }
        }
        if !cursor.filled_line(start) {
            let cause =
                format!("element {number} does not have the {node_count} nodes of its type");
            return Err(cursor.fault_at(start, cause));
        }
        if self.counts[1] == MOST_ENTRIES {
            return Err(cursor.fault(format!("there are more than {MOST_ENTRIES} elements")));
        }
        let nodes = &nodes
            [..if kind.is_quadratic_face(node_count) { node_count } else { kind.corner_count() }];
        let is_missing = |&&node: &&u64| {
            self.holder(node) == self.world.rank() && self.find_node(node).is_none()
        };
        if let Some(node) = nodes.iter().find(is_missing) {
            let cause = format!("element {number} uses node {node}, which is not in $Nodes");
            return Err(cursor.fault_at(start, cause));
        }
        let (place, first_node) = (self.counts[1] as u32, self.numbers.len() as u32);
        self.counts[1] += 1;
        if self.holder(place.into()) == self.world.rank() {
            self.numbers.extend(nodes);
            self.elements.push(Element {
                number,
                place,
                kind,
                label,
                first_node,
                node_count: nodes.len() as u8,
            });
        }
        Ok(())
    }
}
