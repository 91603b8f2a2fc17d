//! The term of a magnetic field, `-(v x omega).df/dv`.
//!
//! The acceleration along an axis does not depend on the velocity along it, so each part is the derivative of a product.

use crate::equation::Problem;
use crate::mesh::{Point, dot};
use crate::simd::Buffer;
use crate::simd::loops::{max, update};
use crate::transport::Drift;
use crate::velocity::Acceleration;

/// A wave in space that is shorter than an orbit is wound up in velocity, beyond what the grid holds, and would then grow. So the
/// shortest waves in velocity decay at this many times the gyrofrequency.
const FILTER: f64 = 2.0;

/// One thread's memory for one species.
#[derive(Clone)]
pub struct Gyration {
    /// The components of each node's velocity.
    velocities: [Buffer; 3],
    derivatives: Vec<Acceleration>,
    /// Whether there are such waves, with no spectral operator to wipe them out.
    pub winds: bool,
    product: Buffer,
}

impl Gyration {
    pub fn new(problem: &Problem) -> Option<Self> {
        let (grid, nodes) = (&problem.grid, problem.grid.node_count());
        let axes = (0..grid.dims()).filter(|&axis| problem.is_turned(axis));
        let derivatives: Vec<_> = axes.map(|axis| Acceleration::new(grid, axis)).collect();
        (!derivatives.is_empty()).then(|| Self {
            velocities: [0, 1, 2]
                .map(|axis| grid.velocities().take(nodes).map(|v| v[axis]).collect()),
            derivatives,
            winds: !problem.is_spectral() && !problem.is_homogeneous(),
            product: Buffer::zeros(nodes),
        })
    }

    /// Adds the term for this vector of `frequency` to `out`. An `upwind` difference takes the place of the derivative along vx.
    pub fn add(
        &mut self,
        frequency: Point,
        mut upwind: Option<&mut Drift>,
        f: &[f64],
        out: &mut [f64],
    ) {
        let Self { velocities, derivatives, winds, product } = self;
        let damping = FILTER * f64::from(*winds) * dot(frequency, frequency).sqrt();
        for (f, out) in f.chunks_exact(product.len()).zip(out.chunks_exact_mut(product.len())) {
            for derivative in &mut *derivatives {
                let [next, last] = [1, 2].map(|turn| (derivative.axis + turn) % 3);
                let (inputs, [a, b]) =
                    ([f, &velocities[next], &velocities[last]], [frequency[last], frequency[next]]);
                let Some(drift) = upwind.as_deref_mut().filter(|_| derivative.axis == 0) else {
                    update(product, inputs, move |_, [f, v, w]| f * (a * v - b * w));
                    derivative.add(product, 1.0, 0.0, out);
                    if damping > 0.0 {
                        derivative.add(f, 0.0, damping, out);
                    }
                    continue;
                };
                for sign in [1.0, -1.0] {
                    update(product, inputs, move |_, [f, v, w]| {
                        f * max(sign * (a * v - b * w), 0.0)
                    });
                    drift.add(product, sign, out);
                }
            }
        }
    }
}
