//! SIGKILL at any moment loses only the steps since the last checkpoint.

use std::time::Duration;

use libc::{SIGCONT, SIGKILL, SIGSTOP};
use xxhash_rust::xxh3::xxh3_64;

use crate::common::Job;
use crate::common::live::{
    Live, assert_resumes, endless, listing, restarting, send, state, wait_until,
};

const SETTINGS: &str = "scheme.time_order=2; domain.cells=24; output.checkpoint_minutes=2e-4";

fn is_in_checkpoint(job: &Job) -> bool {
    listing(job, "")
        .iter()
        .any(|name| name.starts_with(".checkpoint.h5.") && name.ends_with(".partial"))
}

/// Kills a run as `trial` decides and resumes it. Says whether a checkpoint was being written.
fn kill_and_resume(trial: u64) -> bool {
    let random = |draw: u64, bound: u64| xxh3_64(&(8 * trial + draw).to_le_bytes()) % bound;
    let ranks = 1 + (trial % 3) as usize;
    let job = endless(restarting(SETTINGS)).ranks(ranks);
    let mut live = Live::start(&job);
    let pids: Vec<i32> = (0..ranks).map(|rank| live.rank(rank)).collect();
    std::thread::sleep(Duration::from_micros(random(0, 300_000)));
    if trial.is_multiple_of(4) {
        // The root is held still while it is seen to be inside a checkpoint that is not its first.
        live.runs_until(|| {
            if !(job.output("checkpoint.h5").exists() && is_in_checkpoint(&job)) {
                return false;
            }
            send(SIGSTOP, pids[0]);
            wait_until(|| state(pids[0]) == Some('T'));
            let is_caught = is_in_checkpoint(&job);
            send(if is_caught { 0 } else { SIGCONT }, pids[0]);
            is_caught
        });
    }
    // MPI-IO has no files of its own beside ours.
    assert!(!listing(&job, "").iter().any(|name| name.contains(".partial.")));
    let had_checkpoint = job.output("checkpoint.h5").exists();
    // All the ranks, one of them, or mpirun alone.
    let victims = match trial % 4 {
        0 | 1 => pids.clone(),
        2 => vec![pids[random(1, ranks as u64) as usize]],
        _ => vec![live.launcher()],
    };
    victims.into_iter().for_each(|pid| send(SIGKILL, pid));
    assert!(!matches!(live.outcome().status, Some(0 | 75)));
    wait_until(|| pids.iter().all(|&pid| state(pid).is_none()));

    let was_writing = is_in_checkpoint(&job);
    let outcome = assert_resumes(job.ranks(1 + random(2, 3) as usize), SETTINGS);
    assert!(!outcome.stderr.contains("warning"), "trial {trial}: {outcome:?}");
    assert!(!had_checkpoint || outcome.stdout.contains("from out/checkpoint.h5"), "{outcome:?}");
    was_writing
}

fn assert_kills_are_survived(count: u64) {
    let in_checkpoints = (0..count).filter(|&trial| kill_and_resume(trial)).count() as u64;
    println!("{count} kills, {in_checkpoints} of them while a checkpoint was being written");
    assert!(in_checkpoints >= count / 4);
}

#[test]
fn a_few_kills() {
    assert_kills_are_survived(6);
}

#[test]
#[ignore = "takes a minute or two"]
fn fifty_kills() {
    assert_kills_are_survived(50);
}

#[test]
fn the_unfinished_files_of_a_killed_run_are_removed() {
    let job = restarting("").run();
    let before = listing(&job, "");
    for name in [".checkpoint.h5.partial", ".snapshot_0077.h5.0123456789abcdef.partial"] {
        std::fs::write(job.output(name), "cut off").unwrap();
    }
    assert_eq!(listing(&job.run(), ""), before);
}
