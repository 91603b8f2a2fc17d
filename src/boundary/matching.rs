//! Giving the molecules that enter through a face exactly the fluxes that a condition asks for.

use super::surface::Surface;
use crate::mesh::{difference, dot};
use crate::velocity::{Content, Maxwellian};

/// Of mass, of the momentum along the face, and of energy, in a frame that moves along it.
pub type Carried = [f64; 5];

impl Surface<'_> {
    /// For each value of a cell: its plane, its outward speed, and what a molecule of its velocity carries.
    fn nodes(&self, frame: [f64; 3]) -> impl Iterator<Item = (usize, f64, Carried)> {
        let (grid, normal) = (self.grid, self.face.normal);
        let planes = (0..).flat_map(|plane| std::iter::repeat_n(plane, grid.plane_size()));
        planes.zip(grid.velocities()).map(move |(plane, v)| {
            let (speed, c) = (dot(v, normal), difference(v, frame));
            let [x, y, z] = [0, 1, 2]
                .map(|axis| if grid.is_even(axis) { 0.0 } else { c[axis] - speed * normal[axis] });
            (plane, speed, [1.0, x, y, z, 0.5 * dot(c, c)])
        })
    }

    /// What a value on `plane` carries, if a molecule there carries `own`.
    fn counted(&self, plane: usize, own: Carried) -> Carried {
        match self.grid.content_of(plane) {
            Content::Molecules => own,
            Content::Square(_) => [0.0, 0.0, 0.0, 0.0, 0.5 * self.grid.energy_unit()],
            Content::Rotation => [0.0, 0.0, 0.0, 0.0, self.grid.energy_unit()],
        }
    }

    /// What `f` carries out, and what it carries in, without the weight of a node.
    pub fn carried(&self, f: &[f64], frame: [f64; 3]) -> [Carried; 2] {
        let mut totals = [Carried::default(); 2];
        for ((plane, speed, own), f) in self.nodes(frame).zip(f) {
            let carried = self.counted(plane, own);
            let total = &mut totals[usize::from(speed < 0.0)];
            total
                .iter_mut()
                .zip(carried)
                .for_each(|(total, part)| *total += speed.abs() * f * part);
        }
        totals
    }

    /// Makes the molecules that enter carry `missing` more, by the least change in the norm of the
    /// Maxwellian, whose values are `shape`.
    pub fn supplement(
        &self,
        (maxwellian, shape): (&Maxwellian, &[f64]),
        frame: [f64; 3],
        missing: Carried,
        f: &mut [f64],
    ) {
        // The functions that may be added, over the Maxwellian.
        let trial = |plane: usize, mut own: Carried| {
            own[4] += 0.5 * maxwellian.hidden_square(self.grid, plane);
            if self.grid.content_of(plane) == Content::Rotation {
                self.counted(plane, own)
            } else {
                own
            }
        };
        let mut gram = [Carried::default(); 5];
        for ((plane, speed, own), m) in
            self.nodes(frame).zip(shape).filter(|((_, speed, _), _)| *speed < 0.0)
        {
            let trial = trial(plane, own);
            for (row, part) in gram.iter_mut().zip(self.counted(plane, own)) {
                row.iter_mut().zip(trial).for_each(|(sum, other)| *sum -= speed * m * part * other);
            }
        }
        let weights = solve(gram, missing);
        for (((plane, speed, own), m), f) in self.nodes(frame).zip(shape).zip(f) {
            if speed < 0.0 {
                *f += m * weights
                    .iter()
                    .zip(trial(plane, own))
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
