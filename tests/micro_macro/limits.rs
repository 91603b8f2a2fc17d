//! Long runs at the edges of stability.

use crate::common::{Job, largest};

/// The largest steps make the short waves grow soonest.
#[test]
fn weno5_at_first_order_lasts_in_free_flight() {
    let case = "domain = { x = [0, 1], cells = 24 }
        velocity = { dims = 1, points = 16, max = 5 }
        collision = { model = 'none' }
        initial = { density = '1 + 0.1*sin(2*pi*x) + 0.01*sin(10*pi*x)', temperature = 1 }
        scheme = { time_order = 1, reconstruction = 'weno5' }
        time = { end = 50 }
        output = { every = 5, distribution = true }";
    for choice in ["time.cfl=0.5", "time.cfl=0.45; scheme.staggered=false"] {
        let job = Job::text(case).set(choice).run();
        assert!(job.history().last("step") > 11_000.0);
        // Free flight only moves each node's values along.
        let peaks = job.snapshots().into_iter().map(|snapshot| {
            let f = snapshot.get("distribution");
            (0..16)
                .map(|node| largest(f.iter().skip(node).step_by(16).copied()))
                .collect::<Vec<_>>()
        });
        let peaks: Vec<_> = peaks.collect();
        for later in &peaks[1..] {
            assert!(
                later.iter().zip(&peaks[0]).all(|(f, first)| *f < 1.02 * first + 1e-4),
                "{choice}"
            );
        }
    }
}

#[test]
fn a_hard_landau_kernel_relaxes_in_a_large_box_at_second_order() {
    let case = "domain = { x = [0, 1], cells = 1 }
        velocity = { dims = 2, points = 32, max = 12 }
        collision = { model = 'landau', gamma = 1, knudsen = 1 }
        initial = { density = 1, velocity = [0.3, 0.1], temperature = [1.3, 0.7] }
        scheme = { time_order = 2 }
        time = { end = 400, dt = 1 }";
    for choice in ["", "scheme.staggered=false", "scheme.method=penalized"] {
        for knudsen in [1e-1, 1e-4, 1e-10] {
            let job =
                Job::text(case).set(&format!("{choice}; collision.knudsen={knudsen:e}")).run();
            let stress = job.last().get("pressure_xx")[0] - job.last().get("pressure_yy")[0];
            assert!(stress.abs() < 1e-6, "{choice} at {knudsen:e}: {stress:e}");
        }
    }
}
