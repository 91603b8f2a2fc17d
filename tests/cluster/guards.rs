//! What stops a run or warns of it. Each is on several ranks, and a hang fails the test.

use crate::common::Job;
use crate::common::live::{Live, endless, send, small, state, wait_until};

/// The step is stable at first, but not once the flow has compressed the gas.
const COMPRESSION: &str = "scheme.method=direct; collision.knudsen=1e-3; time.dt=2.4e-3; \
    output.every=0.01; velocity.points=20; velocity.max=9; initial.0.density=1; \
    initial.0.velocity=['sin(2*pi*x)', 0]";

fn number_after(text: &str, label: &str) -> f64 {
    let rest = text.split_once(label).unwrap_or_else(|| panic!("no `{label}` in {text}")).1;
    rest.split([',', ':']).next().unwrap().parse().unwrap()
}

/// Asserts that the history ends just before the step that is named, and that all output is finite.
fn assert_breaks_down(job: &Job, parts: &[&str]) -> String {
    let outcome = job.attempt();
    outcome.assert_fails(1, &[parts, &[", at time ", " at x = ", "Try a smaller step"]].concat());
    let history = job.history();
    assert_eq!(history.last("step") + 1.0, number_after(&outcome.stderr, "broke down in step "));
    assert!(history.0.values().flatten().all(|value| value.is_finite()));
    assert!(job.last().get("density").iter().all(|&density| density > 0.0));
    assert!(job.last().time() <= history.last("time") && !job.output("checkpoint.h5").exists());
    outcome.stderr.lines().find(|line| line.starts_with("error: ")).unwrap().into()
}

#[test]
fn a_state_that_is_not_physical_stops_the_run_in_that_step() {
    let [alone, shared] = [1, 3].map(|ranks| small(COMPRESSION).ranks(ranks));
    assert_eq!(assert_breaks_down(&alone, &["negative"]), assert_breaks_down(&shared, &[]));
    alone.assert_identical(&shared);
}

#[test]
fn an_overflow_on_the_last_rank_stops_the_run_in_that_step() {
    let flood =
        "boundary.left=outflow; boundary.right={type='inflow', density=1e200, temperature=1}";
    for method in ["micro-macro", "penalized", "direct"] {
        let job = small(flood).set(&format!("scheme.method={method}; domain.cells=20")).ranks(3);
        assert_breaks_down(&job, &["not finite", "in step 1,"]);
    }
}

#[test]
fn a_velocity_grid_that_stops_fitting_is_warned_of_once() {
    // The gas heats where the flow meets itself, and cools where it parts.
    let job = small("initial.0.velocity=['1.4*sin(2*pi*x)', 0]; collision.knudsen=1e-3");
    let outcome = job.set("velocity.points=10; domain.cells=12").ranks(3).attempt();
    assert_eq!(outcome.status, Some(0), "{outcome:?}");
    for warning in ["velocity grid is too coarse", "velocity box is too small"] {
        let lines: Vec<_> = outcome.stderr.lines().filter(|line| line.contains(warning)).collect();
        assert!(lines.len() == 1 && number_after(lines[0], "at time ") > 0.0, "{outcome:?}");
    }
}

#[test]
fn a_velocity_grid_that_never_fitted_is_warned_of_once() {
    let outcome = small("velocity.points=4; velocity.max=3.5").ranks(3).attempt();
    assert_eq!(outcome.status, Some(0), "{outcome:?}");
    for warning in
        ["warning: the velocity grid is too coarse", "warning: the velocity box is too small"]
    {
        assert!(outcome.stderr.contains(warning), "{outcome:?}");
    }
    assert_eq!(outcome.stderr.matches("warning").count(), 2, "{outcome:?}");
    assert_eq!(small("").attempt().stderr, "");
}

#[test]
fn an_unstable_step_is_refused() {
    for (settings, cause) in [
        ("time.dt=0.05", "transport"),
        ("scheme.method=direct; collision.knudsen=1e-6", "explicit collisions"),
    ] {
        let job = small(settings).ranks(3);
        job.attempt().assert_fails(2, &["stability limit", cause, "Use dt = "]);
        assert!(!job.output("").exists());
    }
}

#[test]
fn a_case_too_large_for_memory_is_refused_with_the_estimate() {
    let job = small("domain.y=[0, 1]; domain.cells=[1000000, 1000000]; time.dt=1e-8").ranks(3);
    job.attempt().assert_fails(2, &["needs about", "TB of memory", "is available"]);
    assert!(!job.output("").exists());
}

#[test]
fn a_limit_on_the_memory_of_one_rank_is_heeded() {
    let job = small("domain.cells=2000000; time.dt=1e-8").ranks(3);
    let job = job.on_rank(2, "ulimit -v 2000000");
    job.attempt().assert_fails(2, &["needs about", "GB of memory"]);
}

#[test]
fn the_death_of_one_rank_ends_them_all() {
    let job = endless(small("")).ranks(3);
    let live = Live::start(&job);
    let pids = [0, 1, 2].map(|rank| live.rank(rank));
    send(libc::SIGABRT, pids[1]);
    assert!(!matches!(live.outcome().status, Some(0 | 75)));
    wait_until(|| pids.iter().all(|&pid| state(pid).is_none()));
}
