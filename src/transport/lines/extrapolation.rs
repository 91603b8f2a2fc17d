//! Continuing the gas to a boundary face of a box, and into the ghost cells beyond it.
//!
//! A wall's load is a flux of the order of the Knudsen number. Any mismatch between the molecules
//! that arrive and those that leave is a flux too, so under `weno5` smooth data are continued by
//! cubics. Rough data, and the other reconstructions, get a limited straight line.

use crate::simd::Buffer;
use crate::simd::loops::{max, min, sums, update};
use crate::transport::reconstruction::{Reconstruction, minmod};

/// The cubic has half its weight where the squares of the third difference are this share of those
/// of the first. A jump has a share of 1 or more, and a wave of 16 cells has about 0.01.
const ROUGH: f64 = 0.03;

/// For each ghost, what the cubic through the face and three cells adds to the straight line
/// through the face and one, as weights of the face and those cells.
const CUBIC_GHOSTS: [[f64; 4]; 3] = [
    [2.0, -10.0 / 3.0, 5.0 / 3.0, -1.0 / 3.0],
    [12.0, -61.0 / 3.0, 32.0 / 3.0, -7.0 / 3.0],
    [34.0, -175.0 / 3.0, 95.0 / 3.0, -22.0 / 3.0],
];

pub struct Closure<'a> {
    /// The cells from the boundary inward. Those beyond the reconstruction's reach repeat the last.
    inside: [&'a [f64]; 4],
    /// The weight of the cubic. One serves all velocities, so that a smooth Maxwellian stays one.
    cubic: f64,
}

impl<'a> Closure<'a> {
    pub fn new(reconstruction: Reconstruction, cells: usize, inside: [&'a [f64]; 4]) -> Self {
        let mut cubic = 0.0;
        if reconstruction == Reconstruction::Weno5 && cells >= inside.len() {
            let [first, third] = sums(inside, |[a, b, c, d]| {
                let (ab, bc, cd) = (a - b, b - c, c - d);
                [ab * ab + bc * bc + cd * cd, (ab - 2.0 * bc + cd) * (ab - 2.0 * bc + cd)]
            });
            cubic = 1.0 / (1.0 + (third / (ROUGH * first + f64::MIN_POSITIVE)).powi(2));
        }
        Self { inside, cubic }
    }

    /// The gas on the face, as seen from inside.
    pub fn face(&self, out: &mut [f64]) {
        let (cubic, [a, b, c, _]) = (self.cubic, self.inside);
        if cubic == 0.0 {
            return update(out, [a, b, c], |_, [a, b, c]| {
                max(a + 0.5 * minmod(a - b, b - c), min(a, 0.0))
            });
        }
        update(out, self.inside, move |_, [a, b, c, d]| {
            let (ab, bc, cd) = (a - b, b - c, c - d);
            let line = 0.5 * minmod(ab, bc);
            let curve = (13.0 * ab - 10.0 * bc + 3.0 * cd) * (1.0 / 12.0);
            max(a + (line + cubic * (curve - line)), min(a, 0.0))
        });
    }

    /// The same in a sheath, where a line would be limited away at the edge of a beam, and would pass zero among the
    /// molecules that the field holds back. A value goes on as an exponential, as Boltzmann's factor does, unless it
    /// rises steeply.
    pub fn face_in_sheath(&self, out: &mut [f64]) {
        let cubic = self.cubic;
        update(out, self.inside, move |_, [a, b, c, d]| {
            let (own, before) = (max(a, 0.0), max(b, 0.0));
            let (growth, most) = (own * ((own / before).sqrt() - 1.0), 0.75 * (own - before));
            let line = if own < before || growth < most { growth } else { most };
            let curve = (13.0 * (a - b) - 10.0 * (b - c) + 3.0 * (c - d)) * (1.0 / 12.0);
            a + max(line + cubic * (curve - line), -own)
        });
    }

    /// The numerical flux function is `f - dx^2/24 f''`. Gives the second term, where it is known.
    pub fn offset<'b>(&self, out: &'b mut [f64]) -> Option<&'b [f64]> {
        let scale = -self.cubic / 24.0;
        (scale != 0.0).then(|| {
            update(out, self.inside, move |_, [a, b, c, d]| {
                scale * (2.5 * (a - b) - 4.0 * (b - c) + 1.5 * (c - d))
            });
            &*out
        })
    }

    /// The cells beyond a face that has these values.
    pub fn ghosts(&self, face: &[f64], ghosts: &mut [Buffer]) {
        let [a, b, c, _] = self.inside;
        for (depth, ghost) in ghosts.iter_mut().enumerate() {
            let distance = (2 * depth + 1) as f64;
            if self.cubic == 0.0 {
                update(ghost, [face, a], move |_, [face, a]| face + distance * (face - a));
                continue;
            }
            let [_, at_a, at_b, at_c] = CUBIC_GHOSTS[depth].map(|weight| weight * self.cubic);
            update(ghost, [face, a, b, c], move |_, [face, a, b, c]| {
                face + distance * (face - a)
                    + (at_a * (a - face) + at_b * (b - face) + at_c * (c - face))
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_smooth_cubic_is_continued_exactly() {
        let primitive = |x: f64| x * (9.0 + x * (1.0 + x * (0.02 + 1e-6 * x)));
        let cell = |k: f64| primitive(k + 1.0) - primitive(k);
        let cells = [0.0, 1.0, 2.0, 3.0].map(|k| [cell(k)]);
        let closure = Closure::new(Reconstruction::Weno5, 4, cells.each_ref().map(|f| &f[..]));
        let (mut face, mut ghosts) = ([0.0], vec![Buffer::zeros(1); 3]);
        closure.face(&mut face);
        closure.ghosts(&face, &mut ghosts);
        assert!((face[0] - 9.0).abs() < 1e-12);
        for (depth, ghost) in ghosts.iter().enumerate() {
            assert!((ghost[0] - cell(-1.0 - depth as f64)).abs() < 1e-11, "{depth}");
        }
    }
}
