//! Plasmas between walls, with sources, Coulomb collisions and a magnetic field.

mod bad_input;
mod collisions;
mod discharges;
mod sheaths;

use crate::common::{Job, largest};

/// Asserts Gauss's law, and that each total is what it was and what has been supplied.
#[track_caller]
fn assert_conserves(job: &Job) {
    let history = job.history();
    for total in ["mass", "energy"] {
        let [me, mf, supplied] =
            ["me", "mf", "supplied"].map(|part| history.get(&format!("{total}_{part}")));
        let errors =
            (0..me.len()).flat_map(|row| [me[row] - me[0] - supplied[row], me[row] - mf[row]]);
        let error = largest(errors) / largest(me.iter().copied());
        assert!(error < 1e-12, "{total}: {error:e}");
    }
}

/// Asserts the same bits on three ranks of two threads, and after a restart from the time `half`, which has a snapshot.
#[track_caller]
fn assert_reproducible(job: impl Fn() -> Job, half: f64) {
    let timed = |end: f64| job().set(&format!("time.end={end:e}; output.every={half:e}"));
    let whole = timed(2.0 * half).run();
    assert_conserves(&whole);
    let resumed = timed(half).ranks(3).threads(2).run();
    whole.assert_identical(
        &resumed.set(&format!("time.end={:e}", 2.0 * half)).args(&["--restart"]).run(),
    );
}
