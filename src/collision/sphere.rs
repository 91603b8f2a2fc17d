//! Quadratures on the half sphere.

use std::f64::consts::TAU;

/// Unit vectors, with weights that sum to one: a product rule with eight azimuths.
pub fn directions(count: usize) -> Vec<([f64; 3], f64)> {
    let rule =
        gauss_quad::GaussLegendre::new(std::num::NonZeroUsize::MIN.saturating_add(count / 4 - 1));
    let upper = rule.as_node_weight_pairs().iter().filter(|(z, _)| *z > 0.0);
    let ring = |&(z, weight): &(f64, f64)| {
        (0..8).map(move |step| {
            let (sin, cos) = (TAU * (f64::from(step) + 0.5) / 8.0).sin_cos();
            let radius = (1.0 - z * z).sqrt();
            ([radius * cos, radius * sin, z], weight / 8.0)
        })
    };
    upper.flat_map(ring).collect()
}
