//! Steps in time that no Courant number limits.

mod accuracy;
mod robustness;

use crate::common::Job;

const GAP: &str = "domain = { x = [0, 1], cells = 12 }
    collision = { model = 'bgk', knudsen = 0.1 }
    initial = { density = 1, temperature = 1 }
    boundary = { left = 'wall', right = 'wall' }
    scheme = { method = 'implicit' }
    time = { end = 1 }";

fn gap(settings: &str) -> Job {
    Job::text(GAP).set(settings)
}
