//! Faces where the Knudsen number jumps between a fluid and a rarefied gas.
//!
//! The Knudsen layer there is thinner than a cell, so M and h both jump. Differenced across the
//! jump on their staggered points, they no longer add up to a difference of f, on any mesh. So no
//! stencil crosses such a seam: to either side it is an inflow, of the molecules that leave the other.

use super::cells::Cells;
use super::line::{Line, formula};
use crate::equation::Problem;
use crate::simd::loops::update_inline;
use crate::transport::Reconstruction;
use crate::velocity::{Factors, VelocityGrid};

/// The step in `knudsen / (knudsen + dx)` that makes a seam. Above a half, a ramp has at most one.
const JUMP: f64 = 0.6;
/// No stencil reaches farther.
const FAR: u8 = 3;

/// For each face of the mesh, the distance to the nearest seam, up to `FAR`. Empty if there is none.
pub struct Seams(Vec<u8>);

impl Seams {
    pub fn new(problem: &Problem) -> Self {
        let (mesh, cells) = (&problem.mesh, problem.mesh.cell_count() as isize);
        let clearness = |cell: isize| {
            let knudsen = problem.knudsen.at(mesh.centre(cell.rem_euclid(cells) as usize));
            (1.0 + mesh.volume(0) / knudsen).recip()
        };
        let jumps = |face: isize| (clearness(face) - clearness(face - 1)).abs() > JUMP;
        // A seam takes its values from an ordinary face on either side.
        let inside = if problem.mesh.is_periodic(0) { 0..cells } else { 2..cells - 1 };
        let mut distances = Vec::new();
        for seam in inside.filter(|&face| jumps(face) && !jumps(face - 1) && !jumps(face + 1)) {
            distances.resize(cells as usize + usize::from(!problem.mesh.is_periodic(0)), FAR);
            for offset in 1 - FAR as isize..FAR as isize {
                let face = (seam + offset).rem_euclid(distances.len() as isize) as usize;
                distances[face] = distances[face].min(offset.unsigned_abs() as u8);
            }
        }
        Self(distances)
    }

    pub fn distance(&self, face: isize) -> u8 {
        if self.0.is_empty() {
            FAR
        } else {
            self.0[face.rem_euclid(self.0.len() as isize) as usize]
        }
    }

    pub fn contains(&self, face: isize) -> bool {
        self.distance(face) == 0
    }

    /// The problem's, or the best one whose stencil at `face` stops at the seam.
    pub fn reconstruction(&self, problem: &Problem, face: isize) -> Reconstruction {
        match usize::from(self.distance(face)) {
            distance if distance >= formula(problem).ghost_width() => formula(problem),
            2 => Reconstruction::Minmod,
            _ => Reconstruction::Upwind,
        }
    }
}

/// The deviation at a seam: f of the cell that the molecules leave, less M of the one they enter.
pub fn cross(grid: &VelocityGrid, cells: &Cells, deviation: &Line, face: isize, out: &mut [f64]) {
    Factors::rows(
        [face - 1, face].map(|cell| &cells.at(cell).maxwellian),
        grid,
        out,
        |out, first, vx, [(below, lower), (above, upper)]| {
            let sign = vx.signum();
            let upwind = &deviation.site(face - sign as isize)[first..];
            update_inline(out, [upwind, lower, upper], move |_, [h, lower, upper]| {
                h + sign * (below * lower - above * upper)
            });
        },
    );
}
