//! A wall that accommodates the normal energy and the tangential momentum each by its own share.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use ndarray::Array1;

use super::kernel::{Kernel, Setting};
use super::surface::{Scratch, Surface};
use crate::velocity::{Content, Primitive};

/// The bytes of the kernels that a thread keeps, unless those are too few for the flat walls of a box. All the faces of a
/// flat wall at one temperature share one.
const KEPT: usize = 64 << 20;
const FEWEST: usize = 6;
/// And the most, since they are searched one by one.
const MOST: usize = 2000;

impl Scratch {
    fn kernel(&mut self, surface: &Surface, setting: Setting) -> Arc<Kernel> {
        if let Some(known) = self.kernels.iter().rfind(|kernel| kernel.setting == setting) {
            return known.clone();
        }
        let (kernel, count) = (Arc::new(Kernel::new(surface.grid, setting)), self.kernels.len());
        if count >= (KEPT / kernel.bytes()).clamp(FEWEST, MOST) {
            // The faces come round in turn, so to drop the oldest would be to drop the next that is needed.
            self.kernels.swap_remove(RandomState::new().hash_one(count) as usize % count);
        }
        self.kernels.push(kernel.clone());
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
