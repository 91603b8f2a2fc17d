//! Maxwellians that stand in for a `distribution` formula, so that a velocity grid can be chosen for it.
//!
//! At a few cells, the formula is followed along each axis through its highest point. Each peak on such a line
//! becomes a Maxwellian. The line also says how far its tails reach, and which spacing gives its moments.

use std::f64::consts::TAU;

use super::grid_choice::{Given, even};
use super::initial::Population;
use super::problem::Problem;
use super::quadrature::AxisShape;
use crate::keys::{Amount, Formula};
use crate::mesh::Point;
use crate::physics::collision::spectral::fast_count;

const MOST_CELLS: usize = 24;

/// A formula is searched at speeds from the first of these to the second, which grow by this factor.
const SPEEDS: [f64; 2] = [1e-6, 1e9];
const RATIO: f64 = 1.03;

/// The share of a line's mass or energy that may be cut off or missed.
const TOLERANCE: f64 = 1e-4;

/// The nodes on which a line is measured, and the most that it may ask for in 1V, 2V and 3V. Only a jump does.
const FINE: usize = 2048;
const MOST_POINTS: [usize; 3] = [512, 96, 48];

/// One thermal speed from its peak, a Gaussian has this share of its height.
const SHOULDER: f64 = 0.6065;

#[derive(Clone, Copy)]
struct Peak {
    height: f64,
    velocity: f64,
    thermal: f64,
}

/// The formula along one axis.
struct Line {
    extent: f64,
    spacing: f64,
    /// The highest first.
    peaks: Vec<Peak>,
}

fn speeds() -> impl Iterator<Item = f64> {
    std::iter::successors(Some(SPEEDS[0]), |speed| Some(RATIO * speed).filter(|&it| it < SPEEDS[1]))
}

/// The speed beyond which `f` has too little mass and energy to matter.
fn extent(f: &impl Fn(f64) -> f64) -> Option<f64> {
    let shells: Vec<_> = speeds().map(|v| (v, v * (f(v) + f(-v)))).collect();
    let cut = |power: i32| {
        let total: f64 = shells.iter().map(|(v, mass)| mass * v.powi(power)).sum();
        let mut tail = 0.0;
        shells.iter().rev().find(|(v, mass)| {
            tail += mass * v.powi(power);
            tail > TOLERANCE * total
        })
    };
    Some(RATIO * cut(0)?.0.max(cut(2)?.0))
}

/// The peaks of `values`, which are `spacing` apart about zero. A shoulder of a higher one is none.
fn peaks(values: &[f64], spacing: f64) -> Vec<Peak> {
    let (mut peaks, mut next) = (Vec::new(), 0);
    let least = TOLERANCE * values.iter().copied().fold(0.0, f64::max);
    for (node, &height) in values.iter().enumerate() {
        let is_within = |value: &&f64| (SHOULDER * height..=height).contains(value);
        if node < next || height <= least || values.get(node + 1).is_some_and(|&it| it > height) {
            continue;
        }
        let first = node - values[..node].iter().rev().take_while(is_within).count();
        let end = node + values[node..].iter().take_while(is_within).count();
        let beside = [first.checked_sub(1), Some(end)].into_iter().flatten();
        if beside.filter_map(|node| values.get(node)).all(|&value| value < height) {
            let middle = 0.5 * ((first + end) as f64 - values.len() as f64) * spacing;
            let thermal = 0.5 * (end - first) as f64 * spacing;
            let velocity = if middle.abs() < 0.02 * thermal { 0.0 } else { middle };
            peaks.push(Peak { height, velocity, thermal });
            next = end;
        }
    }
    peaks.sort_by(|a, b| b.height.total_cmp(&a.height));
    peaks
}

impl Line {
    fn of(f: impl Fn(f64) -> f64, most: usize) -> Option<Self> {
        let extent = extent(&f)?;
        // In a box that is ample, so that only the spacing is measured.
        let width = 3.0 * extent;
        let nodes = |count: usize| {
            (0..count).map(move |node| width * ((node as f64 + 0.5) / count as f64 - 0.5))
        };
        let moments = |count: usize| {
            let terms = nodes(count).map(|v| (v, f(v) / count as f64));
            terms.fold([0.0; 2], |[mass, square], (v, f)| [mass + f, square + v * v * f])
        };
        let exact = moments(FINE);
        let holds = |count: usize| {
            moments(count)
                .iter()
                .zip(exact)
                .all(|(own, it)| (own / it - 1.0).abs() < 3.0 * TOLERANCE)
        };
        let counts = std::iter::successors(Some(8), |&count| Some(even(1.2 * count as f64)));
        let mut counts = counts.take_while(|&count| count < most);
        // Twice, lest the errors cancel by chance.
        let count = counts.find(|&count| holds(count) && holds(count + 2)).unwrap_or(most);
        let peaks = peaks(&nodes(FINE).map(&f).collect::<Vec<_>>(), width / FINE as f64);
        (!peaks.is_empty()).then_some(Self { extent, spacing: width / count as f64, peaks })
    }
}

