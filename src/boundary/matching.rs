//! Giving the molecules that enter through a face exactly the fluxes that a condition asks for.

use super::surface::Surface;
use crate::mesh::{difference, dot};

/// Of mass, of the momentum along the face, and of energy, in a frame that moves along it.
pub type Carried = [f64; 5];

impl Surface<'_> {
    /// For each node, its outward speed and what its molecules carry.
    fn nodes(&self, frame: [f64; 3]) -> impl Iterator<Item = (f64, Carried)> {
        let (grid, normal) = (self.grid, self.face.normal);
        grid.velocities().enumerate().map(move |(node, v)| {
            let (speed, c) = (dot(v, normal), difference(v, frame));
            let [x, y, z] = [0, 1, 2].map(|axis| c[axis] - speed * normal[axis]);
            match node < grid.node_count() {
                true => (speed, [1.0, x, y, z, 0.5 * dot(c, c)]),
                false => (speed, [0.0, 0.0, 0.0, 0.0, grid.rotational_unit()]),
            }
        })
    }

    /// What `f` carries out, and what it carries in, without the weight of a node.
    pub fn carried(&self, f: &[f64], frame: [f64; 3]) -> [Carried; 2] {
        let mut totals = [Carried::default(); 2];
        for ((speed, carried), f) in self.nodes(frame).zip(f) {
            let total = &mut totals[usize::from(speed < 0.0)];
            total
                .iter_mut()
                .zip(carried)
                .for_each(|(total, part)| *total += speed.abs() * f * part);
        }
        totals
    }

    /// Makes the molecules that enter carry `missing` more, by the least change in the norm of the
    /// Maxwellian `shape`.
    pub fn supplement(&self, (shape, frame): (&[f64], [f64; 3]), missing: Carried, f: &mut [f64]) {
        let mut gram = [Carried::default(); 5];
        for ((speed, carried), m) in
            self.nodes(frame).zip(shape).filter(|((speed, _), _)| *speed < 0.0)
        {
            for (row, part) in gram.iter_mut().zip(carried) {
                row.iter_mut()
                    .zip(carried)
                    .for_each(|(sum, other)| *sum -= speed * m * part * other);
            }
        }
        let weights = solve(gram, missing);
        for (((speed, carried), m), f) in self.nodes(frame).zip(shape).zip(f) {
            if speed < 0.0 {
                *f += m * weights
                    .iter()
                    .zip(carried)
                    .map(|(weight, part)| weight * part)
                    .sum::<f64>();
            }
        }
    }
}

/// Elimination for a Gram matrix. A momentum that depends on the others, as one along a face
/// always does, is left out.
fn solve(mut gram: [Carried; 5], mut right: Carried) -> Carried {
    let negligible = 1e-9 * (gram[1][1] + gram[2][2] + gram[3][3]);
    let mut is_used = [false; 5];
    for k in 0..5 {
        is_used[k] = gram[k][k] > if (1..4).contains(&k) { negligible } else { 0.0 };
        let pivot = gram[k];
        for row in (0..5).filter(|&row| is_used[k] && row != k) {
            let factor = gram[row][k] / pivot[k];
            gram[row].iter_mut().zip(pivot).for_each(|(entry, above)| *entry -= factor * above);
            right[row] -= factor * right[k];
        }
    }
    std::array::from_fn(|k| if is_used[k] { right[k] / gram[k][k] } else { 0.0 })
}
