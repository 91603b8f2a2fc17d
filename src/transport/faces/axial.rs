//! What axial symmetry adds to the fluxes through a cell's faces.
//!
//! The angular redistribution changes the momentum of swirl by `-P_yz / r`. The fluxes would keep the angular momentum
//! only to second order with that, so the cell gets instead what they carry, each at the radius of its face.

use super::stencils::Link;
use super::surroundings::Surroundings;
use crate::mesh::Mesh;
use crate::parallel::Block;
use crate::simd::Buffer;
use crate::simd::loops::{sums, update};
use crate::velocity::{
    Conserved, Maxwellian, Primitive, Redistribution, Turning, TurningMatrix, VelocityGrid,
};

/// The redistribution is half central where the radius is this many free paths, for f is smooth in the angle there.
const SMOOTH: f64 = 10.0;

pub struct Axial {
    pub redistribution: Redistribution,
    /// The radius of each of a rank's cells, and its curvature.
    cells: Vec<[f64; 2]>,
    /// With swirl: a distribution that has a unit of its momentum, and no other conserved moment.
    swirl: Option<Buffer>,
}

impl Axial {
    /// `None` without axial symmetry.
    pub fn new(mesh: &Mesh, block: Block, grid: &VelocityGrid) -> Option<Self> {
        let swirl = || {
            let (mut maxwellian, mut values) = (Maxwellian::new(grid), Buffer::zeros(grid.size()));
            let gas =
                Primitive { density: 1.0, velocity: [0.0; 3], temperature: grid.energy_unit() };
            maxwellian.set(grid, Conserved::of_gas(gas, grid.freedoms()), true);
            maxwellian.add_moments(grid, Conserved([0.0, 0.0, 0.0, 1.0, 0.0]), &mut values);
            values
        };
        mesh.is_axisymmetric().then(|| Self {
            redistribution: Redistribution::new(grid),
            cells: block
                .numbers()
                .map(|cell| [mesh.centre(cell)[1], mesh.curvature(cell)])
                .collect(),
            swirl: (!grid.is_even(2)).then(swirl),
        })
    }

    pub fn has_swirl(&self) -> bool {
        self.swirl.is_some()
    }

    /// That of the cell `index`, which has these surroundings if the flux is hybrid.
    pub fn matrix(&self, index: usize, limiter: f64, cell: Option<&Surroundings>) -> TurningMatrix {
        let curvature = self.cells[index][1];
        let central =
            cell.filter(|cell| cell.drag > 0.0).map_or(0.0, |Surroundings { fluid, .. }| {
                let paths =
                    (SMOOTH * curvature * fluid.viscosity).powi(2) * fluid.density / fluid.pressure;
                (1.0 + paths).recip()
            });
        self.redistribution.matrix(Turning { curvature, limiter, central })
    }

    /// The radius of a face over that of its cell.
    pub fn lever(&self, link: &Link) -> f64 {
        link.face.centre[1] / self.cells[link.cell][0]
    }

    /// The momentum of swirl in the planes of f, which `fill` leaves in `scratch` one after another.
    pub fn swirl_of(
        grid: &VelocityGrid,
        scratch: &mut [f64],
        fill: impl Fn(usize, &mut [f64]),
    ) -> f64 {
        let of_plane = |plane: usize| {
            fill(plane, scratch);
            sums([scratch, grid.in_plane(plane)[1]], |[f, v]| [f * v])[0]
        };
        grid.weight() * (0..grid.plane_count()).map(of_plane).sum::<f64>()
    }

    /// Gives a rate this much more momentum of swirl. `out` is a plane of it, from the value `start` on.
    pub fn add_swirl(&self, momentum: f64, start: usize, out: &mut [f64]) {
        if let Some(swirl) = &self.swirl {
            update(out, [&swirl[start..]], move |out, [shape]| out + momentum * shape);
        }
    }
}
