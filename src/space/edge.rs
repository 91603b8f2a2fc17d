//! The ghost cells beyond one boundary face of a box, and the flux through it.

use super::extrapolation::Closure;
use super::{Boundary, Mesh, Reconstruction};
use crate::boundary::{Beyond, Face, Scratch};
use crate::parallel::Sites;
use crate::simd::Buffer;
use crate::simd::loops::update;
use crate::velocity::{Conserved, Fluxes, VelocityGrid};

/// One face of a side that is not periodic.
pub struct Edge {
    pub axis: usize,
    pub end: usize,
    pub line: usize,
    /// The cells along the axis, and their size.
    cells: usize,
    spacing: f64,
    centre: [f64; 2],
    condition: Boundary,
    reconstruction: Reconstruction,
    /// Whether the cell next to the face is this rank's. If not, only the ghosts are wanted.
    pub owned: bool,
    /// From the nearest outward.
    ghosts: Vec<Buffer>,
    face: Buffer,
    /// What turns the transport term that the ghosts give into the one that `face` gives.
    pub correction: Buffer,
    /// What leaves the gas through a unit area in unit time.
    pub outflow: Conserved,
}

impl Edge {
    pub fn new(
        (mesh, grid): (&Mesh, &VelocityGrid),
        condition: &Boundary,
        [axis, end, line]: [usize; 3],
        reconstruction: Reconstruction,
        owned: bool,
    ) -> Self {
        let zeros = Buffer::zeros(grid.size());
        Self {
            axis,
            end,
            line,
            cells: mesh.cells[axis],
            spacing: mesh.spacing(axis),
            centre: mesh.boundary_point(axis, end, line),
            condition: condition.clone(),
            reconstruction,
            owned,
            ghosts: vec![zeros.clone(); reconstruction.ghost_width()],
            face: zeros.clone(),
            correction: zeros,
            outflow: Conserved::default(),
        }
    }

    /// Whether the condition, and not the gas inside, says what enters.
    pub fn is_prescribed(&self) -> bool {
        self.condition.beyond() == Beyond::Prescribed
    }

    /// The ghost cell `depth` cells beyond the first.
    pub fn ghost(&self, depth: usize) -> &[f64] {
        &self.ghosts[depth]
    }

    /// The rate at which the flux through the face changes the cell's moments.
    pub fn supply(&self) -> Conserved {
        self.outflow * (-1.0 / self.spacing)
    }

    fn outward(&self) -> f64 {
        if self.end == 0 { -1.0 } else { 1.0 }
    }

    /// The cell `depth` cells inside the one next to the face, or the last there is.
    fn inside<'a>(&self, sites: &Sites<'a>, depth: usize) -> &'a [f64] {
        let depth = depth.min(self.cells - 1);
        let position = if self.end == 0 { depth } else { self.cells - 1 - depth };
        sites.get(self.axis, self.line, position as isize).expect("the cell is inside the domain")
    }

    /// Brings everything up to date with the distribution in `sites`.
    pub fn update(&mut self, grid: &VelocityGrid, sites: &Sites, scratch: &mut Scratch) {
        match self.condition.beyond() {
            Beyond::Prescribed => self.prescribe(grid, sites, scratch),
            Beyond::Constant => {
                let nearest = self.inside(sites, 0);
                self.ghosts.iter_mut().for_each(|ghost| ghost.copy_from_slice(nearest));
            }
            Beyond::Mirrored => (0..self.ghosts.len()).for_each(|depth| {
                grid.mirror(self.axis, self.inside(sites, depth), &mut self.ghosts[depth])
            }),
        }
        if self.owned {
            self.find_flux(grid, sites);
        }
    }

    /// The face takes what leaves from inside, extrapolated, and what enters from the condition.
    fn prescribe(&mut self, grid: &VelocityGrid, sites: &Sites, scratch: &mut Scratch) {
        let reach =
            if self.reconstruction == Reconstruction::Upwind { 0 } else { self.ghosts.len() };
        let inside = [0, 1, 2, 3].map(|depth| self.inside(sites, depth.min(reach)));
        let closure = Closure::new(self.reconstruction, self.cells, inside);
        closure.face(&mut self.face);
        let mut normal = [0.0; 3];
        normal[self.axis] = self.outward();
        let offset = closure.offset(&mut self.correction);
        self.condition.enter(
            &Face { grid, centre: self.centre, normal, offset },
            scratch,
            &mut self.face,
        );
        closure.ghosts(&self.face, &mut self.ghosts);
    }

    fn find_flux(&mut self, grid: &VelocityGrid, sites: &Sites) {
        let (ghosts, prescribed, outward) = (&self.ghosts, self.is_prescribed(), self.outward());
        let inside = [0, 1, 2].map(|depth| self.inside(sites, depth.min(ghosts.len() - 1)));
        let stencil = self.reconstruction.stencil(|offset| {
            match if self.end == 0 { offset } else { -offset } {
                inward @ 0.. => inside[(inward as usize).min(2)],
                outward => &ghosts[(-outward - 1) as usize],
            }
        });
        let reconstructed = if prescribed { &mut self.correction } else { &mut self.face };
        self.reconstruction.face_values(grid, self.axis, &stencil, self.end, reconstructed);
        if prescribed {
            let (scale, size) = (outward / self.spacing, grid.plane_size());
            for (plane, correction) in self.correction.chunks_exact_mut(size).enumerate() {
                let (constant, slope, table) = grid.speed(self.axis, plane);
                update(
                    correction,
                    [&self.face[plane * size..], table],
                    move |reconstructed, [face, v]| {
                        scale * (constant + slope * v) * (face - reconstructed)
                    },
                );
            }
        }
        self.outflow = Fluxes::along(grid, &self.face, self.axis) * outward;
        if self.condition.is_wall() {
            // No mass crosses a wall: what the sum gives is round-off.
            self.outflow.0[0] = 0.0;
        }
    }
}
