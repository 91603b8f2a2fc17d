//! Interpolation from the nodes of one velocity set to those of another, of which at least one is listed.

use super::design::{Coordinates, Design};
use super::grid::VelocityGrid;

/// The nodes of Lagrange's polynomial along each coordinate. A set that follows a stream has its nodes too far
/// apart for any but the linear one.
const WIDTHS: [usize; 2] = [4, 2];

/// For each new node: the old values that it is made of, with their weights.
pub struct Interpolation(Vec<Vec<(u32, f64)>>);

impl Interpolation {
    /// Both have one layout. f is zero outside the first.
    pub fn new(from: &VelocityGrid, to: &VelocityGrid) -> Self {
        let listing = from.listing.as_deref();
        let chart = listing.map_or_else(
            || from.charted(Design::plain(Coordinates::Box, 0, 0, 0.0)),
            |listing| listing.chart.clone(),
        );
        let (shares, width): (Vec<_>, _) =
            (from.shares().collect(), WIDTHS[usize::from(chart.design.follows_stream())]);
        let scale: f64 =
            from.reduced_axes().map(|axis| from.spacing(axis) / to.spacing(axis)).product();
        let row = |(v, share): ([f64; 3], f64)| {
            let mut row = Vec::new();
            let mut straight = (0..from.dims()).filter(|&axis| !from.is_curved(axis));
            if straight.all(|axis| v[axis].abs() < from.max()[axis])
                && from.chart().is_none_or(|chart| chart.reaches(v))
            {
                chart.stencil(chart.nearest_centre(v), width, v, |number, weight| {
                    let node = listing.map_or(number as u32, |listing| listing.places[number]);
                    row.push((node, scale * weight * share / shares[node as usize]));
                });
            }
            row
        };
        Self(to.velocities().zip(to.shares()).map(row).collect())
    }

    /// Adds one content to `out`, times `factor`.
    pub fn add(&self, values: &[f64], factor: f64, out: &mut [f64]) {
        for (out, row) in out.iter_mut().zip(&self.0) {
            *out += factor
                * row.iter().map(|&(node, weight)| weight * values[node as usize]).sum::<f64>();
        }
    }
}
