//! A velocity set as a product in its own coordinates, about one centre or two.

use std::f64::consts::{PI, TAU};
use std::num::NonZeroUsize;

use gauss_quad::GaussLegendre;

use super::design::{Coordinates, Design};
use super::line::Line;
use super::radial::radial_rule;

type Velocity = [f64; 3];

/// A node keeps this much of its weight where the other centre's nodes do the work.
const LEAST_PARTITION: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub velocity: Velocity,
    /// The volume that it stands for along the axes that are not reduced.
    pub weight: f64,
}

/// The coordinates are the three components in a box; the straight axis, the speed and the angle in a polar or
/// cylindrical set; and the speed and the two angles in a spherical one. The last varies fastest.
#[derive(Clone, Debug)]
pub struct Chart {
    pub design: Design,
    pub lines: [Line; 3],
    centres: Vec<Velocity>,
    /// The sine and the cosine of the tilt.
    pub frame: (f64, f64),
}

pub(super) fn distance(a: Velocity, b: Velocity) -> f64 {
    (0..3).map(|k| (a[k] - b[k]).powi(2)).sum::<f64>().sqrt()
}

/// The midpoint rule in `phi`, with the angle `phi - clustering sin(4 phi) / 4`.
fn angle_line(design: &Design, is_half: bool) -> Line {
    let step = TAU / design.angles as f64;
    let node = |k: usize| {
        let phi = (k as f64 + 0.5) * step;
        let (sin, cos) = libm::sincos(4.0 * phi);
        (phi - 0.25 * design.clustering * sin, step * (1.0 - design.clustering * cos))
    };
    let line = Line::new((0..design.angles >> u8::from(is_half)).map(node).collect());
    match is_half {
        true => line.continued([&|angle| -angle, &|angle| TAU - angle]),
        false => line.continued([&|angle| angle - TAU, &|angle| angle + TAU]),
    }
}

/// Gauss's rule in the cosine, on each hemisphere.
fn polar_line(count: usize) -> Line {
    let rule = GaussLegendre::new(NonZeroUsize::MIN.saturating_add(count / 2 - 1));
    let half = rule.iter().map(|&(x, weight)| (libm::acos(0.5 * (x + 1.0)), 0.5 * weight));
    let mut nodes: Vec<_> =
        half.flat_map(|(angle, weight)| [(angle, weight), (PI - angle, weight)]).collect();
    nodes.sort_by(|a, b| a.0.total_cmp(&b.0));
    Line::new(nodes)
}

impl Chart {
    /// With the lines of its box, of which it keeps the straight ones. `is_even` if f is so in vz.
    pub fn new(design: Design, [x, y, z]: [Line; 3], is_even: bool) -> Self {
        let speeds =
            |power| Line::new(radial_rule(design.speeds, power, design.radius, design.core));
        let lines = match design.coordinates {
            Coordinates::Box => [x, y, z],
            Coordinates::Polar => [z, speeds(1), angle_line(&design, false)],
            Coordinates::Cylindrical => [x, speeds(1), angle_line(&design, is_even)],
            Coordinates::Spherical => {
                [speeds(2), polar_line(design.polar_angles()), angle_line(&design, false)]
            }
        };
        let frame = libm::sincos(design.tilt.to_radians());
        Self { lines, centres: design.centres(), frame, design }
    }

    fn speeds(&self) -> &Line {
        &self.lines[usize::from(self.design.coordinates != Coordinates::Spherical)]
    }

    fn velocity(&self, centre: usize, [first, second, third]: [f64; 3]) -> Velocity {
        let ((sin, cos), (up, along)) = (libm::sincos(third), self.frame);
        let own = match self.design.coordinates {
            Coordinates::Box => [first, second, third],
            Coordinates::Polar => {
                [second * (along * cos - up * sin), second * (up * cos + along * sin), first]
            }
            Coordinates::Cylindrical => [first, second * cos, second * sin],
            Coordinates::Spherical => {
                let (across, axial) = libm::sincos(second);
                [first * axial, first * across * cos, first * across * sin]
            }
        };
        [0, 1, 2].map(|k| own[k] + self.centres[centre][k])
    }

    fn coordinates(&self, centre: usize, v: Velocity) -> [f64; 3] {
        let ([x, y, z], (up, along)) =
            ([0, 1, 2].map(|k| v[k] - self.centres[centre][k]), self.frame);
        let polar = |a: f64, b: f64| {
            let angle = libm::atan2(b, a);
            ((a * a + b * b).sqrt(), if angle < 0.0 { angle + TAU } else { angle })
        };
        match self.design.coordinates {
            Coordinates::Box => [x, y, z],
            Coordinates::Polar => {
                let (speed, angle) = polar(along * x + up * y, along * y - up * x);
                [z, speed, angle]
            }
            Coordinates::Cylindrical => {
                let (speed, angle) = polar(y, z);
                [x, speed, angle]
            }
            Coordinates::Spherical => {
                let (across, about) = polar(y, z);
                let (speed, angle) = polar(x, across);
                [speed, angle, about]
            }
        }
    }

    /// Those that share their vx, or in a polar set their vz, come together.
    fn number(&self, centre: usize, [first, second, third]: [usize; 3]) -> usize {
        let [firsts, seconds, thirds] = self.lines.each_ref().map(|line| line.nodes.len());
        let row = match self.design.coordinates {
            Coordinates::Spherical => centre * firsts + first,
            _ => first * self.centres.len() + centre,
        };
        (row * seconds + second) * thirds + third
    }

    /// The centre that the node of this number lies about.
    pub fn centre_of(&self, number: usize) -> usize {
        let [firsts, seconds, thirds] = self.lines.each_ref().map(|line| line.nodes.len());
        let row = number / (seconds * thirds);
        match self.design.coordinates {
            Coordinates::Spherical => row / firsts,
            _ => row % self.centres.len(),
        }
    }

