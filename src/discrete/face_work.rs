//! The field's work in a plasma with sheaths, counted at the faces.
//!
//! The field loses energy to the charge that transport carries through each face. The species that carried it gains
//! just that, in the two cells beside the face, which share it by how much of the species each has in motion. So the
//! total is exact, no energy leaves its place, and no cell pays for more than it holds. A cell makes up the difference
//! from the work of its force with a slight [drag](crate::transport::Drift::work).

use super::arrays::Arrays;
use crate::equation::Problem;
use crate::physics::{Field, MassRate};
use crate::velocity::Conserved;

use super::macroscopic::Stride;

/// For one species in a cell, in unit time and volume.
#[derive(Clone, Copy, Default)]
pub struct Share {
    /// What it is to gain.
    pub due: f64,
    /// What the field of the cell gives to it. The totals of the two are equal.
    pub given: f64,
}

pub struct FaceWork {
    /// By species and cell.
    pub shares: Vec<Vec<Share>>,
    /// Where steps have a memory: the negative charge that the last one passed through the two faces of a cell, and the
    /// mean of the field over it.
    passed: Vec<Vec<[f64; 2]>>,
    earlier: Vec<f64>,
    /// Over the whole mesh.
    fluxes: Vec<f64>,
    weights: Vec<f64>,
    changes: Vec<f64>,
}

impl FaceWork {
    /// For a rank of so many `cells`, if the problem has sheaths.
    pub fn new(problem: &Problem, cells: usize) -> Option<Self> {
        let (count, all) = (problem.each().count(), problem.mesh.cell_count());
        problem.has_sheaths().then(|| Self {
            shares: vec![vec![Share::default(); cells]; count],
            passed: vec![vec![[0.0; 2]; cells]; count],
            earlier: vec![0.0; cells],
            fluxes: vec![0.0; all + 1],
            weights: vec![0.0; all],
            changes: vec![0.0; all],
        })
    }

    /// Follows the step of the `field`. `of` gives the transport of a species' charge in a cell, and the moments of the
    /// f that is to take the work. Collective.
    pub fn apportion(
        &mut self,
        problem: &Problem,
        field: &mut Field,
        Stride { memory, dt }: Stride,
        of: impl Fn(usize, usize) -> (MassRate, Conserved),
    ) {
        let Self { shares, passed, earlier, fluxes, weights, changes } = self;
        let (first, cells, of) = (field.first(), 0..earlier.len(), &of);
        // The memory of a step works against the change of the field since the last.
        if memory > 0.0 {
            field.gather_into(earlier.iter().copied(), changes);
            changes.iter_mut().enumerate().for_each(|(cell, it)| *it = field.midway(cell) - *it);
        }
        for (own, _) in problem.each().enumerate().filter(|(_, it)| it.response() > 0.0) {
            field.fluxes(cells.clone().map(|index| of(own, index).0), fluxes);
            let motion = |moments: Conserved| {
                (moments.density().max(0.0) * moments.energy().max(0.0)).sqrt()
            };
            field.gather_into(cells.clone().map(|index| motion(of(own, index).1)), weights);
            let widths = field.widths();
            for (cell, (share, passed)) in
                (first..).zip(shares[own].iter_mut().zip(&mut passed[own]))
            {
                *share = Share::default();
                for (end, passed) in passed.iter_mut().enumerate() {
                    let (flux, remembered) = (fluxes[cell + end], memory * *passed / dt);
                    let half = |cell: usize| {
                        -0.5 * widths[cell]
                            * (flux * field.midway(cell) + remembered * changes[cell])
                    };
                    let other = (cell + 2 * end).checked_sub(1).filter(|&it| it < widths.len());
                    let due = other.map_or(half(cell), |other| {
                        let [own, beside] = [cell, other].map(|it| widths[it] * weights[it]);
                        let part = if own + beside > 0.0 { own / (own + beside) } else { 0.5 };
                        part * (half(cell) + half(other))
                    });
                    share.due += due / widths[cell];
                    share.given += half(cell) / widths[cell];
                    *passed = dt * (flux + remembered);
                }
            }
        }
        earlier.iter_mut().zip(first..).for_each(|(earlier, cell)| *earlier = field.midway(cell));
    }

    /// Those that a step with a memory reads.
    pub fn add_to<'a>(&'a mut self, arrays: &mut Arrays<'a>) {
        for (own, passed) in self.passed.iter_mut().enumerate() {
            arrays.add_cells(Some(own), "passed_charge", passed);
        }
        arrays.add_cells(None, "midway_field", &mut self.earlier);
    }
}
