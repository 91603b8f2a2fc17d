//! Boundary conditions: the ghost cells beyond one boundary face, and the flux through it.

use super::reconstruction::minmod;
use super::{Boundary, Mesh, Reconstruction};
use crate::parallel::Sites;
use crate::simd::Buffer;
use crate::simd::loops::{max, min, sums, update};
use crate::velocity::{Conserved, Fluxes, Maxwellian, VelocityGrid};

/// What the gas does to one face of a wall. Components are along the mesh's axes.
#[derive(Clone, Copy, Debug, Default)]
pub struct WallLoad {
    pub pressure: f64,
    /// The stress along the wall: in the plane of the mesh, and along z.
    pub shear: [f64; 2],
    /// In the frame of the wall.
    pub heat_flux: f64,
}

enum Kind {
    Outflow,
    Specular,
    Wall { emitted: Maxwellian, accommodation: f64 },
    Inflow(Maxwellian),
}

/// One face of a side that is not periodic.
pub struct Edge {
    pub axis: usize,
    pub end: usize,
    pub line: usize,
    /// The cells along the axis, and their size.
    cells: usize,
    spacing: f64,
    kind: Kind,
    reconstruction: Reconstruction,
    /// Whether the cell next to the face is this rank's. If not, only the ghosts are wanted.
    pub owned: bool,
    /// From the nearest outward.
    ghosts: Vec<Buffer>,
    face: Buffer,
    /// What turns the transport term that the ghosts give into the one that `face` gives.
    pub correction: Buffer,
    /// The rate at which the flux through the face changes the cell's moments.
    pub supply: Conserved,
    pub load: Option<WallLoad>,
}

impl Edge {
    pub fn new(
        (mesh, grid): (&Mesh, &VelocityGrid),
        boundary: &Boundary,
        [axis, end, line]: [usize; 3],
        reconstruction: Reconstruction,
        owned: bool,
    ) -> Self {
        let point = mesh.boundary_point(axis, end, line);
        let maxwellian = || {
            let mut maxwellian = Maxwellian::new(grid);
            maxwellian.sample(grid, boundary.gas(point).unwrap_or_default());
            maxwellian
        };
        let kind = match boundary {
            Boundary::Periodic | Boundary::Outflow => Kind::Outflow,
            Boundary::Specular => Kind::Specular,
            Boundary::Wall { accommodation, .. } => {
                Kind::Wall { emitted: maxwellian(), accommodation: accommodation(point) }
            }
            Boundary::Inflow { .. } => Kind::Inflow(maxwellian()),
        };
        let zeros = Buffer::zeros(grid.size());
        Self {
            axis,
            end,
            line,
            cells: mesh.cells[axis],
            spacing: mesh.spacing(axis),
            kind,
            reconstruction,
            owned,
            ghosts: vec![zeros.clone(); reconstruction.ghost_width()],
            face: zeros.clone(),
            correction: zeros,
            supply: Conserved::default(),
            load: None,
        }
    }

    /// Whether the condition, and not the gas inside, says what enters.
    pub fn is_prescribed(&self) -> bool {
        matches!(self.kind, Kind::Wall { .. } | Kind::Inflow(_))
    }

    /// The ghost cell `depth` cells beyond the first.
    pub fn ghost(&self, depth: usize) -> &[f64] {
        &self.ghosts[depth]
    }