/// The lines of `formula` at `point`, unless it has no gas there.
fn lines(formula: &Formula, point: Point, dims: usize) -> Option<Vec<Line>> {
    // A formula need have no value far from its gas.
    let f = |v: Point| Some(formula.in_phase_space(point, v)).filter(|f| f.is_finite() && *f > 0.0);
    let rays = (0..3_usize.pow(dims as u32))
        .map(|code| [0, 1, 2].map(|axis| [0.0, 1.0, -1.0][code / 3_usize.pow(axis) % 3]));
    let places = rays.flat_map(|ray| speeds().step_by(dims).map(move |v| ray.map(|it| v * it)));
    let highest =
        |best: (f64, Point), next: (f64, Point)| if next.0 > best.0 { next } else { best };
    let (_, mut top) = places.filter_map(|v| Some((f(v)?, v))).reduce(highest)?;
    let mut line = |axis: usize| {
        let along = |speed: f64| {
            let mut v = top;
            v[axis] = speed;
            f(v).unwrap_or(0.0)
        };
        let line = Line::of(along, MOST_POINTS[dims - 1])?;
        top[axis] = line.peaks[0].velocity;
        Some(line)
    };
    (0..dims).map(&mut line).collect()
}

/// What the formulas of a problem ask of its grid.
pub struct Outline {
    /// With Maxwellians in their place.
    pub problem: Problem,
    extents: [f64; 3],
    spacings: [f64; 3],
}

impl Outline {
    pub fn of(whole: &Problem) -> Self {
        let (mesh, dims) = (&whole.mesh, whole.grid.dims());
        let problem = Problem { initial: Vec::new(), ..whole.clone() };
        let mut outline = Self { problem, extents: [0.0; 3], spacings: [f64::INFINITY; 3] };
        let cells = MOST_CELLS.min(mesh.cell_count());
        for part in &whole.initial {
            let Population::Distribution(formula) = part else {
                outline.problem.initial.push(part.clone());
                continue;
            };
            for sample in 0..cells {
                let point = mesh.sampled_centre((2 * sample + 1) * mesh.cell_count() / (2 * cells));
                lines(formula, point, dims).iter().for_each(|lines| outline.add(lines, cells));
            }
        }
        outline
    }

    /// The lines of one of this many `cells`.
    fn add(&mut self, lines: &[Line], cells: usize) {
        for (axis, line) in lines.iter().enumerate() {
            self.extents[axis] = self.extents[axis].max(line.extent);
            self.spacings[axis] = self.spacings[axis].min(line.spacing);
            // The highest peak is on every line.
            for &peak in line.peaks.iter().take(8).skip(usize::from(axis > 0)) {
                let mut factors: Vec<_> = lines.iter().map(|line| line.peaks[0]).collect();
                factors[axis] = peak;
                let volume: f64 = factors.iter().map(|it| TAU.sqrt() * it.thermal).product();
                let velocity = [0, 1, 2].map(|k| factors.get(k).map_or(0.0, |it| it.velocity));
                self.problem.initial.push(Population::Maxwellian {
                    amount: Amount::Density(Formula::constant(peak.height * volume / cells as f64)),
                    velocity: velocity.map(Formula::constant),
                    temperatures: factors
                        .iter()
                        .map(|it| it.thermal.powi(2))
                        .map(Formula::constant)
                        .collect(),
                    rotation: None,
                });
            }
        }
    }

    /// An `axis` that was chosen for the Maxwellians, with what the tails and the shape of the formulas need besides.
    pub fn amended(&self, axis: usize, given: Given, chosen: AxisShape) -> AxisShape {
        let max = given.max.unwrap_or(chosen.max.max(self.extents[axis]));
        let needed =
            (chosen.points as f64 * (max / chosen.max)).max(2.0 * max / self.spacings[axis]);
        let points = match needed > chosen.points as f64 && given.points.is_none() {
            true if self.problem.is_spectral() => fast_count(needed),
            true => even(needed),
            false => chosen.points,
        };
        AxisShape { points, max, ..chosen }
    }
}
