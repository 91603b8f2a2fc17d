//! The two ends of the mesh and the seams between them, for micro-macro.
//!
//! Beyond a mirror, everything is the mirror image. Beyond an open side, everything is constant,
//! and the face on the side copies the one next to it. The condition then replaces the molecules that
//! enter through that face.

use super::cells::Cells;
use super::line::Line;
use super::seams::Seams;
use crate::boundary::{Beyond, Boundary, Scratch, Surface};
use crate::equation::Problem;
use crate::mesh::Face;
use crate::simd::Buffer;
use crate::simd::loops::update_inline;
use crate::transport::Outflow;
use crate::velocity::{Conserved, Factors, VelocityGrid};

struct Side {
    face: isize,
    /// One at the lower end, and minus one at the upper.
    inward: isize,
    is_mirror: bool,
    condition: Boundary,
    boundary: usize,
    geometry: Face,
}

pub struct Sides {
    /// Empty for a periodic mesh.
    ends: Vec<Side>,
    pub seams: Seams,
    scratch: Scratch,
    f: Buffer,
}

impl Sides {
    pub fn new(problem: &Problem) -> Self {
        let side = |(end, condition): (usize, &Boundary)| {
            let (face, inward) = [(0, 1), (problem.mesh.cell_count() as isize, -1)][end];
            let (is_mirror, geometry) =
                (condition.beyond() == Beyond::Mirrored, problem.mesh.boundary_face(end, 0));
            Side { face, inward, is_mirror, condition: condition.clone(), boundary: end, geometry }
        };
        let (scratch, f) = (Scratch::new(&problem.grid), Buffer::zeros(problem.grid.size()));
        Self { ends: problem.sides().map(side).collect(), seams: Seams::new(problem), scratch, f }
    }

    pub fn is_boundary(&self, face: isize) -> bool {
        self.ends.iter().any(|side| side.face == face)
    }

    /// Whether the deviation at `face` is a boundary value, which the micro equation leaves alone.
    pub fn is_open_face(&self, face: isize) -> bool {
        self.ends.iter().any(|side| side.face == face && !side.is_mirror)
    }

    /// Whether the deviation at `face` is what enters a cell, and has moments of its own.
    pub fn is_inlet(&self, face: isize) -> bool {
        self.is_open_face(face) || self.seams.contains(face)
    }

    /// Only normal momentum crosses a mirror: the rest of a computed flux is round-off.
    pub fn constrain_flux(&self, face: isize, flux: Conserved) -> Conserved {
        if self.is_boundary(face) && !self.is_open_face(face) {
            Conserved([0.0, flux.0[1], 0.0, 0.0, 0.0])
        } else {
            flux
        }
    }

    pub fn set_open_faces(
        &mut self,
        problem: &Problem,
        cells: &Cells,
        time: f64,
        deviation: &mut Line,
    ) {
        let (grid, padded) = (&problem.grid, deviation.padded());
        for side in self.ends.iter().filter(|side| !side.is_mirror && padded.contains(&side.face)) {
            let (face, inside) = deviation.pair(side.face, side.face + side.inward);
            face.copy_from_slice(inside);
            if side.condition.beyond() != Beyond::Prescribed {
                continue;
            }
            let equilibrium = &cells.at(side.face + side.inward.min(0)).maxwellian;
            let add = |factor: f64, to: &[f64], out: &mut [f64]| {
                Factors::rows([equilibrium], grid, out, |out, first, _, [(scale, row)]| {
                    update_inline(out, [&to[first..], row], move |_, [to, m]| {
                        to + factor * scale * m
                    })
                })
            };
            let (surface, f) = (Surface::new(grid, &side.geometry, time), &mut self.f);
            add(1.0, face, f);
            side.condition.enter(&surface, &mut self.scratch, f);
            add(-1.0, f, &mut self.scratch.values[0]);
            surface.mix_entering(face, 0.0, 1.0, &self.scratch.values[0]);
        }
    }

    /// Visits the sides among the faces from `first` on, which have these fluxes along x.
    pub fn outflows(&self, first: isize, fluxes: &[Conserved], visit: &mut dyn FnMut(Outflow)) {
        for side in &self.ends {
            if let Some(&flux) =
                usize::try_from(side.face - first).ok().and_then(|index| fluxes.get(index))
            {
                let cell = ((side.face + side.inward.min(0)) as usize, side.boundary);
                visit(Outflow {
                    boundary: side.boundary,
                    cell,
                    face: side.geometry,
                    load: flux * -side.inward as f64,
                    arriving: 0.0,
                });
            }
        }
    }

    /// Fills the faces beyond the sides.
    pub fn extend_deviation(&self, grid: &VelocityGrid, line: &mut Line) {
        for side in &self.ends {
            for face in line.padded().filter(|face| (face - side.face) * side.inward < 0) {
                let (ghost, image) =
                    line.pair(face, if side.is_mirror { 2 * side.face - face } else { side.face });
                if side.is_mirror {
                    grid.mirror([true, false, false], image, ghost)
                } else {
                    ghost.copy_from_slice(image)
                }
            }
        }
    }

    /// Fills the cells beyond the sides.
    pub fn extend_moments(&self, line: &mut Line) {
        for side in &self.ends {
            let outermost = side.face + side.inward.min(0);
            for cell in line.padded().filter(|cell| (cell - outermost) * side.inward < 0) {
                let (ghost, image) = line
                    .pair(cell, if side.is_mirror { 2 * side.face - 1 - cell } else { outermost });
                ghost.copy_from_slice(image);
                if side.is_mirror {
                    bytemuck::cast_slice_mut(ghost)
                        .iter_mut()
                        .for_each(|moments: &mut Conserved| *moments = moments.mirrored());
                }
            }
        }
    }
}
