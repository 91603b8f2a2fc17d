//! The Maxwellians that a velocity grid has to hold: those of the initial state and of the inflows.

use std::collections::HashMap;

use super::initial::Population;
use super::problem::Problem;
use super::quadrature::Moments;
use super::regime::{THIN, spread};
use crate::keys::{Amount, Formula};
use crate::mesh::{Point, difference, dot};
use crate::velocity::Primitive;

/// Below this share of the densest gas, a component is taken to be absent.
const ABSENT: f64 = 1e-12;

/// The same in a file, whose near vacuums may hold the round-off of the run that wrote it.
const ABSENT_FROM_FILE: f64 = 5e-7;

/// Every rank chooses the grid, so the choice looks at no more cells than this. The run checks all.
const MOST_CELLS: usize = 1 << 20;

/// An inflow is looked at this many times, or fewer if its faces would then give more samples than this.
const TIMES: usize = 128;
const MOST_SAMPLES: usize = 1 << 16;

/// Maxwellians are the same if they agree to this share of a thermal speed.
const RESOLUTION: f64 = 1e-3;

/// The gas outside a face of an open boundary.
pub struct Inflow {
    pub point: Point,
    pub time: f64,
    pub gas: Moments,
}

/// A Maxwellian for the choice of a grid.
#[derive(Clone, Copy)]
pub struct Component {
    pub gas: Moments,
    /// Its density over that of the densest gas. Infinite for an inflow, which may come to fill the domain.
    pub priority: f64,
}

fn is_sound(gas: &Moments) -> bool {
    gas.temperatures.iter().all(|&temperature| temperature > 0.0)
        && (gas.density + gas.mean_square_speed(3)).is_finite()
}

impl Population {
    /// Its Maxwellian at `point`, unless it is a formula for f or has no gas there.
    pub fn maxwellian(&self, point: Point) -> Option<Moments> {
        let (Primitive { density, velocity, .. }, temperatures) = self.gas(point)?;
        Some(Moments { density, velocity, temperatures })
            .filter(|gas| gas.density > 0.0 && is_sound(gas))
    }

    /// The share of the densest gas of `problem` below which it counts as absent.
    pub fn least_share(&self, problem: &Problem) -> f64 {
        match self {
            // In a sheath, the ripples of the cut in f outweigh so thin a gas.
            Self::Stored(_) if problem.has_sheaths() => THIN,
            Self::Stored(_) => ABSENT_FROM_FILE,
            _ => ABSENT,
        }
    }

    fn is_uniform(&self) -> bool {
        let Self::Maxwellian { amount, velocity, temperatures, rotation } = self else {
            return false;
        };
        let mut formulas = velocity.iter().chain(temperatures).chain(rotation);
        is_constant(amount) && formulas.all(|formula| formula.as_constant().is_some())
    }

    /// The temperature of its rotation at `point`, where it has this `gas`.
    fn rotation(&self, point: Point, gas: &Moments) -> f64 {
        match self {
            Self::Maxwellian { rotation: Some(temperature), .. } => temperature.at(point),
            _ => gas.temperatures.iter().sum::<f64>() / 3.0,
        }
    }
}

fn is_constant(amount: &Amount) -> bool {
    let is_number = |formula: &Formula| formula.as_constant().is_some();
    match amount {
        Amount::Density(formula) | Amount::Pressure(formula) => is_number(formula),
        Amount::Share { total, fractions, .. } => {
            is_constant(total) && fractions.iter().all(|(fraction, _)| is_number(fraction))
        }
    }
}

