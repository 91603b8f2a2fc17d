//! The small openings of a near vacuum, whose molecules a steady run traces.

use super::problem::Problem;
use super::regime::Regime;
use crate::velocity::Primitive;

/// A face is a source where it has this share of the greatest pressure.
const SOURCE: f64 = 0.5;

/// A source is small if the mesh is this many times as wide.
const SMALL: f64 = 8.0;

/// If it is this many free paths wide, hardly a molecule leaves it without a collision.
const OPAQUE: f64 = 3.0;

/// The faces that gas comes from.
pub struct Sources {
    /// Each one's cell, and its index there.
    pub faces: Vec<(usize, usize)>,
    /// Of them all, as a length. It is infinite if there are none.
    pub width: f64,
    /// That of the first, and the density that the gas has far from them.
    pub gas: Primitive,
    pub background: f64,
}

impl Sources {
    pub fn of(problem: &Problem) -> Self {
        let (mesh, mut openings) = (&problem.mesh, Vec::new());
        for (boundary, side) in problem.sides().filter(|(_, side)| side.is_permeable()) {
            let faces =
                (0..mesh.boundary_len(boundary)).map(|place| mesh.boundary_cell(boundary, place));
            openings.extend(faces.map(|(cell, index)| {
                ((cell, index), side.source(&mesh.face(cell, index), 0.0).unwrap_or_default())
            }));
        }
        let pressure = |gas: &Primitive| gas.density * gas.temperature;
        let highest = openings.iter().map(|(_, gas)| pressure(gas)).fold(0.0, f64::max);
        let least = openings.iter().map(|(_, gas)| gas.density).fold(f64::INFINITY, f64::min);
        let background = problem.balanced_gas(0.0).map_or(least, |gas| gas.density);
        openings.retain(|(_, gas)| pressure(gas) > SOURCE * highest);
        let area: f64 =
            openings.iter().map(|&((cell, index), _)| mesh.plane_face(cell, index).area).sum();
        Self {
            width: if area > 0.0 {
                libm::pow(area, (mesh.dims() as f64 - 1.0).recip())
            } else {
                f64::INFINITY
            },
            gas: openings.first().map(|&(_, gas)| gas).unwrap_or_default(),
            faces: openings.into_iter().map(|(face, _)| face).collect(),
            background,
        }
    }

    /// The collisions that a molecule has on a way as long as they are wide.
    pub fn depth(&self, problem: &Problem) -> f64 {
        let rate = Regime::of(&problem.pooled(), 0.0).stress_rate;
        rate * self.width / self.gas.temperature.sqrt()
    }

    /// Whether a steady run on a curvilinear set traces their molecules. Rays fly straight, and carry no swirl.
    pub fn are_traced(&self, problem: &Problem) -> bool {
        let mesh = &problem.mesh;
        let [size, _] = mesh.section_sums();
        libm::pow(size, (mesh.dims() as f64).recip()) > SMALL * self.width
            && self.background < SOURCE * self.gas.density
            && self.gas.speed() < 3.0 * self.gas.temperature.sqrt()
            && !problem.is_accelerated()
            && self.depth(problem) < OPAQUE
    }
}
