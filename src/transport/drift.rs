//! Upwind transport along vx, for a distribution that a wall has cut off.
//!
//! The spectral derivative spreads the ripples of such an edge over the whole grid, and in a sheath
//! they outweigh the few particles that are there. WENO keeps them at the edge, and f positive.

use super::reconstruction::weno;
use crate::simd::Buffer;
use crate::simd::loops::{min, sums, update};
use crate::velocity::{Conserved, VelocityGrid};

/// The nodes beyond each end that a face reads.
const REACH: usize = 2;

/// The greatest share of a node's molecules that a drag may move in one step.
const MOST_DRAGGED: f64 = 0.5;

/// The share of a spacing by which an explicit step may move f.
const EXPLICIT: f64 = 0.5;

#[derive(Clone)]
pub struct Drift {
    stride: usize,
    spacing: f64,
    /// f, with zeros beyond the ends.
    padded: Buffer,
    /// f at the faces between the nodes. Nothing crosses the two outermost.
    faces: Buffer,
    /// vx at each node.
    speeds: Buffer,
}

impl Drift {
    pub fn new(grid: &VelocityGrid) -> Self {
        assert!(grid.is_tensor());
        let (stride, nodes) = (grid.stride(0), grid.node_count());
        Self {
            stride,
            spacing: grid.spacing(0),
            padded: Buffer::zeros(nodes + 2 * REACH * stride),
            faces: Buffer::zeros(nodes + stride),
            speeds: grid.velocities().take(nodes).map(|v| v[0]).collect(),
        }
    }

    /// `out -= shift df/dvx`: what a gain of `shift` in velocity does to first order.
    pub fn add(&mut self, f: &[f64], shift: f64, out: &mut [f64]) {
        let Self { stride, spacing, ref mut padded, ref mut faces, .. } = *self;
        padded[REACH * stride..][..f.len()].copy_from_slice(f);
        let along =
            std::array::from_fn(|k| &padded[stride * if shift > 0.0 { k } else { 5 - k }..]);
        update(
            &mut faces[stride..f.len()],
            along,
            #[inline(always)]
            |_, values| weno(values),
        );
        let scale = shift / spacing;
        update(out, [faces, &faces[stride..]], move |out, [lower, upper]| {
            out - scale * (upper - lower)
        });
    }

    pub fn is_beyond_explicit(&self, shift: f64) -> bool {
        shift.abs() > EXPLICIT * self.spacing
    }

    /// Makes the `rate` of a step implicit in the part of its `shift` that is beyond what an explicit one can take, at
    /// first order. A rate of zero stays one, and so does a steady state.
    pub fn soften(&self, shift: f64, nodes: usize, rate: &mut [f64]) {
        let (excess, stride, rows) =
            (shift.abs() / self.spacing - EXPLICIT, self.stride, nodes / self.stride);
        let row = |turn: usize| stride * if shift > 0.0 { turn } else { rows - 1 - turn };
        let kept = (1.0 + excess).recip();
        for rate in rate.chunks_exact_mut(nodes) {
            for (turn, place) in
                (0..rows - 1).flat_map(|turn| (0..stride).map(move |place| (turn, place)))
            {
                rate[row(turn) + place] *= kept;
                rate[row(turn + 1) + place] += excess * rate[row(turn) + place];
            }
        }
    }

