//! A run that is stopped and continued has the bits of one that is not.

use std::fs;

use super::cases::{LID, SLIDING, meshed, plates, walled};
use crate::common::Job;
use crate::common::gmsh::Cells;
use crate::common::live::Live;

/// A run that ends leaves a snapshot, so theirs are not compared. The checkpoint holds more.
fn assert_same_end(ours: &Job, theirs: &Job) {
    let history = |job: &Job| fs::read_to_string(job.output("history.csv")).unwrap();
    assert!(history(ours) == history(theirs), "the histories differ");
    let state = |job: &Job| {
        let file = hdf5::File::open(job.output("checkpoint.h5")).unwrap();
        let bits = |name| file.dataset(name).unwrap().read_raw::<f64>().unwrap().into_iter();
        let arrays = ["species_0.distribution", "species_0.corrections", "iteration"];
        arrays.into_iter().flat_map(bits).map(f64::to_bits).collect::<Vec<_>>()
    };
    assert!(state(ours) == state(theirs), "the checkpoints differ");
}

fn restarting(job: Job) -> Job {
    job.args(&["--restart"]).env("OMPI_MCA_odls_base_sigkill_timeout", "0")
}

/// The start is violent, so the stops fall on dropped corrections, on damped ones and on new matrices.
#[test]
fn after_each_count_of_iterations() {
    let sides = "boundary.left={type='inflow', density=1, velocity=[3, 0], temperature=1}; \
                 boundary.right=vacuum; velocity.points=16; velocity.max=9; collision.knudsen=0.02";
    let job = || walled(2, 6).set(sides);
    let (unbroken, mut broken) = (job().converges_in(80), restarting(job()));
    for count in 1..unbroken.iterations() {
        broken = broken.set(&format!("steady.iterations={count}"));
        broken.attempt().assert_fails(1, &["not converged"]);
    }
    assert_same_end(&unbroken, &broken.set("steady.iterations=80").run());
}

#[test]
#[ignore = "takes several seconds"]
fn with_a_lower_tolerance_on_other_ranks() {
    let job = || meshed(2, Cells::Simplices, 5).set(LID);
    let loose = restarting(job()).set("steady.tolerance=1e-2").ranks(3).run();
    let (first, again) = (loose.iterations(), loose.attempt());
    assert!(again.stdout.contains("lower steady.tolerance"), "{again:?}");
    let tight = loose.set("steady.tolerance=1e-6").ranks(2).run();
    assert!(tight.iterations() > first);
    assert_same_end(&job().run(), &tight);
}

/// Between walls that hardly grip a gas that hardly collides, the iteration has no end in sight.
fn endless() -> Job {
    plates(SLIDING).set(
        "boundary.left.accommodation=1e-6; boundary.right.accommodation=1e-6; collision.knudsen=1e4; \
         domain.cells=8; steady={tolerance=1e-12, iterations=1000000000}",
    )
}

fn assert_resumes(stopped: Job) {
    // Both then give up, and not before the stop.
    let end = format!("steady.iterations={}", 10 * stopped.iterations() + 10);
    let jobs = [endless().set(&end), stopped.set(&end)];
    jobs.iter().for_each(|job| job.attempt().assert_fails(1, &["not converged"]));
    assert_same_end(&jobs[0], &jobs[1]);
}

#[test]
fn after_a_signal() {
    let job = restarting(endless());
    let mut live = Live::start(&job);
    let log = job.home.path().join("stdout.log");
    live.runs_until(|| fs::read_to_string(&log).unwrap().contains("iteration   5"));
    live.interrupt();
    assert_resumes(job);
}

#[test]
fn after_the_wall_time() {
    let job = restarting(endless()).prelude(r#"set -- "$@" $LIMIT"#);
    let job = job.env("LIMIT", "--wall-time 00:00:01");
    let outcome = job.attempt();
    assert!(outcome.status == Some(75) && !outcome.stdout.contains("Converged"), "{outcome:?}");
    assert_resumes(job.env("LIMIT", ""));
}
