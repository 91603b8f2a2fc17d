//! A restarted run is the unbroken run, to the bit.

use crate::common::Job;
use crate::common::live::{
    Live, assert_resumes, ending_at, endless, listing, read, restarting, small,
};

const INFLOW: &str = "boundary.left={type='inflow', density=1.2, velocity=[0.3, 0], temperature=1}; \
                      boundary.right=outflow";
const WALLS: &str = "boundary.left={type='wall', temperature=1.1, velocity=[0, 0.2]}; \
                     boundary.right={type='wall', accommodation=0.5}";
const PLANE: &str = "domain.y=[0, 2]; domain.cells=[4, 5]; boundary.bottom=specular; \
                     boundary.top={type='wall', velocity=[0.2, 0]}";

/// Two restarts after a normal end and two after a signal, each on another number of ranks.
fn assert_restarts_change_nothing(settings: &str) {
    let job = ending_at(restarting(settings), 1).run();
    let job = ending_at(job.ranks(3), 2).run();
    let job = endless(job.ranks(1));
    Live::start(&job).interrupt();
    let job = job.ranks(4);
    Live::start(&job).interrupt();
    let outcome = assert_resumes(job.ranks(1).threads(2), settings);
    assert!(outcome.stdout.contains("restarting from out/checkpoint.h5"), "{outcome:?}");
}

macro_rules! restarts_change_nothing {
    ($($name:ident: $settings:expr,)*) => {$(
        #[test]
        fn $name() {
            assert_restarts_change_nothing(&$settings.join(";"));
        }
    )*};
}

restarts_change_nothing! {
    micro_macro_boltzmann: ["collision.model=boltzmann; velocity.points=16"],
    micro_macro_as_printed_with_inflow: ["collision.conserve=false", INFLOW],
    micro_macro_second_order_with_inflow: ["scheme.time_order=2; scheme.reconstruction=weno5", INFLOW],
    micro_macro_second_order_between_mirrors:
        ["scheme.time_order=2; boundary.left=specular; boundary.right=specular; time.steady=1e-300"],
    penalized_landau: ["scheme.method=penalized; collision.model=landau; velocity.points=16"],
    penalized_second_order_between_walls: ["scheme.time_order=2; collision.model=shakhov", WALLS],
    penalized_second_order_ampere: ["scheme.time_order=2; field.solver=ampere"],
    penalized_second_order_poisson: ["scheme.time_order=2; field.solver=poisson"],
    penalized_plane: ["collision.model=es-bgk", INFLOW, PLANE],
    penalized_second_order_plane: ["scheme.time_order=2", PLANE],
    direct_ampere: ["scheme.method=direct; field.solver=ampere"],
    direct_poisson: ["scheme.method=direct; field.solver=poisson"],
    direct_plane: ["scheme.method=direct", WALLS, PLANE],
    more_ranks_than_cells: ["domain.cells=2; scheme.time_order=2"],
}

#[test]
fn an_automatic_step_goes_on_shrinking_as_it_would_have() {
    // The flow compresses the gas, which raises the collision rate.
    let case = r#"
        domain = { x = [0, 1], cells = 7 }
        velocity = { dims = 1, points = 24, max = 9 }
        collision = { model = "bgk", knudsen = 1e-3 }
        initial = { density = 1, velocity = ["sin(2*pi*x)"], temperature = 1 }
        scheme = { method = "direct" }
        time = { end = 0.15 }
        output = { every = 0.05 }
    "#;
    let unbroken = Job::text(case).run();
    let history = unbroken.history();
    let steps: Vec<f64> = history.get("time").windows(2).map(|pair| pair[1] - pair[0]).collect();
    assert!(steps[steps.len() - 3] < 0.8 * steps[0]);
    let job = Job::text(case).args(&["--restart"]).set("time.end=0.05").ranks(2).run();
    unbroken.assert_identical(
        &job.set("time.end=0.1").ranks(3).run().set("time.end=0.15").ranks(1).run(),
    );
}

#[test]
fn a_steady_state_is_found_in_the_same_step() {
    let settings = "time.steady=1e-2; time.end=100";
    let unbroken = small(settings).run();
    assert!((0.5..100.0).contains(&unbroken.last().time()));
    let job = ending_at(restarting(settings), 1).ranks(2).run();
    let job = ending_at(job, 3).ranks(3).run().set(settings).ranks(2).run();
    unbroken.assert_identical(&job);
    assert!(job.attempt().stdout.contains("already finished"));
    unbroken.assert_identical(&job);
    assert!(job.set("time.steady=1e-3").ranks(1).run().last().time() > unbroken.last().time());
}

#[test]
fn without_a_checkpoint_a_restart_starts_afresh_and_says_so() {
    let job = restarting("").ranks(2);
    assert_eq!(job.attempt().stdout.matches("no checkpoint in out: starting afresh").count(), 1);
    small("").run().assert_identical(&job);
}

#[test]
fn a_change_of_grid_or_physics_is_refused_with_its_keys() {
    let job = restarting("").run();
    let before = (listing(&job, ""), read(&job, "history.csv"), read(&job, "case.toml"));
    let job = job.set("domain.cells=8; collision.knudsen=0.2; time.end=1; title=Other").ranks(3);
    let outcome = job.attempt();
    outcome.assert_fails(
        2,
        &["domain.cells was 7 and is now 8", "collision.knudsen was 0.1 and is now 0.2"],
    );
    assert_eq!(outcome.stderr.matches(" and is now ").count(), 2);
    assert!(before == (listing(&job, ""), read(&job, "history.csv"), read(&job, "case.toml")));
}

#[test]
fn an_end_before_the_checkpoint_is_refused() {
    let job = restarting("").run().set("time.end=0.2");
    job.attempt().assert_fails(2, &["time.end", "already at time 0.25"]);
}

#[test]
fn a_run_that_is_ended_where_it_was_interrupted_gets_its_last_snapshot() {
    let job = endless(restarting("output.every=1e6"));
    Live::start(&job).interrupt();
    let time = job.history().last("time");
    let job = job.set(&format!("time.end={time:?}")).ranks(2).run().ranks(1).run();
    assert_eq!((job.snapshots().len(), job.last().time()), (2, time));
}

#[test]
fn a_lost_history_is_reported_and_begun_again() {
    let job = restarting("").run();
    let last = job.history().last("step");
    std::fs::remove_file(job.output("history.csv")).unwrap();
    let job = ending_at(job, 3);
    assert!(job.attempt().stderr.contains("it continues after a gap"));
    assert_eq!(job.history().get("step")[0], last + 1.0);
}
