//! A plane mesh that turns about the x axis. Its areas and volumes are those of the whole revolution.

use std::f64::consts::TAU;

use super::face::{Face, Point};
use super::geometry::Mesh;

/// A face lies on the axis if it is nearer to it than this share of its length.
const ON_AXIS: f64 = 1e-9;

impl Face {
    /// For a face of the plane.
    pub(super) fn is_on_axis(&self) -> bool {
        self.centre[1] < ON_AXIS * self.area
    }

    /// Its centre moves out to where a linear function has its mean over the revolution.
    pub(super) fn revolved(self) -> Self {
        let ([x, radius, z], [across, up, _]) = (self.centre, self.normal);
        if self.is_on_axis() {
            return Self { area: 0.0, ..self };
        }
        let shift = across * self.area.powi(2) / (12.0 * radius);
        let centre = [x - up * shift, radius + across * shift, z];
        Self { centre, area: TAU * radius * self.area, ..self }
    }
}

impl Mesh {
    pub fn is_axisymmetric(&self) -> bool {
        match self {
            Self::Box(mesh) => mesh.is_axisymmetric,
            Self::Unstructured(mesh) => mesh.is_axisymmetric(),
        }
    }

    /// The length that a point stands for along the axes that the mesh lacks.
    pub fn depth(&self, point: Point) -> f64 {
        if self.is_axisymmetric() { TAU * point[1] } else { 1.0 }
    }

    /// What the third momentum at `point` is multiplied by, to be conserved.
    pub fn lever(&self, point: Point) -> f64 {
        if self.is_axisymmetric() { point[1] } else { 1.0 }
    }

    /// The inverse of a cell's radius, as its faces have it: a uniform pressure then pushes it nowhere.
    pub fn curvature(&self, cell: usize) -> f64 {
        self.faces(cell).map(|face| face.area * face.normal[1]).sum::<f64>() / self.volume(cell)
    }

    /// Whether that boundary is the axis. Its faces have no area, and no others are on the axis.
    pub fn is_axis(&self, boundary: usize) -> bool {
        self.is_axisymmetric()
            && self.boundary_len(boundary) > 0
            && self.boundary_face(boundary, 0).area == 0.0
    }
}