/// What the open `boundary` lets in until the time `end`, without repeats. A density may be zero.
pub fn inflows(problem: &Problem, boundary: usize, end: f64) -> Vec<Inflow> {
    let Some(side) = problem.boundaries[boundary].as_ref().filter(|side| side.is_opening()) else {
        return Vec::new();
    };
    let (faces, mut found) = (problem.mesh.boundary_len(boundary), Vec::<Inflow>::new());
    let times = if end > 0.0 { (MOST_SAMPLES / faces.max(1)).clamp(2, TIMES) } else { 1 };
    for face in spread(faces, MOST_CELLS).map(|place| problem.mesh.boundary_face(boundary, place)) {
        for time in (0..times).map(|sample| end * sample as f64 / (times - 1).max(1) as f64) {
            let gas = side.gas(&face, time).map(Moments::from).filter(is_sound);
            let new = gas.filter(|gas| found.last().is_none_or(|last| last.gas != *gas));
            found.extend(new.map(|gas| Inflow { point: face.centre, time, gas }));
        }
    }
    found
}

/// The Maxwellians to which the initial state at `point` relaxes: before rotation has its share of the
/// heat, and after. A weak beam that is fast enough makes them far hotter than any part.
fn equilibria(problem: &Problem, point: Point, parts: &[(&Population, Moments)]) -> [Moments; 2] {
    let density: f64 = parts.iter().map(|(_, gas)| gas.density).sum();
    let mean = |value: &dyn Fn(&Population, &Moments) -> f64| {
        parts.iter().map(|(part, gas)| gas.density * value(part, gas)).sum::<f64>() / density
    };
    let (dims, freedoms) = (problem.grid.dims(), problem.grid.freedoms());
    let velocity = [0, 1, 2].map(|axis| mean(&|_, gas| gas.velocity[axis]));
    let translation = mean(&|_, gas| {
        let slip = difference(gas.velocity, velocity);
        dot(slip, slip) + gas.temperatures[..dims].iter().sum::<f64>()
    });
    let rotation = (freedoms - dims) as f64 * mean(&|part, gas| part.rotation(point, gas));
    [translation / dims as f64, (translation + rotation) / freedoms as f64]
        .map(|temperature| Primitive { density, velocity, temperature }.into())
}

/// Maxwellians that differ, each with the greatest priority that it was given.
#[derive(Default)]
struct Distinct {
    components: Vec<Component>,
    numbers: HashMap<[[i64; 2]; 3], usize>,
}

impl Distinct {
    fn add(&mut self, gas: Moments, priority: f64) {
        let key = [0, 1, 2].map(|axis| {
            let thermal = gas.thermal_speed(axis);
            [libm::log(thermal), gas.velocity[axis].abs() / thermal]
                .map(|value| (value / RESOLUTION).round() as i64)
        });
        let number = *self.numbers.entry(key).or_insert(self.components.len());
        match self.components.get_mut(number) {
            Some(known) => known.priority = known.priority.max(priority),
            None => self.components.push(Component { gas, priority }),
        }
    }
}

/// Those of a run that lasts until `end`, with the equilibrium of each cell, in order of priority.
pub fn components(problem: &Problem, end: f64) -> Vec<Component> {
    let (mesh, mut distinct) = (&problem.mesh, Distinct::default());
    let is_uniform = problem.initial.iter().all(Population::is_uniform);
    let centres = || {
        spread(mesh.cell_count(), if is_uniform { 1 } else { MOST_CELLS })
            .map(|cell| mesh.sampled_centre(cell))
    };
    let parts = |point: Point| {
        problem.initial.iter().filter_map(move |part| Some((part, part.maxwellian(point)?)))
    };
    let mut densest = centres().flat_map(parts).map(|(_, gas)| gas.density).fold(0.0, f64::max);
    for inflow in problem.sides().flat_map(|(boundary, _)| inflows(problem, boundary, end)) {
        densest = densest.max(inflow.gas.density);
        distinct.add(inflow.gas, f64::INFINITY);
    }
    let mut present = Vec::new();
    for point in centres() {
        present.clear();
        present.extend(
            parts(point).filter(|(part, gas)| gas.density > part.least_share(problem) * densest),
        );
        let relaxed = (!present.is_empty()).then(|| equilibria(problem, point, &present));
        for gas in present.iter().map(|&(_, gas)| gas).chain(relaxed.into_iter().flatten()) {
            distinct.add(gas, gas.density / densest);
        }
    }
    distinct.components.sort_by(|a, b| b.priority.total_cmp(&a.priority));
    distinct.components
}
