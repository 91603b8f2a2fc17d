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
        for (node, ((v, f), m)) in grid.velocities().zip(&mut *f).zip(&**shape).enumerate() {
            let speed = dot(v, normal);
            if speed < 0.0 {
                *f = m * interpolate(
                    grid,
                    (images, node),
                    normal,
                    [0, 1, 2].map(|axis| v[axis] - 2.0 * speed * normal[axis]),
                );
            }
        }
        let frame = maxwellian.gas().velocity;
        let frame = [0, 1, 2].map(|axis| frame[axis] - dot(frame, normal) * normal[axis]);
        let [leaving, entering] = self.carried(f, frame);
        self.supplement(
            (maxwellian, shape),
            frame,
            std::array::from_fn(|k| leaving[k] - entering[k]),
            f,
        );
    }
}

/// Linear along each axis, and constant beyond the outermost nodes, from those that leave along
/// `normal`. The others hold values taken downwind, and sending those back in is unstable. `v` is the
/// image of the value `origin`, and has its place along the axes that are not whole.
fn interpolate(
    grid: &VelocityGrid,
    (ratios, origin): (&[f64], usize),
    normal: [f64; 3],
    v: [f64; 3],
) -> f64 {
    // The node, the weight and the outward speed of each corner around v.
    let mut corners = [(origin, 1.0, 0.0); 8];
    let mut count = 1;
    for (axis, &points) in grid.points().iter().enumerate().filter(|&(axis, _)| !grid.is_even(axis))
    {
        let own = origin / grid.stride(axis) % points * grid.stride(axis);
        let place = grid.axis(axis).place(v[axis]);
        let below = (place as usize).min(points - 2);
        let step = |(node, weight, speed): (usize, f64, f64), index: usize| {
            let (share, along) = (1.0 - (place - index as f64).abs(), grid.nodes(axis)[index]);
            (node - own + index * grid.stride(axis), weight * share, speed + along * normal[axis])
        };
        for k in 0..count {
            (corners[k], corners[k + count]) =
                (step(corners[k], below), step(corners[k], below + 1));
        }
        count *= 2;
    }
    let leaving = corners.into_iter().filter(|&(_, _, speed)| speed > 0.0);
    let (sum, total) = leaving.fold((0.0, 0.0), |(sum, total), (node, weight, _)| {
        (sum + weight * ratios[node], total + weight)
    });
    if total > 0.0 { sum / total } else { 1.0 }
}
