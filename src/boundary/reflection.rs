//! Sending back the molecules that leave, as a mirror does.

use super::surface::{Scratch, Surface};
use crate::mesh::{axis_of, dot};
use crate::velocity::{Conserved, VelocityGrid};

impl Surface<'_> {
    /// On a face that is normal to an axis, the image of a node is a node. On any other, it is
    /// interpolated, and mass, energy and the momentum along the face are then put right.
    pub fn reflect(&self, scratch: &mut Scratch, f: &mut [f64]) {
        let (grid, normal) = (self.grid, self.face.normal);
        let Scratch { maxwellian, values: [images, shape] } = scratch;
        if let Some(axis) = axis_of(normal) {
            grid.mirror([0, 1, 2].map(|other| other == axis), f, images);
            return self.mix_entering(f, 0.0, 1.0, images);
        }
        // f is interpolated as a multiple of a Maxwellian that is its own image, which keeps a gas
        // that slides along the face as it is. Adding a little of it keeps the ratios bounded.
        let mut moments = Conserved::of(grid, f);
        let (density, across) = (moments.density(), dot(moments.momentum(), normal));
        if density < 1e-100 {
            return self.mix_entering(f, 0.0, 0.0, images);
        }
        (0..3).for_each(|axis| moments.0[1 + axis] -= across * normal[axis]);
        maxwellian.set(grid, moments, true);
        maxwellian.fill(grid, shape);
        let floor = 1e-16 * shape.iter().copied().fold(0.0, f64::max);
        for ((ratio, f), m) in images.iter_mut().zip(&*f).zip(&**shape) {
            *ratio = (f + floor) / (m + floor);
        }
        for ((v, f), m) in grid.velocities().zip(&mut *f).zip(&**shape) {
            let speed = dot(v, normal);
            if speed < 0.0 {
                *f = m * interpolate(
                    grid,
                    images,
                    [0, 1, 2].map(|axis| v[axis] - 2.0 * speed * normal[axis]),
                );
            }
        }
        let frame = maxwellian.gas().velocity;
        let frame = [0, 1, 2].map(|axis| frame[axis] - dot(frame, normal) * normal[axis]);
        let [leaving, entering] = self.carried(f, frame);
        self.supplement((shape, frame), std::array::from_fn(|k| leaving[k] - entering[k]), f);
    }
}

/// Linear along each axis, and constant beyond the outermost nodes.
fn interpolate(grid: &VelocityGrid, values: &[f64], v: [f64; 3]) -> f64 {
    let (mut first, mut shares) = (0, [(0, 0.0); 3]);
    for (axis, &points) in grid.points().iter().enumerate() {
        let place =
            ((v[axis] + grid.fastest(axis)) / grid.spacing(axis)).clamp(0.0, (points - 1) as f64);
        let below = (place as usize).min(points - 2);
        first += below * grid.stride(axis);
        shares[axis] = (grid.stride(axis), place - below as f64);
    }
    let [(x, a), (y, b), (z, c)] = shares;
    let line = |node: usize| values[node] + c * (values[node + z] - values[node]);
    let plane = |node: usize| line(node) + b * (line(node + y) - line(node));
    plane(first) + a * (plane(first + x) - plane(first))
}
