//! Conservation, restarts, jumps, and steps that fail.

use super::gap;
use crate::common::{Job, assert_near, largest};

#[test]
fn closed_totals_are_kept_at_the_loosest_tolerance() {
    let mixture = "species=[{name='A', mass=1}, {name='B', mass=4}]; \
                   initial=[{number_density='1 + x', temperature='2 - x', velocity=[0.3, 0.2], fractions={A='x', B='1 - x'}}]";
    for (gas, totals) in [
        ("initial.0.density=1 + x; initial.0.velocity=[0.3, 0.2]", &["mass_mf"][..]),
        (mixture, &["mass_A", "mass_B"]),
    ] {
        let job = gap(gas).set("boundary={}; time={end=30, tolerance=0.3}").run();
        for total in
            ["momentum_x_me", "momentum_y_mf", "energy_me", "energy_mf"].iter().chain(totals)
        {
            let values = job.history().get(total).to_vec();
            assert!(largest(values.iter().map(|it| it / values[0] - 1.0)) < 1e-13, "{total}");
        }
    }
    let filled = gap("source={rate='2*t', temperature=1}; force.acceleration=[0, 1]; time={end=3, tolerance=0.3}").run();
    assert_near(filled.history().last("mass_me"), filled.history().get("mass_me")[0] + 9.0, 1e-13);
    assert!(
        ["mass_me", "momentum_y_me", "energy_mf"]
            .iter()
            .all(|it| filled.history().drift(it) < 1e-13)
    );
}

#[test]
fn it_has_the_same_bits_on_any_ranks_and_after_a_restart() {
    let valve = "boundary={left={type='mass_flow', mass_flow=0.1}, right={type='wall', sticking='0.2*(t > 0.3)', temperature='1 + 0.01*(t >= 0.5)'}}";
    let plane = "domain={x=[0, 1], y=[0, 1], cells=4}; boundary={default='wall', top={type='wall', velocity=[0.2]}}";
    for (flow, step) in [(valve, "tolerance=0.01"), (plane, "dt=0.2")] {
        let job =
            |end: f64| gap(flow).set(&format!("time={{end={end}, {step}}}; output.every=0.5"));
        let resumed =
            job(0.5).ranks(3).threads(2).run().set("time.end=1").args(&["--restart"]).run();
        job(1.0).run().assert_identical(&resumed);
    }
}

#[test]
fn no_pulse_is_stepped_over() {
    let root = std::f64::consts::PI.sqrt();
    for (pulse, area, step) in [
        ("(t > 700)*(t < 700.001)", 1e-3, ""),
        ("(t > 700)*(t < 700.001)", 1e-3, "time.dt=500"),
        ("exp(-((t - 700)/1e-3)^2)", 1e-3 * root, ""),
    ] {
        let job = gap(&format!(
            "domain.cells=4; source={{rate='{pulse}', temperature=1}}; time.end=2000"
        ))
        .set(step)
        .run();
        assert_near(job.history().last("mass_me") - 1.0, area, 2e-3);
    }
}

#[test]
fn a_vacuum_fills_and_a_long_step_through_a_blast_is_shortened() {
    let filled = gap(
        "initial.0.density=0; boundary.left={type='inflow', density='min(t, 1)', temperature=1}",
    )
    .set("time={end=200, tolerance=0.01}; velocity.adapt=false")
    .run();
    assert_near(filled.history().last("mass_me"), 1.0, 1e-3);
    let drained = gap("boundary.right=vacuum; time={end=40, dt=20}; velocity.adapt=false").run();
    let history = drained.history();
    assert_eq!(history.get("time"), [0.0, 20.0, 40.0]);
    assert!((0.0..1e-3).contains(&history.last("mass_me")) && history.drift("mass_me") < 1e-13);
}

#[test]
fn steps_that_collapse_leave_the_last_good_state_and_the_reason() {
    let job = gap("domain.cells=4; velocity={points=16, max=6}; boundary.right={type='wall', velocity=[0, '0.1*sin(1/(0.70001 - t))']}")
        .set("time={end=1, tolerance=0.3}; source={rate='if(abs(t - 0.6) < 1e-3, sqrt(-t), 0)', temperature=1}");
    job.attempt()
        .assert_fails(1, &["at time 0.59", "collapsed", "last good state", "formulas in t"]);
    assert!(job.last().get("density").iter().all(|it| (it - 1.0).abs() < 0.01));
    assert!(job.output("checkpoint.h5").exists());
}

#[test]
fn a_long_march_is_told_of_it_and_a_plasma_is_refused() {
    let advice = |settings: &str| {
        let path = crate::common::repository("cases/oscillating_plate.toml");
        Job::command(&["check", path.to_str().unwrap()])
            .set(settings)
            .attempt()
            .stderr
            .contains("\"implicit\"")
    };
    assert!(
        advice("scheme={}")
            && !advice("scheme.method=penalized")
            && !advice("scheme={}; time.end=1e-7")
    );
    Job::case("ion_acoustic")
        .set("scheme={method='implicit'}")
        .attempt()
        .assert_fails(2, &["takes no field"]);
    gap("time.tolerance=0").attempt().assert_fails(2, &["time.tolerance", "from 1e-8"]);
    gap("time={end=0.1, dt=0.1, tolerance=0.01}").warns(&["time.tolerance is ignored"]);
}