    /// Along the curved axes.
    fn distance(&self, centre: usize, v: Velocity) -> f64 {
        let axes = self.design.coordinates.curved_axes();
        axes.map(|k| (v[k] - self.centres[centre][k]).powi(2)).sum::<f64>().sqrt()
    }

    pub fn nearest_centre(&self, v: Velocity) -> usize {
        usize::from(self.centres.len() > 1 && self.distance(1, v) < self.distance(0, v))
    }

    /// The share of an integral at `v` that falls to the nodes about `centre`: the fuzzy cells of Becke (1988).
    fn partition(&self, centre: usize, v: Velocity) -> f64 {
        let [first, second] = self.centres[..] else { return 1.0 };
        let side =
            (self.distance(centre, v) - self.distance(1 - centre, v)) / distance(first, second);
        let step = (0..3).fold(side, |side, _| 0.5 * side * (3.0 - side * side));
        (0.5 * (1.0 - step)).max(LEAST_PARTITION)
    }

    pub fn nodes(&self) -> Vec<Node> {
        let [firsts, seconds, thirds] = self.lines.each_ref().map(|line| line.nodes.len());
        let count = firsts * seconds * thirds;
        let mut nodes = vec![Node { velocity: [0.0; 3], weight: 0.0 }; self.centres.len() * count];
        for place in 0..nodes.len() {
            let site =
                [place / (seconds * thirds) % firsts, place / thirds % seconds, place % thirds];
            let (centre, rules) = (place / count, [0, 1, 2].map(|k| self.lines[k].nodes[site[k]]));
            let velocity = self.velocity(centre, rules.map(|(at, _)| at));
            let weight = rules.iter().map(|(_, weight)| weight).product::<f64>();
            nodes[self.number(centre, site)] =
                Node { velocity, weight: weight * self.partition(centre, velocity) };
        }
        nodes
    }

    /// A velocity among those that the node `number` stands for. Only the coordinates that change its direction in the
    /// mesh vary, by these `shares` of their ranges. With it comes what that sample counts for, beside others of the node.
    pub fn spread(&self, number: usize, shares: [f64; 3]) -> (Velocity, f64) {
        let [firsts, seconds, thirds] = self.lines.each_ref().map(|line| line.nodes.len());
        let (row, second, third) =
            (number / (seconds * thirds), number / thirds % seconds, number % thirds);
        let own = |k: usize, node: usize| self.lines[k].nodes[node].0;
        let measure =
            |k: usize, node: usize, share: usize| self.lines[k].measure(node, shares[share]);
        let at = match self.design.coordinates {
            Coordinates::Spherical => {
                let cosine = (1.0 - measure(1, second, 0)).max(-1.0);
                [own(0, row % firsts), libm::acos(cosine), measure(2, third, 1)]
            }
            Coordinates::Cylindrical => {
                // Even steps of the speed leave as many samples for the cells on the axis as for the others.
                let middle = self.lines[0].measure(firsts / 2, 0.0);
                let [inner, outer] =
                    [0.0, 1.0].map(|end| (2.0 * self.lines[1].measure(second, end)).sqrt());
                [
                    measure(0, row, 1) - middle,
                    inner + shares[0] * (outer - inner),
                    measure(2, third, 2),
                ]
            }
            _ => [own(0, row / self.centres.len()), own(1, second), measure(2, third, 0)],
        };
        let is_cylindrical = self.design.coordinates == Coordinates::Cylindrical;
        (self.velocity(self.centre_of(number), at), if is_cylindrical { at[1] } else { 1.0 })
    }

    /// Visits the nodes about `centre` that give the value at `v`, with their weights. The polynomial has `width`
    /// nodes along each coordinate.
    pub fn stencil(
        &self,
        centre: usize,
        width: usize,
        v: Velocity,
        mut visit: impl FnMut(usize, f64),
    ) {
        let at = self.coordinates(centre, v);
        let [firsts, seconds, thirds] = [0, 1, 2].map(|k| self.lines[k].stencil(width, at[k]));
        for &(first, a) in &firsts {
            for &(second, b) in &seconds {
                for &(third, c) in &thirds {
                    visit(self.number(centre, [first, second, third]), a * b * c);
                }
            }
        }
    }

    /// Whether `v` is no further out than its outermost speeds reach.
    pub fn reaches(&self, v: Velocity) -> bool {
        let (last, _) = self.speeds().nodes[self.design.speeds - 1];
        self.distance(self.nearest_centre(v), v) < last + 0.5 * self.speeds().gap(last)
    }

    /// The nearest velocity that has nodes on all sides, along the curved axes.
    pub fn within(&self, mut v: Velocity) -> Velocity {
        let (centre, (most, _)) =
            (self.nearest_centre(v), self.speeds().nodes[self.design.speeds - 2]);
        let (distance, middle) = (self.distance(centre, v), self.centres[centre]);
        for k in self.design.coordinates.curved_axes().filter(|_| distance > most) {
            v[k] = middle[k] + (v[k] - middle[k]) * most / distance;
        }
        v
    }

    /// The gaps between its speeds and between its directions, that a gas of this velocity and `thermal` speed meets.
    pub fn gaps(&self, velocity: Velocity, thermal: f64) -> [f64; 2] {
        let (distance, speeds) =
            (self.distance(self.nearest_centre(velocity), velocity), self.speeds());
        let (least, step) = (
            2.0 * speeds.nodes[0].0,
            (1.0 + self.design.clustering) * TAU / self.design.angles as f64,
        );
        let arc = (distance * (distance + thermal)).sqrt() * step;
        [speeds.gap(distance + thermal), arc].map(|gap| gap.max(least))
    }
}
