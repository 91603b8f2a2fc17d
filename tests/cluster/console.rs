//! Progress is a bar on a terminal, and plain lines in a log.

use std::fs;

use crate::common::is_open_mpi;
use crate::common::live::{Live, endless, send, small};

/// What a run has printed by the time that it has shown its progress. `launch` starts it, with
/// `$LAUNCHER` before the program.
fn printed(launch: &str, launcher: &str, terminal: &str) -> String {
    let job = endless(small("")).env("LAUNCHER", launcher).env("TERM", terminal).prelude(launch);
    let log = || fs::read_to_string(job.home.path().join("stdout.log")).unwrap();
    let mut live = Live::start(&job);
    live.runs_until(|| log().contains(" left"));
    send(libc::SIGTERM, live.launcher());
    live.outcome();
    log()
}

const IN_A_LOG: &str = r#"exec $LAUNCHER "$0" "$@""#;
const ON_A_TERMINAL: &str = r#"export PROGRAM="$0" SHELL=/bin/sh
    exec script -qec "exec $LAUNCHER \"\$PROGRAM\" $*" /dev/null"#;

#[test]
#[ignore = "takes several seconds"]
fn a_terminal_gets_a_bar() {
    // The launcher of MPICH gives its ranks pipes, and so they print lines.
    for launcher in std::iter::once("").chain(is_open_mpi().then_some("mpirun -n 2")) {
        let text = printed(ON_A_TERMINAL, launcher, "xterm");
        assert!(text.contains("    ] ") && text.contains("%  step "), "{launcher}: {text}");
    }
}

#[test]
#[ignore = "takes several seconds"]
fn a_log_or_a_dumb_terminal_gets_plain_lines() {
    for (launch, launcher, terminal) in
        [(IN_A_LOG, "", "xterm"), (IN_A_LOG, "mpirun -n 2", "xterm"), (ON_A_TERMINAL, "", "dumb")]
    {
        let text = printed(launch, launcher, terminal);
        assert!(text.contains("%  step ") && !text.contains(['[', '\x1b']), "{launcher}: {text}");
    }
}

#[test]
fn a_quiet_run_prints_nothing() {
    let outcome = small("").args(&["--quiet"]).ranks(2).attempt();
    assert_eq!((outcome.status, outcome.stdout + &outcome.stderr), (Some(0), String::new()));
}
