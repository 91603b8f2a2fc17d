//! What the Boltzmann and Landau operators share.

use std::f64::consts::PI;
use std::num::NonZeroUsize;

use gauss_quad::GaussLegendre;

use crate::velocity::VelocityGrid;

/// The wave vector of a Fourier mode of the periodic velocity box.
pub fn wave_vector(grid: &VelocityGrid, mode: [i32; 3]) -> [f64; 3] {
    std::array::from_fn(|axis| {
        grid.max().get(axis).map_or(0.0, |max| PI * f64::from(mode[axis]) / max)
    })
}

/// Nodes and weights for an integral over `[0, length]` whose integrand has a weak singularity at
/// zero: Gauss-Legendre in s, with `z = length s^3`. It takes two nodes for each half wave of the
/// integrand, and 48 more for the singularity, which leaves less than 1e-10 of the worst we meet.
pub fn graded_rule(length: f64, half_waves: usize) -> Vec<(f64, f64)> {
    let rule = GaussLegendre::new(NonZeroUsize::MIN.saturating_add(2 * half_waves + 47));
    let graded = |&(node, weight): &(f64, f64)| {
        let s = 0.5 * (1.0 + node);
        (length * s.powi(3), 1.5 * length * s * s * weight)
    };
    rule.as_node_weight_pairs().iter().map(graded).collect()
}
