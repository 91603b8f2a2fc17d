//! What happens to the output folder, and to what is already in it.

use std::fs;

use crate::common::Job;
use crate::common::live::{Live, assert_resumes, endless, listing, read, restarting, small};

#[test]
fn earlier_results_move_aside_and_other_files_stay() {
    let job = small("").run();
    let first = read(&job, "history.csv");
    let foreign = ["notes.txt", "snapshot_1.h5", "snapshot_0001.h5.bak", ".notes.partial"];
    foreign.iter().for_each(|name| fs::write(job.output(name), name).unwrap());
    let job = job.set("time.end=0.1").ranks(2).run().run();

    let results = [
        "case.toml",
        "checkpoint.h5",
        "history.csv",
        "profile.csv",
        "snapshot_0000.h5",
        "snapshot_0001.h5",
    ];
    assert_eq!(
        listing(&job, "previous_1"),
        [&results[..], &["snapshot_0002.h5", "summary.json"]].concat()
    );
    assert_eq!(listing(&job, "previous_2"), [&results[..], &["summary.json"]].concat());
    assert_eq!(read(&job, "previous_1/history.csv"), first);
    assert_eq!(job.snapshots().len(), 2);
    assert!(foreign.iter().all(|name| read(&job, name) == name.as_bytes()));
}

#[test]
fn a_case_toml_of_the_user_is_left_alone() {
    let job = small("");
    fs::create_dir(job.output("")).unwrap();
    fs::write(job.output("case.toml"), "mine").unwrap();
    let job = job.run().run();
    assert_eq!(read(&job, "case.toml"), b"mine");
    let as_run = String::from_utf8(read(&job, "case_as_run.toml")).unwrap();
    job.assert_identical(&Job::text(&as_run).run());
}

#[test]
#[ignore = "takes several seconds"]
fn two_live_runs_cannot_share_a_folder() {
    let job = endless(restarting("output.every=1e6"));
    let live = Live::start(&job);
    let second = small("").ranks(2);
    std::os::unix::fs::symlink(job.output(""), second.home.path().join("out")).unwrap();
    second.attempt().assert_fails(1, &["another run is writing to out"]);
    live.interrupt();
    assert!(!job.output("previous_1").exists());
}

#[test]
fn snapshots_can_be_read_during_a_run() {
    let job = endless(restarting("")).ranks(2);
    let mut live = Live::start(&job);
    let _held_open = hdf5::File::open(job.last().0).unwrap();
    live.runs_until(|| {
        assert!(job.last().get("distribution").iter().all(|&f| f != 0.0));
        job.snapshots().len() > 5
    });
    live.interrupt();
    assert_resumes(job.ranks(1), "");
}

/// ROMIO is the MPI-IO of MPICH, and an option in Open MPI.
#[test]
fn a_folder_may_have_any_name() {
    let name = "run at 12:30 $(x) \u{e9}";
    for library in ["ompio", "^ompio"] {
        let job = small("").ranks(2).env("OMPI_MCA_io", library).env("FOLDER", name);
        // The third argument is the folder.
        let job = job.prelude(r#"file=$1; shift 3; set -- "$file" --output "$FOLDER" "$@""#).run();
        fs::rename(job.home.path().join(name), job.home.path().join("out")).unwrap();
        small("").run().assert_identical(&job);
    }
}

/// The second rank has a folder of its own, and so finds the lock free, as another node would.
#[test]
fn a_lock_that_does_not_reach_every_rank_is_warned_of() {
    let job =
        small("").ranks(2).on_rank(1, "mkdir -p node/out; cd node; touch out/.kinetic-hpc.lock");
    let outcome = job.attempt();
    assert!(outcome.stderr.contains("no locks that hold on every node"), "{outcome:?}");
}

#[test]
fn striping_hints_change_no_result() {
    let plain = small("").run();
    for ranks in [1, 2] {
        let hints = "output.mpi_io_hints={striping_factor='2', striping_unit='1048576'}";
        plain.assert_identical(&small(hints).ranks(ranks).run());
    }
}
