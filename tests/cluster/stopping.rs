//! Signals, the wall time and periodic checkpoints.

use libc::{SIGINT, SIGTERM};

use crate::common::live::{Live, assert_resumes, endless, restarting, send};

#[test]
fn a_signal_to_any_one_rank_stops_them_all_with_a_checkpoint() {
    let mut job = endless(restarting(""));
    for (signal, rank, ranks) in [(SIGTERM, 0, 1), (SIGINT, 0, 1), (SIGTERM, 2, 3)] {
        job = job.ranks(ranks);
        let live = Live::start(&job);
        let pid = live.rank(rank);
        live.stop(signal, pid);
    }
    let outcome = assert_resumes(job.ranks(1), "");
    assert!(outcome.stdout.contains("restarting from"), "{outcome:?}");
}

/// mpirun then gives a status of its own, and kills the ranks after a delay.
#[test]
#[ignore = "takes several seconds"]
fn sigterm_to_mpirun_leaves_a_checkpoint() {
    let job = endless(restarting("")).ranks(2).env("OMPI_MCA_odls_base_sigkill_timeout", "3");
    let live = Live::start(&job);
    send(SIGTERM, live.launcher());
    assert_ne!(live.outcome().status, Some(0));
    let outcome = assert_resumes(job.ranks(1), "");
    assert!(outcome.stdout.contains("restarting from"), "{outcome:?}");
}

#[test]
fn the_wall_time_stops_a_run_with_a_checkpoint() {
    let mut job = endless(restarting("")).prelude(r#"set -- "$@" $LIMIT"#);
    for ranks in [3, 1] {
        job = job.ranks(ranks).env("LIMIT", "--wall-time 00:00:01");
        let outcome = job.attempt();
        assert_eq!(outcome.status, Some(75), "{outcome:?}");
        assert!(outcome.stdout.contains("Stopped ahead of the wall time"), "{outcome:?}");
    }
    let outcome = assert_resumes(job.env("LIMIT", ""), "");
    assert!(outcome.stdout.contains("restarting from"), "{outcome:?}");
}

#[test]
fn periodic_checkpoints_change_nothing() {
    let settings = "output.checkpoint_minutes=1e-4";
    let job = endless(restarting(settings)).ranks(2);
    let mut live = Live::start(&job);
    live.runs_until(|| job.output("checkpoint_previous.h5").exists());
    live.interrupt();
    assert_resumes(job.ranks(1), settings);
}
