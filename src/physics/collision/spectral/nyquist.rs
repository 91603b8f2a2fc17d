//! Damping of the modes that alternate from node to node along an axis.
//!
//! A spectral derivative does not see them, so the Landau operator would conserve them. Upwinding
//! feeds them through its kink at zero speed, and they would pile up in the tails of f. Resolved
//! solutions have none, so damping them costs no accuracy.

use std::f64::consts::PI;

use crate::simd::{Buffer, vectorized};
use crate::velocity::VelocityGrid;

#[derive(Clone)]
pub struct NyquistDamping {
    grid: VelocityGrid,
    amplitudes: Buffer,
}

impl NyquistDamping {
    pub fn new(grid: &VelocityGrid) -> Self {
        Self { grid: grid.clone(), amplitudes: Buffer::zeros(grid.stride(0)) }
    }

    /// Adds to `out` what this diffusion coefficient does to those modes of h.
    pub fn add(&mut self, diffusion: f64, h: &[f64], out: &mut [f64]) {
        // They are odd, so an even h has none.
        for (axis, &points) in
            self.grid.points().iter().enumerate().filter(|&(axis, _)| !self.grid.is_even(axis))
        {
            let (stride, rate) =
                (self.grid.stride(axis), diffusion * (PI / self.grid.spacing(axis)).powi(2));
            let (amplitudes, scale) = (&mut self.amplitudes[..stride], rate / points as f64);
            let blocks = h.chunks_exact(points * stride).zip(out.chunks_exact_mut(points * stride));
            vectorized(
                #[inline(always)]
                move || {
                    for (h, out) in blocks {
                        if stride == 1 {
                            damp(h, &mut [0.0], scale, out)
                        } else {
                            damp(h, amplitudes, scale, out)
                        }
                    }
                },
            );
        }
    }
}

/// For rows as long as `amplitudes`, which follow each other along the axis.
#[inline(always)]
fn damp(h: &[f64], amplitudes: &mut [f64], scale: f64, out: &mut [f64]) {
    let width = amplitudes.len();
    amplitudes.fill(0.0);
    for pair in h.chunks_exact(2 * width) {
        let (even, odd) = pair.split_at(width);
        (0..width).for_each(|k| amplitudes[k] += even[k] - odd[k]);
    }
    for pair in out.chunks_exact_mut(2 * width) {
        let (even, odd) = pair.split_at_mut(width);
        (0..width).for_each(|k| even[k] -= scale * amplitudes[k]);
        (0..width).for_each(|k| odd[k] += scale * amplitudes[k]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_alternating_modes_decay() {
        let grid = VelocityGrid::new(&[6, 8, 10], &[3.0, 2.0, 1.0]);
        for axis in 0..3 {
            let smooth = |v: [f64; 3]| 1.0 + (PI * v[0] / 3.0).sin() * (PI * v[2]).cos();
            let rough = |v: [f64; 3]| (PI * v[axis] / grid.spacing(axis)).sin();
            let h: Vec<f64> = grid.velocities().map(|v| smooth(v) + rough(v)).collect();
            let mut out = vec![0.0; grid.size()];
            NyquistDamping::new(&grid).add(0.5, &h, &mut out);
            let rate = 0.5 * (PI / grid.spacing(axis)).powi(2);
            assert!(
                grid.velocities().zip(out).all(|(v, out)| (out + rate * rough(v)).abs() < 1e-11)
            );
        }
    }
}
