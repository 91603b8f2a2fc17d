//! A wall that accommodates the normal energy and the tangential momentum each by its own share.

use std::sync::Arc;

use ndarray::Array1;

use super::kernel::{Kernel, Setting};
use super::surface::{Scratch, Surface};
use crate::velocity::{Content, Primitive};

/// The kernels that a thread keeps. All the faces of a flat wall at one temperature share one.
const KEPT: usize = 6;

impl Scratch {
    fn kernel(&mut self, surface: &Surface, setting: Setting) -> Arc<Kernel> {
        let known = self.kernels.iter().position(|kernel| kernel.setting == setting);
        let kernel = known.map_or_else(
            || Arc::new(Kernel::new(surface.grid, setting)),
            |place| self.kernels.remove(place),
        );
        self.kernels.insert(0, kernel.clone());
        self.kernels.truncate(KEPT);
        kernel
    }
}

impl Surface<'_> {
    /// Sends back the molecules of `f` from a `wall` with these [accommodations](Setting::accommodations). Rotation is
    /// accommodated as the normal energy is.
    pub fn scatter(
        &self,
        wall: Primitive,
        accommodations: [f64; 2],
        scratch: &mut Scratch,
        f: &mut [f64],
    ) {
        let (grid, count) = (self.grid, self.grid.node_count());
        let kernel =
            scratch.kernel(self, Setting { normal: self.face.normal, wall, accommodations });
        let ([arriving, emitted], Scratch { maxwellian, values: [_, shape], .. }) =
            (&kernel.halves, scratch);
        maxwellian.sample(grid, wall);
        maxwellian.fill(grid, shape);
        let total = |content: usize| shape[content * count..][..count].iter().sum::<f64>();
        for (number, content) in grid.contents().iter().enumerate() {
            // Of an energy that the nodes do not resolve, the excess over the wall's own is what decays.
            let (own, memory) = match content {
                Content::Molecules => (0.0, 1.0),
                Content::Square(_) => (total(number) / total(0), (1.0 - accommodations[1]).powi(2)),
                Content::Rotation => (total(number) / total(0), 1.0 - accommodations[0]),
            };
            let excess: Array1<f64> = arriving
                .nodes
                .iter()
                .map(|&node| f[number * count + node] - own * f[node])
                .collect();
            let values = kernel.scatter(&(excess * &arriving.speeds)) / &emitted.speeds;
            for (&node, value) in emitted.nodes.iter().zip(values) {
                f[number * count + node] = memory * value + own * f[node];
            }
        }
        if let Some(offset) = self.offset {
            let share = accommodations[1].min(1.0);
            self.mix_entering(f, 1.0, share, offset);
            self.mix_entering(
                f,
                1.0,
                -share * self.mass_fluxes(offset)[1] / self.mass_fluxes(shape)[1],
                shape,
            );
        }
    }
}
