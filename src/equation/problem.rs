//! Everything that decides the solution, apart from how it is found.

use std::sync::Arc;

use super::initial::Population;
use crate::boundary::Boundary;
use crate::keys::{Formula, Units};
use crate::mesh::{Mesh, Point};
use crate::parallel::{Decomposition, World};
use crate::physics::collision::{Model, Operator, Penalty};
use crate::physics::force::Force;
use crate::physics::{Electrostatics, Species};
use crate::transport::{Domain, Spatial};
use crate::velocity::{Gas, Maxwellian, VelocityGrid};

#[derive(Clone)]
pub struct Problem {
    pub mesh: Mesh,
    pub grid: VelocityGrid,
    pub units: Units,
    pub species: Option<Species>,
    /// `None` without collisions.
    pub model: Option<Arc<dyn Model>>,
    /// Infinite without collisions.
    pub knudsen: Formula,
    /// Whether f itself is made to carry the conserved moments.
    pub conserve: bool,
    /// The initial distribution is the sum of these.
    pub initial: Vec<Population>,
    pub spatial: Spatial,
    /// Whether to damp the filaments that the velocity grid of a plasma cannot hold.
    pub filter: bool,
    /// By the mesh's numbers. A periodic side has none.
    pub boundaries: Vec<Option<Boundary>>,
    pub forces: Vec<Arc<dyn Force>>,
    pub field: Option<Electrostatics>,
}

impl Problem {
    pub fn domain<'a>(&'a self, world: World, decomposition: &'a Decomposition) -> Domain<'a> {
        Domain { world, decomposition, mesh: &self.mesh, boundaries: &self.boundaries }
    }

    /// The number and the condition of each boundary that is not periodic.
    pub fn sides(&self) -> impl Iterator<Item = (usize, &Boundary)> {
        self.boundaries
            .iter()
            .enumerate()
            .filter_map(|(boundary, condition)| Some((boundary, condition.as_ref()?)))
    }

    /// The gases that the open boundaries let in at the start.
    pub fn inflows(&self) -> impl Iterator<Item = Gas> {
        let open = self.sides().filter(|(_, side)| side.is_open());
        open.flat_map(|(boundary, side)| {
            self.mesh.boundary_faces(boundary).filter_map(|face| side.gas(&face, 0.0))
        })
    }

    pub fn has_walls(&self) -> bool {
        self.sides().any(|(_, side)| side.is_wall())
    }

    pub fn is_accelerated(&self) -> bool {
        self.field.is_some() || !self.forces.is_empty()
    }

    /// Whether a boundary or a force can change the totals.
    pub fn is_open(&self) -> bool {
        self.is_accelerated() || self.sides().next().is_some()
    }

    pub fn is_homogeneous(&self) -> bool {
        self.mesh.cell_count() == 1 && self.sides().next().is_none()
    }

    /// Whether collisions are computed by transforms over the velocity grid.
    pub fn is_spectral(&self) -> bool {
        self.model.as_ref().is_some_and(|model| model.stress_kernel(self.grid.dims()).is_some())
    }

    /// Whether collisions diffuse in velocity.
    pub fn is_diffusive(&self) -> bool {
        self.model
            .as_ref()
            .is_some_and(|model| matches!(model.penalty(), Penalty::Diffusion { .. }))
    }

    /// The rate at which stress decays in `gas` at `point`.
    pub fn stress_rate(&self, gas: Gas, point: Point) -> f64 {
        self.model
            .as_ref()
            .map_or(0.0, |model| model.stress_rate(gas, self.grid.dims()) / self.knudsen.at(point))
    }

    /// See [`Model::operator`].
    pub fn operator(&self, damps_everywhere: bool) -> Option<Operator> {
        Some(Operator::new(self.model.as_deref()?, &self.grid, damps_everywhere))
    }

    /// Of all the forces but the field's.
    pub fn acceleration(&self, point: Point, time: f64, gas: Gas) -> [f64; 3] {
        let each = self.forces.iter().map(|force| force.acceleration(point, time, gas));
        each.fold([0.0; 3], |sum, part| [0, 1, 2].map(|axis| sum[axis] + part[axis]))
    }

    /// The initial distribution at `point`.
    pub fn sample(&self, point: Point, scratch: &mut Maxwellian, out: &mut [f64]) {
        out.fill(0.0);
        self.initial.iter().for_each(|population| population.add(&self.grid, point, scratch, out));
    }

    /// The greatest share of a cell that the molecules of one node leave in unit time.
    pub fn crossing_rate(&self) -> f64 {
        let (mesh, grid) = (&self.mesh, &self.grid);
        if let Some(mesh) = mesh.as_box() {
            return (0..mesh.dims).map(|axis| grid.fastest(axis) / mesh.narrowest(axis)).sum();
        }
        // As much enters as leaves, and the sum is convex, so it is greatest in a corner of the grid.
        let corners = [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]]
            .map(|[y, z]| [grid.fastest(0), y * grid.fastest(1), z * grid.fastest(2)]);
        let rate = |cell: usize| {
            let flows = mesh.faces(cell).fold([0.0; 4], |flows, face| {
                [0, 1, 2, 3]
                    .map(|k| flows[k] + face.area * crate::mesh::dot(corners[k], face.normal).abs())
            });
            0.5 * flows.into_iter().fold(0.0, f64::max) / mesh.volume(cell)
        };
        (0..mesh.cell_count()).map(rate).fold(0.0, f64::max)
    }
}
