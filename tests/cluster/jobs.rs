//! The job scripts, with stand-ins for Slurm. scripts/slurm_test.sh runs them under the real one.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::common::live::{Live, send, small};
use crate::common::{Job, repository};

/// Submits a run with no end in sight to `script`, with `tools` first on the path.
fn submitted(script: &str, tools: &[(&str, &str)]) -> Job {
    let job =
        small("time.end=1e4").env("SCRIPT", repository("jobs").join(script).to_str().unwrap());
    for (name, commands) in tools {
        let path = job.home.path().join(name);
        fs::write(&path, format!("#!/bin/sh\n{commands}\n")).unwrap();
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
    }
    // The scripts name the threads themselves, in place of the last two arguments.
    job.prelude(
        r#"export PATH=$PWD:$PATH KINETIC_HPC=$0 SLURM_JOB_ID=7 SLURM_CPUS_PER_TASK=1 SLURM_ARRAY_TASK_ID=0
        exec bash "$SCRIPT" "$1" "$2" "$3" "$4" "$5""#,
    )
}

#[test]
fn srun_is_told_to_end_a_job_whose_rank_has_died() {
    for script in ["run", "hybrid", "requeue", "knudsen_sweep"] {
        let job = submitted(&format!("{script}.sbatch"), &[("srun", "echo $SLURM_KILL_BAD_EXIT")]);
        assert_eq!(job.attempt().stdout, "1\n", "{script}");
    }
}

/// Intel's mpirun is such a script, which SIGUSR1 would kill.
#[test]
fn a_job_is_requeued_where_mpirun_is_a_script() {
    let tools = [
        ("mpirun", r#"mpiexec "$@"; exit"#),
        ("mpiexec", r#"exec "$@""#),
        ("scontrol", r#"echo "scontrol $*""#),
    ];
    let job = submitted("requeue.sbatch", &tools).env("LAUNCHER", "mpirun");
    let live = Live::start(&job);
    send(libc::SIGUSR1, live.launcher());
    let outcome = live.outcome();
    assert!(outcome.stdout.contains("scontrol requeue 7"), "{outcome:?}");
    assert!(job.output("checkpoint.h5").exists());
}
