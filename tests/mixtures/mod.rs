//! Several species.

mod gases;
mod input;
mod leaks;
mod plasmas;

use crate::common::Job;

/// Two gases that do not start in equilibrium, between a cold and a warm wall.
const PLATES: &str = r#"
domain = { x = [0, 1], cells = 6 }
species = [{ name = "A", mass = 1 }, { name = "B", mass = 4, diameter = 1.3 }]
velocity = { points = 16, max = 7 }
collision = { model = "shakhov", knudsen = 0.2 }
initial = { number_density = 1, fractions = { A = "0.3 + 0.4*x", B = "0.7 - 0.4*x" }, temperature = { A = 1, B = 1.2 } }
boundary = { left = "wall", right = { type = "wall", temperature = 1.3 } }
time = { end = 0.02 }
"#;

fn plates(settings: &str) -> Job {
    Job::text(PLATES).set(settings)
}

/// A run of ten steps of `dt` has the bits of one that is restarted halfway, on other ranks and threads.
fn assert_restarts(job: impl Fn() -> Job, dt: f64) {
    let until = |steps: f64| {
        job().set(&format!("time={{dt={dt}, end={}}}; output.every={}", steps * dt, 5.0 * dt))
    };
    let (first, mut second) = (until(5.0).ranks(3).run(), until(10.0).args(&["--restart"]));
    second.home = first.home;
    until(10.0).run().assert_identical(&second.threads(2).run());
}
