//! The points of a sweep, their order, and which of them each starts from.

use std::ops::Range;
use std::str::FromStr;

use serde_json::{Value, json};

use super::axis::Axis;
use crate::case::Case;
use crate::error::{Error, Result};
use crate::keys::Source;
use crate::mesh::Mesh;
use crate::parallel::World;

const MOST_POINTS: usize = 1_000_000;

/// A sweep is refused if none of so many of its points, evenly spread, is a valid case.
const TRIED: usize = 20;

/// One of several shares of the points, each of which are in a row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Part {
    /// From one.
    pub number: usize,
    pub count: usize,
}

impl FromStr for Part {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(a, b)| a.parse().ok().zip(b.parse().ok()));
        let part = numbers.map(|(number, count)| Self { number, count });
        part.filter(|it| (1..=it.count).contains(&it.number) && it.count <= MOST_POINTS)
            .ok_or_else(|| "expected K/N, with K from 1 to N, such as 3/8".into())
    }
}

impl Part {
    /// Among so many in all.
    pub fn points(self, all: usize) -> Range<usize> {
        all * (self.number - 1) / self.count..all * self.number / self.count
    }
}

/// The points are every combination of the values, with those of the last axis changing fastest.
pub struct Definition {
    pub axes: Vec<Axis>,
    source: Source,
    settings: Vec<String>,
}

impl Definition {
    pub fn new(source: Source, settings: Vec<String>, axes: Vec<Axis>) -> Result<Self> {
        let is_repeat = |&(place, axis): &(usize, &Axis)| {
            axes[..place].iter().any(|other| other.key.eq_ignore_ascii_case(&axis.key))
        };
        if let Some((_, axis)) = axes.iter().enumerate().find(is_repeat) {
            return Err(Error::Input(format!("--over names {} twice", axis.key)));
        }
        let count: f64 = axes.iter().map(|axis| axis.values.len() as f64).product();
        if count > MOST_POINTS as f64 {
            let cause = format!("the sweep has {count:.1e} points, and the limit is {MOST_POINTS}");
            return Err(Error::Input(cause));
        }
        Ok(Self { axes, source, settings })
    }

    pub fn count(&self) -> usize {
        self.stride(0) * self.axes[0].values.len()
    }

    fn stride(&self, axis: usize) -> usize {
        self.axes[axis + 1..].iter().map(|axis| axis.values.len()).product()
    }

    /// The place of a point's value on each axis.
    pub fn places(&self, point: usize) -> impl Iterator<Item = (&Axis, usize)> {
        let axes = self.axes.iter().enumerate();
        axes.map(move |(number, axis)| (axis, point / self.stride(number) % axis.values.len()))
    }

    /// As arguments of `--set`.
    pub fn settings_of(&self, point: usize) -> Vec<String> {
        self.places(point)
            .map(|(axis, place)| format!("{}={}", axis.key, axis.values[place]))
            .collect()
    }

    /// Collective.
    pub fn case(&self, world: World, point: usize) -> Result<Case> {
        let settings = [&self.settings[..], &self.settings_of(point)].concat();
        world.agree(Case::parse(world, &self.source, &settings))
    }

    /// The first valid one, which stands for the sweep. Collective.
    pub fn example(&self, world: World) -> Result<Case> {
        let mut later = (1..self.count()).step_by(self.count().div_ceil(TRIED));
        self.case(world, 0)
            .or_else(|first| later.find_map(|it| self.case(world, it).ok()).ok_or(first))
    }

    /// The points of a `part` that lie before `point` on one axis, nearest first, each with its distance if that is a number.
    /// The axis is the fastest on which there are any.
    pub fn before(&self, point: usize, part: Part) -> Vec<(usize, Option<f64>)> {
        let first = part.points(self.count()).start;
        let along = |(number, (axis, place)): (usize, (&Axis, usize))| {
            let earlier =
                (1..=place).map(|back| (point - back * self.stride(number), place - back));
            let distance = |other| Some(axis.coordinate(other)? - axis.coordinate(place)?);
            let earlier = earlier.take_while(|it| it.0 >= first);
            Vec::from_iter(earlier.map(|(point, place)| (point, distance(place))))
        };
        self.places(point)
            .enumerate()
            .map(along)
            .filter(|it| !it.is_empty())
            .last()
            .unwrap_or_default()
    }

    /// What tells it from another sweep, given its [`example`](Self::example).
    pub fn identity(&self, example: &Case) -> Value {
        let axis = |axis: &Axis| json!({ "key": axis.key, "values": axis.values, "numbers": axis.numbers, "unit": axis.unit });
        let shape = match &example.problem().mesh {
            Mesh::Unstructured(mesh) => Some(mesh.fingerprint()),
            Mesh::Box(_) => None,
        };
        json!({
            "case": example.resolved_beside(&[("domain.mesh", "")]),
            "mesh": shape.map(|(connections, sums)| format!("{connections:x} {:.9e}", sums.iter().sum::<f64>())),
            "over": Vec::from_iter(self.axes.iter().map(axis)),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parts_hold_each_point_once_and_start_only_from_their_own() {
        let axes = ["a=bgk,shakhov,boltzmann", "b=0:3:4"].map(|it| it.parse().unwrap());
        let source = Source { name: String::new(), text: String::new() };
        let sweep = Definition::new(source, Vec::new(), axes.into()).unwrap();
        let whole = Part { number: 1, count: 1 };
        assert_eq!(sweep.settings_of(6), ["a=shakhov", "b=2"]);
        assert_eq!(sweep.before(6, whole), [(5, Some(-1.0)), (4, Some(-2.0))]);
        assert_eq!(sweep.before(8, whole), [(4, None), (0, None)]);
        for count in 1..20 {
            let parts = (1..=count).map(|number| Part { number, count });
            assert!(parts.clone().flat_map(|part| part.points(12)).eq(0..12));
            for (part, point) in parts.flat_map(|part| part.points(12).map(move |it| (part, it))) {
                assert!(sweep.before(point, part).iter().all(|it| part.points(12).contains(&it.0)));
            }
        }
    }
}
