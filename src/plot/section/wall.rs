//! A wall as a line in the plane of a picture. Its faces come in any order and direction.

use std::collections::HashMap;

use super::plane::{Place, Plane, between, bounds, clear_of_faces, crossing, ring};
use crate::output::read::Elements;

/// A slice that takes less than this share of a face only grazes it.
const GRAZE: f64 = 1e-3;

/// Where the line is in one face.
pub struct Stop {
    pub face: usize,
    /// From the start of the line to the middle of the face.
    pub distance: f64,
    /// Of unit length, in the direction of the line.
    pub tangent: Place,
}

pub struct Trace {
    /// The pieces that hang together.
    pub pieces: Vec<Vec<Stop>>,
    pub start: Place,
    /// The axis of the plane that it runs along, if it does. Distances are then coordinates.
    pub axis: Option<usize>,
}

struct Segment {
    face: usize,
    ends: [Place; 2],
    grazes: bool,
}

impl Trace {
    /// A piece starts at its leftmost end, or else its lowest. A loop starts at its leftmost corner
    /// and goes clockwise. Gives `None` if a slice misses the wall. `depth` is the domain across the slice.
    pub fn new(wall: &Elements, plane: Plane, depth: [f64; 2]) -> Option<Self> {
        let segments = segments(wall, plane, depth);
        let corners = || segments.iter().flat_map(|segment| segment.ends);
        let [width, height] = [0, 1].map(|axis| {
            let [least, most] = bounds(corners().map(|corner| corner[axis]));
            most - least
        });
        let slack = 1e-6 * (width + height);
        let axis = [height, width].iter().position(|&across| across < slack);

        let key = |place: Place| place.map(|coordinate| (coordinate + 0.0).to_bits());
        let mut unused: HashMap<_, Vec<usize>> = HashMap::new();
        for (number, segment) in segments.iter().enumerate() {
            segment.ends.iter().for_each(|&end| unused.entry(key(end)).or_default().push(number));
        }
        let mut starts: Vec<_> = corners().collect();
        starts.sort_by_cached_key(|&corner| {
            let is_midway = unused[&key(corner)].len() > 1;
            (is_midway, corner.map(|coordinate| (coordinate / slack).round() as i64))
        });

        let (mut pieces, mut travelled) = (Vec::new(), 0.0);
        for mut from in starts.iter().copied() {
            let mut piece = Vec::new();
            loop {
                let onward = |&number: &usize| {
                    let ends = segments[number].ends;
                    (number, ends[usize::from(key(ends[0]) == key(from))])
                };
                let rise = |to: Place| (to[1] - from[1]).atan2(to[0] - from[0]);
                let ways = unused[&key(from)].iter().map(onward);
                let Some((number, to)) = ways.max_by(|a, b| rise(a.1).total_cmp(&rise(b.1))) else {
                    break;
                };
                for end in [from, to] {
                    unused.entry(key(end)).or_default().retain(|&other| other != number);
                }
                let length = (to[0] - from[0]).hypot(to[1] - from[1]);
                let middle = between(from, to, 0.5);
                piece.extend((!segments[number].grazes).then_some(Stop {
                    face: segments[number].face,
                    distance: axis.map_or(travelled + length / 2.0, |axis| middle[axis]),
                    tangent: [0, 1].map(|axis| (to[axis] - from[axis]) / length),
                }));
                (from, travelled) = (to, travelled + length);
            }
            pieces.extend((!piece.is_empty()).then_some(piece));
        }
        (!pieces.is_empty()).then(|| Self { pieces, start: starts[0], axis })
    }
}

fn segments(wall: &Elements, plane: Plane, depth: [f64; 2]) -> Vec<Segment> {
    let mut segments = Vec::new();
    for (face, nodes) in wall.iter().enumerate() {
        let corners: Vec<_> = nodes.iter().map(|&node| wall.points[node]).collect();
        let places: Vec<_> = match plane.slice {
            None => corners.iter().map(|&corner| plane.project(corner)).collect(),
            Some((axis, level)) => {
                let cut = |edge: [usize; 2]| {
                    let ends = edge.map(|end| corners[end]);
                    let (below, share) =
                        crossing(ends.map(|end| end[axis]), clear_of_faces(level, depth))?;
                    Some(between(plane.project(ends[below]), plane.project(ends[1 - below]), share))
                };
                ring(corners.len()).filter_map(cut).collect()
            }
        };
        let size = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>();
        let edges = ring(corners.len()).map(|[a, b]| size(&corners[a], &corners[b]));
        let least = GRAZE * bounds(edges)[0];
        for &ends in places.as_chunks::<2>().0.iter().filter(|ends| ends[0] != ends[1]) {
            segments.push(Segment { face, ends, grazes: size(&ends[0], &ends[1]) < least });
        }
    }
    segments
}
