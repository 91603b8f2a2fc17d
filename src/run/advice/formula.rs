//! How well the velocity grid holds a `distribution` formula, whose exact moments are not known.
//!
//! At a few cells, its sums are compared with those on a grid that is wider or finer along one axis.

use crate::equation::{AxisShape, Discrepancy, Moments, Problem, Quadrature};
use crate::keys::Formula;
use crate::mesh::Point;

/// The values that are taken of the formula, which is a tenth of a second, and the most for one cell.
const VALUES: usize = 1 << 21;
const MOST_VALUES: usize = 1 << 24;
const MOST_CELLS: usize = 32;

/// Below this share of the densest of those cells, there is too little gas to judge by.
const THIN: f64 = 1e-6;

/// The grid at one cell, against one that has another `shape` along `axis`.
pub struct Probe {
    pub point: Point,
    pub axis: usize,
    pub shape: AxisShape,
    pub density: f64,
    pub discrepancy: Discrepancy,
}

pub fn probes(problem: &Problem, f: &Formula) -> Vec<Probe> {
    let (mesh, rules) = (&problem.mesh, Quadrature::of(&problem.grid));
    let nodes: usize = problem.grid.points().iter().product();
    let cost = |factor: usize| nodes * (1 + 2 * rules.len() * factor);
    let factor = if cost(4) <= VALUES { 4 } else { 2 };
    if cost(factor) > MOST_VALUES {
        return Vec::new();
    }
    let cells = (VALUES / cost(factor)).clamp(1, MOST_CELLS).min(mesh.cell_count());
    let mut references = Vec::new();
    for (axis, rule) in rules.iter().enumerate() {
        let finer = AxisShape { points: factor * rule.shape.points, ..rule.shape };
        for shape in [finer, AxisShape { max: factor as f64 * finer.max, ..finer }] {
            let mut reference = rules.clone();
            reference[axis] = Quadrature::new(shape);
            references.push((axis, reference));
        }
    }
    let mut probes = Vec::new();
    for sample in 0..cells {
        let point = mesh.sampled_centre((2 * sample + 1) * mesh.cell_count() / (2 * cells));
        let held = moments(f, point, &rules);
        for &(axis, ref reference) in &references {
            let asked = moments(f, point, reference);
            let discrepancy = Discrepancy::between(&held, &asked, rules.len());
            let (shape, density) = (reference[axis].shape, asked.density);
            probes.push(Probe { point, axis, shape, density, discrepancy });
        }
    }
    // A formula need have no value outside the box.
    probes.retain(|probe| (probe.density + probe.discrepancy.largest()).is_finite());
    let densest = probes.iter().map(|probe| probe.density).fold(0.0, f64::max);
    probes.retain(|probe| probe.density > THIN * densest);
    probes
}

fn moments(f: &Formula, point: Point, rules: &[Quadrature]) -> Moments {
    let (mut density, mut momentum, mut squares) = (0.0, [0.0; 3], [0.0; 3]);
    for node in 0..rules.iter().map(|rule| rule.shape.points).product() {
        let (mut rest, mut velocity, mut weight) = (node, [0.0; 3], 1.0);
        for (component, rule) in velocity.iter_mut().zip(rules) {
            let index = rest % rule.shape.points;
            (rest, *component) = (rest / rule.shape.points, rule.nodes()[index]);
            weight *= rule.weight(index);
        }
        let mass = weight * f.in_phase_space(point, velocity);
        density += mass;
        for (axis, component) in velocity.into_iter().enumerate() {
            momentum[axis] += mass * component;
            squares[axis] += mass * component * component;
        }
    }
    let velocity = momentum.map(|part| part / density);
    let temperatures = [0, 1, 2].map(|axis| squares[axis] / density - velocity[axis].powi(2));
    Moments { density, velocity, temperatures }
}
