//! The counts of cells and velocities, in words.

use crate::mesh::AXES;
use crate::velocity::{Coordinates, VelocityGrid};

pub fn times(counts: &[usize]) -> String {
    counts.iter().map(usize::to_string).collect::<Vec<_>>().join(" x ")
}

/// "24 x 16 x 16 velocities", or the same of a curvilinear set.
pub fn describe(grid: &VelocityGrid) -> String {
    let Some(design) = grid.design() else { return format!("{} velocities", times(grid.points())) };
    let straight = (0..grid.dims()).filter(|&axis| !grid.is_curved(axis));
    let mut parts: Vec<_> =
        straight.map(|axis| format!("{} v{}", grid.points()[axis], AXES[axis])).collect();
    parts.push(format!("{} speeds", design.speeds));
    parts.push(match design.coordinates {
        Coordinates::Spherical => format!("{} directions", design.polar_angles() * design.angles),
        _ => format!("{} angles", design.angles),
    });
    parts.join(" x ")
        + if design.follows_stream() { " about rest and about the stream" } else { "" }
}