    /// The cell `depth` cells inside the one next to the face, or the last there is.
    fn inside<'a>(&self, sites: &Sites<'a>, depth: usize) -> &'a [f64] {
        let depth = depth.min(self.cells - 1);
        let position = if self.end == 0 { depth } else { self.cells - 1 - depth };
        sites.get(self.axis, self.line, position as isize).expect("the cell is inside the domain")
    }

    /// Brings everything up to date with the distribution in `sites`.
    pub fn update(&mut self, grid: &VelocityGrid, sites: &Sites) {
        let (reconstruction, nearest) = (self.reconstruction, self.inside(sites, 0));
        let prescribed = self.is_prescribed();
        if prescribed {
            self.prescribe_face(grid, sites);
        }
        for depth in 0..self.ghosts.len() {
            let image = self.inside(sites, depth);
            let (ghost, distance) = (&mut self.ghosts[depth], (2 * depth + 1) as f64);
            match self.kind {
                Kind::Outflow => ghost.copy_from_slice(nearest),
                Kind::Specular => grid.mirror(self.axis, image, ghost),
                // On the straight line through the nearest cell and the face: second order.
                _ => update(ghost, [&self.face, nearest], move |_, [face, f]| {
                    face + distance * (face - f)
                }),
            }
        }
        if !self.owned {
            return;
        }
        let (ghosts, inside) = (
            &self.ghosts,
            [0, 1, 2].map(|depth| self.inside(sites, depth.min(self.ghosts.len() - 1))),
        );
        let stencil =
            reconstruction.stencil(|offset| match if self.end == 0 { offset } else { -offset } {
                inward @ 0.. => inside[(inward as usize).min(2)],
                outward => &ghosts[(-outward - 1) as usize],
            });
        let reconstructed = if prescribed { &mut self.correction } else { &mut self.face };
        reconstruction.face_values(grid, self.axis, &stencil, self.end, reconstructed);
        let outward = if self.end == 0 { -1.0 } else { 1.0 } / self.spacing;
        if prescribed {
            let stride = grid.stride(self.axis);
            let blocks =
                self.correction.chunks_exact_mut(stride).zip(self.face.chunks_exact(stride));
            for ((correction, face), v) in blocks.zip(grid.nodes(self.axis).iter().cycle()) {
                update(correction, [face], move |reconstructed, [face]| {
                    outward * v * (face - reconstructed)
                });
            }
        }
        let flux = Fluxes::along(grid, &self.face, self.axis);
        self.supply = flux * -outward;
        if let Kind::Wall { emitted, .. } = &self.kind {
            // No mass crosses a wall: what the sum gives is round-off.
            self.supply.0[0] = 0.0;
            let stress = flux.momentum();
            let work: f64 =
                stress.iter().zip(emitted.gas().velocity).map(|(stress, u)| stress * u).sum();
            self.load = Some(WallLoad {
                pressure: stress[self.axis],
                shear: [stress[1 - self.axis], stress[2]],
                heat_flux: flux.energy() - work,
            });
        }
    }

    /// The face takes what leaves from inside, extrapolated, and what enters from the condition.
    fn prescribe_face(&mut self, grid: &VelocityGrid, sites: &Sites) {
        if self.reconstruction == Reconstruction::Upwind {
            let nearest = self.inside(sites, 0);
            self.face.copy_from_slice(nearest);
        } else {
            let inside = [0, 1, 2].map(|depth| self.inside(sites, depth));
            update(&mut self.face, inside, |_, [a, b, c]| {
                max(a + 0.5 * minmod(a - b, b - c), min(a, 0.0))
            });
        }
        let (axis, run) = (self.axis, grid.run_length(self.axis));
        // Runs alternate between negative and positive velocity.
        let (leaving, entering) = (self.end, 1 - self.end);
        let (source, mirrored) = (&mut self.correction, &mut self.ghosts[0]);
        let (diffuse, specular) = match &self.kind {
            Kind::Inflow(maxwellian) => {
                maxwellian.fill(grid, source);
                (1.0, 0.0)
            }
            Kind::Wall { emitted, accommodation } => {
                emitted.fill(grid, source);
                // The density that sends back, on this grid, just the mass that arrives.
                let density = half_flux(grid, axis, leaving, &self.face)
                    / half_flux(grid, axis, entering, source);
                (accommodation * density, 1.0 - accommodation)
            }
            _ => unreachable!("only walls and inflows prescribe the face"),
        };
        grid.mirror(axis, &self.face, mirrored);
        for start in (entering * run..grid.size()).step_by(2 * run) {
            let inputs = [&source[start..], &mirrored[start..]];
            update(&mut self.face[start..][..run], inputs, move |_, [m, image]| {
                diffuse * m + specular * image
            });
        }
    }
}

/// The sum of `|v| f` over the negative (0) or positive (1) velocities of `axis`.
fn half_flux(grid: &VelocityGrid, axis: usize, half: usize, f: &[f64]) -> f64 {
    let blocks = f.chunks_exact(grid.stride(axis)).zip(grid.nodes(axis).iter().cycle());
    blocks
        .filter(|(_, v)| usize::from(**v > 0.0) == half)
        .map(|(block, v)| v.abs() * sums([block], |f| f)[0])
        .sum()
}
