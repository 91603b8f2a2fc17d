//! The Maxwellians that a cell's deviations are counted from.

use crate::simd::loops::update;
use crate::solve::march::fits::Fits;
use crate::velocity::{Gas, Maxwellian, VelocityGrid};

/// The projection leaves out the square of a Maxwellian's change of shape in a step. Between these
/// changes it gives way to the difference of the Maxwellians themselves. Only a vacuum, or a strong
/// jump in its first steps, comes near them.
const ABRUPT: [f64; 2] = [0.05, 0.1];

#[derive(Clone, Copy)]
pub struct Tables<'a> {
    pub current: &'a Maxwellian,
    previous: Option<&'a Maxwellian>,
}

impl<'a> Tables<'a> {
    /// Tabulates the current one, and the one before if `with_previous`.
    pub fn new(
        grid: &VelocityGrid,
        fits: &Fits,
        with_previous: bool,
        [current, previous]: &'a mut [Maxwellian; 2],
    ) -> Self {
        current.adopt(grid, &fits.current);
        let factors = fits.previous.as_ref().filter(|_| with_previous);
        factors.iter().for_each(|factors| previous.adopt(grid, factors));
        Self { current, previous: factors.map(|_| &*previous) }
    }
    /// `out = rule(out, M + ahead (M - M_old), inputs)`, node by node.
    pub fn combine(
        self,
        grid: &VelocityGrid,
        ahead: f64,
        (out, inputs): (&mut [f64], [&[f64]; 2]),
        rule: impl Fn(f64, f64, [f64; 2]) -> f64 + Copy,
    ) {
        let size = grid.plane_size();
        for (plane, out) in out.chunks_exact_mut(size).enumerate() {
            let ((scale, table), [a, b]) =
                (self.current.plane(plane), inputs.map(|input| &input[plane * size..]));
            let Some((old_scale, old_table)) = self.previous.map(|old| old.plane(plane)) else {
                update(out, [table, a, b], move |out, [m, a, b]| rule(out, scale * m, [a, b]));
                continue;
            };
            update(out, [table, old_table, a, b], move |out, [m, old, a, b]| {
                let m = scale * m;
                rule(out, m + ahead * (m - old_scale * old), [a, b])
            });
        }
    }

    /// From 0 to 1: how far the way to `new` is too abrupt for the projection.
    pub fn abruptness(self, new: &Maxwellian) -> f64 {
        let others = [Some(new), self.previous].into_iter().flatten();
        let change = others.map(|other| distance(self.current.gas(), other.gas()));
        let [from, to] = ABRUPT;
        ((change.fold(0.0, f64::max) - from) / (to - from)).clamp(0.0, 1.0)
    }
}

/// Between two shapes, in units of the narrower. The density does not count: M is linear in it.
fn distance(a: Gas, b: Gas) -> f64 {
    let temperature = a.temperature.min(b.temperature);
    let drift: f64 = a.velocity.iter().zip(b.velocity).map(|(a, b)| (a - b).powi(2)).sum();
    (drift / temperature + ((a.temperature - b.temperature) / temperature).powi(2)).sqrt()
}
