//! Sending back the molecules that leave, as a mirror does.

use super::surface::{Scratch, Surface};
use crate::mesh::dot;
use crate::velocity::Conserved;

impl Surface<'_> {
    /// On a face that is normal to an axis of the set, the image of a node is a node. On any other, it is
    /// interpolated, and mass, energy and the momentum along the face are then put right.
    pub fn reflect(&self, scratch: &mut Scratch, f: &mut [f64]) {
        let (grid, normal) = (self.grid, self.face.normal);
        let Scratch { maxwellian, values: [images, shape], images: tables, .. } = scratch;
        if let Some(axis) = grid.mirrors().axis(normal) {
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
        if !grid.deposit_images(normal, f) {
            let floor = 1e-16 * shape.iter().copied().fold(0.0, f64::max);
            for ((ratio, f), m) in images.iter_mut().zip(&*f).zip(&**shape) {
                *ratio = (f + floor) / (m + floor);
            }
            grid.reflect(normal, tables, images, |node, ratio| f[node] = shape[node] * ratio);
        }
        let frame = maxwellian.gas().velocity;
        let frame = [0, 1, 2].map(|axis| frame[axis] - dot(frame, normal) * normal[axis]);
        let [leaving, entering] = self.carried(f, frame);
        self.supplement(
            maxwellian,
            shape,
            frame,
            std::array::from_fn(|k| leaving[k] - entering[k]),
            f,
        );
    }
}
