//! The ghost cells beyond one boundary face of a box, and the flux through it.

use super::extrapolation::Closure;
use crate::boundary::{Beyond, Boundary, Scratch, Surface};
use crate::mesh::{Cartesian, Face};
use crate::parallel::Sites;
use crate::simd::Buffer;
use crate::simd::loops::update;
use crate::transport::divergence::{Domain, Outflow};
use crate::transport::reconstruction::Reconstruction;
use crate::velocity::{Conserved, VelocityGrid};

/// One face of a side that is not periodic.
pub struct Edge {
    /// The cell next to it, and the side.
    cell: (usize, usize),
    face: Face,
    /// The cells along the axis, and the width of the nearest.
    cells: usize,
    width: f64,
    condition: Boundary,
    reconstruction: Reconstruction,
    /// Whether the cell next to the face is this rank's. If not, only the ghosts are wanted.
    owned: bool,
    is_in_sheath: bool,
    /// The slots of the cells that [`Self::reads`] lists.
    pub inside: [usize; 4],
    /// From the nearest outward. The last that a stencil reaches counts only in the flux through the face,
    /// so it is left out where the condition gives that.
    ghosts: Vec<Buffer>,
    /// What turns the transport term that the ghosts give into the one that the values on the face give.
    pub correction: Buffer,
    /// What leaves the gas through a unit area in unit time.
    pub flux: Conserved,
    arriving: f64,
}

impl Edge {
    pub fn new(
        mesh: &Cartesian,
        grid: &VelocityGrid,
        domain: Domain,
        cell @ (number, side): (usize, usize),
        reconstruction: Reconstruction,
        owned: bool,
    ) -> Self {
        let (condition, zeros) = (domain.condition(side), Buffer::zeros(grid.size()));
        let depth =
            reconstruction.ghost_width() - usize::from(condition.beyond() == Beyond::Prescribed);
        Self {
            cell,
            face: mesh.face(number, side),
            cells: mesh.cells[side / 2],
            width: mesh.widths(number)[side / 2],
            condition: condition.clone(),
            reconstruction,
            owned,
            is_in_sheath: domain.has_sheaths && reconstruction == Reconstruction::Weno5,
            inside: [0; 4],
            ghosts: vec![zeros.clone(); depth.max(1)],

            correction: zeros,
            flux: Conserved::default(),
            arriving: 0.0,
        }
    }

    /// The cells from the face inward, as far as they are needed. The last is repeated after that.
    pub fn reads(&self, mesh: &Cartesian) -> [usize; 4] {
        let ((cell, side), width) = (self.cell, self.reconstruction.ghost_width());
        let last = (width - usize::from(width == 1 || !self.is_prescribed())).min(self.cells - 1);
        let steps = |depth: usize| depth.min(last) as isize * if side % 2 == 0 { 1 } else { -1 };
        [0, 1, 2, 3]
            .map(|depth| mesh.neighbour(cell, side / 2, steps(depth)).expect("the cell is inside"))
    }

    pub fn ghost(&self, depth: usize) -> &[f64] {
        &self.ghosts[depth.min(self.ghosts.len() - 1)]
    }

    /// Whether the condition, and not the gas inside, says what enters.
    pub fn is_prescribed(&self) -> bool {
        self.condition.beyond() == Beyond::Prescribed
    }

    /// The rate at which the flux through the face changes the cell's moments.
    pub fn supply(&self) -> Conserved {
        self.flux * (-1.0 / self.width)
    }

    /// Takes up `condition`, if it lies on that boundary.
    pub fn replace(&mut self, boundary: usize, condition: &Boundary) {
        if self.lies_on(boundary) {
            self.condition = condition.clone();
        }
    }

    pub fn lies_on(&self, boundary: usize) -> bool {
        self.cell.1 == boundary
    }

    pub fn outflow(&self, time: f64) -> Option<Outflow> {
        let load = self.condition.load(&self.face, time, self.flux);
        self.owned.then_some(Outflow {
            boundary: self.cell.1,
            cell: self.cell,
            face: self.face,
            load,
            arriving: self.arriving,
        })
    }

    /// Brings everything up to date with the distribution in `sites`. `values` is room for f on the face.
    pub fn update(
        &mut self,
        grid: &VelocityGrid,
        sites: Sites,
        time: f64,
        (scratch, values): &mut (Scratch, Buffer),
    ) {
        let inside = self.inside.map(|slot| sites.get(slot));
        match self.condition.beyond() {
            // The face takes what leaves from inside, extrapolated, and what enters from the condition.
            Beyond::Prescribed => {
                let closure = Closure::new(self.reconstruction, self.cells, inside);
                match self.is_in_sheath {
                    true => closure.face_in_sheath(values),
                    false => closure.face(values),
                }
                let offset = closure.offset(&mut self.correction);
                let surface = Surface { offset, ..Surface::new(grid, &self.face, time) };
                self.condition.enter(&surface, scratch, values);
                [self.arriving, _] = surface.mass_fluxes(values);
                closure.ghosts(values, &mut self.ghosts);
            }
            Beyond::Constant => {
                self.ghosts.iter_mut().for_each(|ghost| ghost.copy_from_slice(inside[0]))
            }
            Beyond::Mirrored => {
                let reversed = self.face.normal.map(|part| part != 0.0);
                self.ghosts
                    .iter_mut()
                    .zip(inside)
                    .for_each(|(ghost, image)| grid.mirror(reversed, image, ghost));
            }
        }
        if self.owned {
            self.find_flux(grid, inside, values);
        }
    }

    fn find_flux(&mut self, grid: &VelocityGrid, inside: [&[f64]; 4], values: &mut [f64]) {
        let (prescribed, mut correction) =
            (self.is_prescribed(), std::mem::take(&mut self.correction));
        let (axis, end) = (self.cell.1 / 2, self.cell.1 % 2);
        let stencil =
            self.reconstruction.stencil(|offset| match if end == 0 { offset } else { -offset } {
                inward @ 0.. => inside[inward as usize],
                outward => self.ghost((-outward - 1) as usize),
            });
        let reconstructed = if prescribed { &mut correction } else { &mut *values };
        self.reconstruction.face_values(grid, axis, &stencil, end, reconstructed);
        if prescribed {
            let (scale, size) = (self.face.normal[axis] / self.width, grid.plane_size());
            for (plane, correction) in correction.chunks_exact_mut(size).enumerate() {
                let (constant, slope, table) = grid.speed(axis, plane);
                update(
                    correction,
                    [&values[plane * size..], table],
                    move |reconstructed, [face, v]| {
                        scale * (constant + slope * v) * (face - reconstructed)
                    },
                );
            }
        }
        self.correction = correction;
        self.flux = self.condition.flux(grid, &self.face, values);
    }
}
