//! A damaged checkpoint is named, and the one before it is used. One that cannot be read is not damaged.

use std::fs;
use std::os::unix::fs::symlink;

use crate::common::live::{assert_resumes, ending_at, listing, read, restarting, small};
use crate::common::{Job, some};

const SETTINGS: &str = "domain.cells=3; velocity.dims=1; initial.0.velocity=[0.1]";

fn with_two_checkpoints() -> Job {
    ending_at(ending_at(restarting(SETTINGS), 1).run(), 2).run()
}

#[test]
fn a_damaged_checkpoint_is_named_and_the_one_before_is_used() {
    let damages: [fn(&mut Vec<u8>); 4] = [
        Vec::clear,
        |bytes| bytes.truncate(bytes.len() - 1),
        |bytes| bytes[60] ^= 1,
        |bytes| *bytes.last_mut().unwrap() ^= 1,
    ];
    for damage in some(2, damages.into_iter().rev()) {
        let job = with_two_checkpoints();
        let mut bytes = read(&job, "checkpoint.h5");
        damage(&mut bytes);
        fs::write(job.output("checkpoint.h5"), bytes).unwrap();
        let outcome = assert_resumes(job.ranks(3), SETTINGS);
        assert_eq!(
            outcome.stderr.matches("out/checkpoint.h5 is damaged").count(),
            1,
            "{outcome:?}"
        );
        assert!(outcome.stdout.contains("from out/checkpoint_previous.h5"), "{outcome:?}");
    }
}

/// A flipped bit is either found, or lies in padding and changes nothing.
fn assert_flips_are_harmless(stride: usize) {
    let (job, unbroken) = (with_two_checkpoints(), ending_at(small(SETTINGS), 2).run());
    let [whole, previous] =
        ["checkpoint.h5", "checkpoint_previous.h5"].map(|name| read(&job, name));
    // A step further, so that what was read is used.
    let (job, unbroken) = (job.set("time.end=0.253"), unbroken.set("time.end=0.253").run());
    let mut found = 0;
    for place in (0..whole.len()).step_by(stride) {
        let mut bytes = whole.clone();
        bytes[place] ^= 1 << (place % 8);
        for (name, bytes) in [("checkpoint.h5", &bytes), ("checkpoint_previous.h5", &previous)] {
            fs::remove_file(job.output(name)).unwrap();
            fs::write(job.output(name), bytes).unwrap();
        }
        let outcome = job.attempt();
        assert_eq!(outcome.status, Some(0), "byte {place}: {outcome:?}");
        found += usize::from(outcome.stderr.contains("checkpoint.h5 is damaged"));
        unbroken.assert_identical(&job);
    }
    println!("{found} of {} flips were reported", whole.len().div_ceil(stride));
    assert!(found > 0);
}

#[test]
fn flipped_bits_never_change_the_result() {
    assert_flips_are_harmless(457);
}

#[test]
#[ignore = "takes minutes"]
fn flipped_bits_all_over_the_file_never_change_the_result() {
    assert_flips_are_harmless(7);
}

#[test]
fn with_both_checkpoints_damaged_nothing_is_touched() {
    let job = with_two_checkpoints().ranks(2);
    for name in ["checkpoint.h5", "checkpoint_previous.h5"] {
        fs::write(job.output(name), &read(&job, name)[..900]).unwrap();
    }
    let before = (listing(&job, ""), read(&job, "history.csv"));
    job.attempt()
        .assert_fails(1, &["checkpoint.h5 is damaged", "checkpoint_previous.h5 is damaged"]);
    assert!(before == (listing(&job, ""), read(&job, "history.csv")));
}

#[test]
fn a_checkpoint_of_a_later_format_is_refused_and_kept() {
    let job = with_two_checkpoints();
    let file = hdf5::File::open_rw(job.output("checkpoint.h5")).unwrap();
    file.attr("format_version").unwrap().write_scalar(&999_u32).unwrap();
    file.close().unwrap();
    job.attempt().assert_fails(2, &["format version 999"]);
    assert!(job.output("checkpoint.h5").exists());
}

#[test]
fn what_was_written_after_the_whole_checkpoint_is_kept() {
    let job = with_two_checkpoints();
    let names = ["history.csv", "snapshot_0002.h5"];
    let before = names.map(|name| read(&job, name));
    fs::write(job.output("checkpoint.h5"), "damaged").unwrap();
    // It ends before it has written them again.
    let job = job.set("time.end=0.13").run();
    assert_eq!(job.last().time(), 0.13);
    assert!(before == names.map(|name| read(&job, &format!("previous_1/{name}"))));
}

fn assert_changes_nothing(job: &Job, cause: &str) {
    let before = (listing(job, ""), read(job, "history.csv"));
    job.attempt().assert_fails(1, &["cannot read out/checkpoint.h5", cause, "Nothing was changed"]);
    assert!(before == (listing(job, ""), read(job, "history.csv")));
}

#[test]
fn a_checkpoint_that_the_system_cannot_read_changes_nothing() {
    for (target, cause) in
        [("checkpoint.h5", "symbolic links"), ("unmounted", "No such file"), (".", "a directory")]
    {
        let job = with_two_checkpoints();
        fs::remove_file(job.output("checkpoint.h5")).unwrap();
        symlink(target, job.output("checkpoint.h5")).unwrap();
        assert_changes_nothing(&job, cause);
    }
}

#[test]
fn a_checkpoint_that_one_rank_cannot_see_changes_nothing() {
    let job = with_two_checkpoints().ranks(3);
    assert_changes_nothing(&job.on_rank(2, "mkdir elsewhere; cd elsewhere"), "No such file");
}
