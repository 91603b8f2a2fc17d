//! The points at which a run will evaluate a formula, so that its values can be checked first.

use super::entry::{Entry, Rule};
use super::fault::Checked;
use super::formula::{Formula, Scope};
use crate::space::Mesh;

/// Larger meshes are sampled, since every rank checks the whole case.
const MAX_POINTS: usize = 1 << 20;

/// Bounds the points times the characters of one formula, to a fraction of a second.
const MAX_WORK: usize = 1 << 27;

#[derive(Clone, Copy)]
pub enum Places {
    Centres,
    /// The centres, and this many of the faces on which micro-macro keeps its deviation.
    Staggered {
        faces: usize,
    },
    Side {
        axis: usize,
        end: usize,
    },
}

#[derive(Clone, Copy)]
pub struct Sampler {
    pub mesh: Mesh,
    pub places: Places,
}

impl Sampler {
    /// Reads a formula of position that must keep `rule` at all the points.
    pub fn read(&self, entry: &Entry, rule: Rule) -> Checked<Formula> {
        let formula = entry.formula(Scope { space: self.mesh.dims, velocity: 0 })?;
        if formula.as_constant().is_some() {
            return entry.real(rule).map(Formula::constant);
        }
        for point in self.points(formula.text().len()) {
            if let Some(complaint) = rule.complaint(formula.at(point)) {
                return Err(entry.fault(format!("{complaint} at {}", self.mesh.describe(point))));
            }
        }
        Ok(formula)
    }

    /// All the points, or evenly spread ones if formulas of `length` would take too long on all.
    pub fn points(&self, length: usize) -> impl Iterator<Item = [f64; 2]> {
        let Self { mesh, places } = *self;
        let count = match places {
            Places::Centres => mesh.cell_count(),
            Places::Staggered { faces } => mesh.cell_count() + faces,
            Places::Side { axis, .. } => mesh.cells[1 - axis],
        };
        let taken = count.min(MAX_POINTS).min(MAX_WORK / length.max(1));
        (0..taken).map(move |sample| {
            // The first and the last point are always among them.
            let index = sample as u128 * (count - 1) as u128 / (taken - 1).max(1) as u128;
            let index = index as usize;
            match places {
                Places::Side { axis, end } => mesh.boundary_point(axis, end, index),
                _ if index >= mesh.cell_count() => mesh.face(index - mesh.cell_count()),
                _ => mesh.centre([index / mesh.cells[1], index % mesh.cells[1]]),
            }
        })
    }
}
