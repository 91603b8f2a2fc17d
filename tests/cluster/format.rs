//! Every release must open the files of every earlier format. Those in tests/data/format_1 are
//! what the case.toml beside them wrote, and must never be made again.

use std::fs;

use crate::common::live::listing;
use crate::common::{Job, Snapshot, max_error, repository};

const FILES: [&str; 4] = ["case.toml", "checkpoint.h5", "history.csv", "snapshot_0001.h5"];

fn with_files_of(fixture: &str) -> Job {
    let source = repository("tests/data/format_1").join(fixture);
    let job = Job::text(&fs::read_to_string(source.join("case.toml")).unwrap());
    fs::create_dir(job.output("")).unwrap();
    for name in FILES {
        fs::copy(source.join(name), job.output(name)).unwrap();
    }
    job
}

/// The tolerances leave room for other processors, and for later changes to the schemes.
#[test]
fn checkpoints_of_format_1_restart() {
    for fixture in ["micro_macro", "penalized"] {
        let job = with_files_of(fixture).args(&["--restart"]);
        let snapshot =
            |job: &Job, number| Snapshot(job.output(&format!("snapshot_000{number}.h5")));
        // One very short step shows the state that was read.
        let job = job.set("time.end=0.020000001").ranks(2).run();
        for field in ["density", "velocity_x", "temperature", "heat_flux_x", "distribution"] {
            let [old, new] = [1, 2].map(|number| snapshot(&job, number).get(field));
            assert!(max_error(&old, &new) < 1e-7, "{fixture}: {field}");
        }

        let job = with_files_of(fixture).args(&["--restart"]).set("time.end=0.1").run();
        let fresh = with_files_of(fixture).set("time.end=0.1").run();
        let error = max_error(&snapshot(&job, 2).get("density"), &fresh.last().get("density"));
        assert!(error < 1e-3, "{fixture}: {error}");
    }
}

#[test]
fn snapshots_of_format_1_can_be_plotted() {
    let job = with_files_of("penalized");
    let (folder, pictures) = (job.output(""), job.output("pictures"));
    Job::command(&["plot", folder.to_str().unwrap(), "--output", pictures.to_str().unwrap()]).run();
    assert!(listing(&job, "pictures").iter().any(|name| name.ends_with(".png")));
}
