//! A box in the plane of a picture.

use std::rc::Rc;

use super::plane::{Field, Place, Plane, Section, clear_of_faces};
use crate::parallel::flatten;

/// An axis of a box, with its cells.
#[derive(Clone)]
pub struct Divided {
    pub centres: Vec<f64>,
    pub ends: [f64; 2],
    /// Between the cells.
    faces: Vec<f64>,
}

impl Divided {
    /// `size` is in proportion to a cell's width. A lone cell is given a unit width.
    pub fn new(centres: Vec<f64>, size: impl Fn(usize) -> f64) -> Self {
        let half = match centres[..] {
            [first, second, ..] => (second - first) / (size(0) + size(1)),
            _ => 0.5 / size(0),
        };
        let mut faces: Vec<_> =
            centres.iter().enumerate().map(|(cell, centre)| centre + half * size(cell)).collect();
        let ends = [centres[0] - half * size(0), faces.pop().expect("there is a cell")];
        Self { centres, ends, faces }
    }

    pub fn even(centres: Vec<f64>) -> Self {
        Self::new(centres, |_| 1.0)
    }

    fn cell(&self, coordinate: f64) -> usize {
        let coordinate = clear_of_faces(coordinate, self.ends);
        self.faces.partition_point(|&face| face <= coordinate)
    }

    /// The centres on either side, and the share of the way between them. Within half a cell of
    /// an end, both are the outermost.
    fn bracket(&self, coordinate: f64) -> ([usize; 2], f64) {
        let passed = self.centres.partition_point(|&centre| centre <= coordinate);
        let pair = [passed.saturating_sub(1), passed.min(self.centres.len() - 1)];
        let [from, to] = pair.map(|cell| self.centres[cell]);
        (pair, if to > from { (coordinate - from) / (to - from) } else { 0.0 })
    }
}

pub struct Lattice {
    /// In the order of a snapshot's arrays.
    axes: Vec<Divided>,
    plane: Plane,
}

impl Lattice {
    pub fn new(axes: Vec<Divided>, plane: Plane) -> Self {
        Self { axes, plane }
    }

    fn own(&self, axis: usize) -> &Divided {
        &self.axes[self.plane.axes[axis]]
    }

    /// The cell at a position in the plane, in a layer across it.
    fn number(&self, position: [usize; 2], layer: usize) -> usize {
        let shape = [0, 1, 2].map(|axis| self.axes.get(axis).map_or(1, |axis| axis.centres.len()));
        let mut site = [layer; 3];
        (site[self.plane.axes[0]], site[self.plane.axes[1]]) = position.into();
        flatten(shape, site)
    }

    fn holds(&self, place: Place) -> bool {
        self.extent().into_iter().zip(place).all(|([lower, upper], coordinate)| {
            let slack = 1e-9 * (upper - lower);
            (lower - slack..=upper + slack).contains(&coordinate)
        })
    }
}

impl Section for Lattice {
    fn extent(&self) -> [[f64; 2]; 2] {
        [0, 1].map(|axis| self.own(axis).ends)
    }

    fn cell_at(&self, place: Place) -> Option<usize> {
        let layer = self.plane.slice.map_or(0, |(axis, level)| self.axes[axis].cell(level));
        let position = [0, 1].map(|axis| self.own(axis).cell(place[axis]));
        self.holds(place).then(|| self.number(position, layer))
    }

    fn smooth(self: Rc<Self>, values: Vec<f64>) -> Field {
        let layers =
            self.plane.slice.map_or(([0; 2], 0.0), |(axis, level)| self.axes[axis].bracket(level));
        Box::new(move |place| {
            let [columns, rows] = [0, 1].map(|axis| self.own(axis).bracket(place[axis]));
            let in_layer = |layer| {
                blend(rows, |row| {
                    blend(columns, |column| values[self.number([column, row], layer)])
                })
            };
            self.holds(place).then(|| blend(layers, in_layer))
        })
    }

    fn landmarks(&self) -> Vec<Place> {
        self.own(1).centres.iter().flat_map(|&level| self.stations(0, level)).collect()
    }

    fn stations(&self, axis: usize, level: f64) -> Vec<Place> {
        let place = |&centre: &f64| if axis == 0 { [centre, level] } else { [level, centre] };
        self.own(axis).centres.iter().map(place).collect()
    }
}

fn blend(([first, second], share): ([usize; 2], f64), value: impl Fn(usize) -> f64) -> f64 {
    let start = value(first);
    if share == 0.0 { start } else { start + share * (value(second) - start) }
}
