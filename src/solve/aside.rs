//! A steady solve beside the run's own, which may fail without harm.

use super::bdf2::Bdf2;
use super::scheme::{Convergence, Scheme};
use crate::parallel::{Stopwatch, World};

/// It takes at most so many iterations, and so many without a gain.
const MOST_ITERATIONS: usize = 200;
const MOST_IDLE: usize = 20;

/// Iterates until `is_done`, or until only rounding is left. Says whether it came so far. Collective.
pub fn iterate_aside(
    world: World,
    scheme: &mut dyn Scheme,
    watch: &mut Stopwatch,
    mut is_done: impl FnMut(&dyn Scheme, Convergence) -> bool,
) -> bool {
    for _ in 0..MOST_ITERATIONS {
        scheme.step(Bdf2::first_order(1.0), watch);
        let mut values = scheme.macroscopic().cells.iter().flat_map(|cell| cell.moments.value.0);
        let is_broken = world.max(f64::from(!values.all(f64::is_finite))) > 0.0;
        let convergence = scheme.convergence().expect("the method iterates");
        if is_broken || convergence.idle >= MOST_IDLE {
            break;
        } else if is_done(scheme, convergence) || convergence.is_noise {
            return true;
        }
    }
    false
}
