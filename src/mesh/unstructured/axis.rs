//! The axis of a mesh that turns, as a boundary of its own.

use std::sync::Arc;

use super::geometry::describe;
use super::groups::Boundary;
use super::{DEFAULT_BOUNDARY, Unstructured};
use crate::mesh::gmsh::Name;

/// A node may lie this share of the mesh's height below the axis, by the rounding of its file.
const ROUNDING: f64 = 1e-9;

impl Unstructured {
    /// A group that lies on the axis keeps its name. Faces on the axis that are in another group, or in none, leave it.
    /// Collective.
    pub fn revolved(mut self) -> Result<Self, String> {
        if self.dims() != 2 {
            return Err(
                "domain.axisymmetric needs a 2D mesh, which it turns about the x axis".into()
            );
        }
        let [lowest, highest] = self.bounds()[1];
        let mut points = self.part.cells.points.iter().zip(&self.part.cells.point_numbers);
        let below = points.find(|(point, _)| point[1] < -ROUNDING * (highest - lowest));
        if let Some(place) =
            self.world.earliest(below.map(|(&point, &number)| (number.into(), describe(point, 2))))
        {
            return Err(format!(
                "it has cells below the axis, as at {place}: with domain.axisymmetric, y is the radius, so \
                 draw only the half above y = 0"
            ));
        }
        let (mut boundaries, mut moved) = (Vec::new(), Vec::new());
        for Boundary { name, faces } in std::mem::take(&mut self.boundaries) {
            let is_on_axis =
                |&(cell, index): &(u32, u32)| self.face(cell as usize, index as usize).is_on_axis();
            let (on, off): (Vec<_>, Vec<_>) = faces.into_iter().partition(is_on_axis);
            let is_default = name.text.eq_ignore_ascii_case(DEFAULT_BOUNDARY);
            if off.is_empty() && !is_default {
                boundaries.push(Boundary { name, faces: on });
                continue;
            }
            moved.extend(on);
            match Arc::get_mut(&mut self.findings) {
                Some(findings) if off.is_empty() => findings.unnamed = None,
                _ => boundaries.push(Boundary { name, faces: off }),
            }
        }
        if !moved.is_empty() {
            let is_free = |name: &String| {
                boundaries.iter().all(|it| !it.name.text.eq_ignore_ascii_case(name))
            };
            let name = (0..).map(|count| "axis".to_string() + &"_".repeat(count)).find(is_free);
            boundaries.push(Boundary { name: Name::plain(name.unwrap_or_default()), faces: moved });
        }
        Ok(Self { is_axisymmetric: true, ..self.with_boundaries(boundaries) })
    }

    pub fn is_axisymmetric(&self) -> bool {
        self.is_axisymmetric
    }
}