    /// Adds to `out` a drag on f that gives it this `energy`, or as much of it as keeps f positive. The drag is linear in
    /// vx up to the root mean square, and constant beyond. Gives the moments that it adds.
    pub fn work(
        &mut self,
        grid: &VelocityGrid,
        f: &[f64],
        energy: f64,
        out: &mut [f64],
    ) -> Conserved {
        let (Self { stride, spacing, speeds, padded: shares, faces: fluxes }, nodes) =
            (self, grid.node_count());
        let (stride, step, shares) =
            (*stride, spacing.copysign(energy), &mut shares[REACH * *stride..][..nodes]);
        let [mass, square] = sums([&f[..nodes], speeds], |[f, v]| [f.abs(), v * v * f.abs()]);
        if square == 0.0 || energy == 0.0 {
            return Conserved::default();
        }
        // A node's molecules move through the face of this speed. None leaves the grid, or passes zero.
        let (scale, edge) = ((mass / square).sqrt(), grid.fastest(0));
        update(shares, [speeds], move |_, [v]| {
            let face = v.abs() + 0.5 * step;
            if face > edge || face < 0.5 * step.abs() { 0.0 } else { min(face * scale, 1.0) }
        });
        let [push, capacity] = sums([&f[..nodes], shares, speeds], move |[f, share, v]| {
            [share * f * 1.0_f64.copysign(v), share * f * (v.abs() + 0.5 * step)]
        })
        .map(|sum| sum * step * grid.weight());
        if capacity * step <= 0.0 {
            return Conserved::default();
        }
        let (strength, half) = ((energy / capacity).min(MOST_DRAGGED), nodes / 2);
        for (f, out) in f.chunks_exact(nodes).zip(out.chunks_exact_mut(nodes)) {
            // The flux through the face below each node, and through that above the last.
            let [lower, upper] = if energy > 0.0 { [0, stride] } else { [stride, 0] };
            fluxes[half..half + stride].fill(0.0);
            let toward = strength.copysign(energy);
            update(&mut fluxes[lower..][..half], [f, shares], move |_, [f, share]| {
                -toward * share * f
            });
            update(
                &mut fluxes[half + upper..][..half],
                [&f[half..], &shares[half..]],
                move |_, [f, share]| toward * share * f,
            );
            update(out, [fluxes, &fluxes[stride..]], |out, [lower, upper]| out - (upper - lower));
        }
        Conserved([0.0, push, 0.0, 0.0, capacity]) * strength
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gaussian_drifts_either_way_and_a_cut_one_stays_positive_with_all_its_mass() {
        let grid = VelocityGrid::new(&[96, 4], &[6.0, 1.0]);
        let (speeds, mut drift) =
            (Vec::from_iter(grid.velocities().map(|v| v[0])), Drift::new(&grid));
        let whole: Vec<_> = speeds.iter().map(|v| (-0.5 * v * v).exp()).collect();
        for shift in [0.03, -0.03] {
            let mut change = vec![0.0; grid.size()];
            drift.add(&whole, shift, &mut change);
            for ((change, f), v) in change.iter().zip(&whole).zip(&speeds) {
                assert!((change / shift - v * f).abs() < 1e-4, "{v}");
            }
            let mut f: Vec<_> =
                whole.iter().zip(&speeds).map(|(f, &v)| f * f64::from(v > -0.5)).collect();
            let mass: f64 = f.iter().sum();
            (0..200).for_each(|_| drift.add(&f.clone(), shift, &mut f));
            assert!(
                f.iter().all(|&f| f >= 0.0) && (f.iter().sum::<f64>() / mass - 1.0).abs() < 1e-13
            );
        }
    }

    #[test]
    fn a_drag_does_the_work_that_it_is_asked_for_and_keeps_f_positive() {
        let grid = VelocityGrid::new(&[48, 4], &[6.0, 1.0]);
        for (mean, asked) in [(0.0, 0.01), (0.0, -0.01), (3.0, 0.1), (-3.0, -0.1), (1.0, -100.0)] {
            let f = Vec::from_iter(grid.velocities().map(|v| (-(v[0] - mean).powi(2)).exp()));
            let mut out = f.clone();
            let gain = Drift::new(&grid).work(&grid, &f, asked, &mut out);
            let missed = Conserved::of(&grid, &out) - Conserved::of(&grid, &f) - gain;
            assert!(
                missed.0.iter().all(|part| part.abs() < 1e-13) && out.iter().all(|&f| f >= 0.0)
            );
            assert_eq!((gain.energy() / asked - 1.0).abs() < 1e-13, asked > -1.0);
        }
    }
}
