//! One result, however the case is laid out, shared among ranks or interrupted.

use std::fs;

use super::{MICRO_MACRO, flows};
use crate::common::{Job, max_error, some};

#[test]
fn a_run_restarted_on_other_ranks_has_the_same_bits() {
    let orders = [1, 2, 2, 1, 2];
    for (flow, order) in some(2, flows().iter().zip(orders)) {
        let job = |end: f64| {
            flow().set(MICRO_MACRO).set(&format!(
                "scheme.time_order={order}; time.dt=1e-3; output.every=0.005; time.end={end}"
            ))
        };
        let (first, mut second) = (job(0.005).ranks(3).run(), job(0.01).args(&["--restart"]));
        second.home = first.home;
        job(0.01).run().assert_identical(&second.threads(2).run());
    }
}

#[test]
fn a_line_laid_along_x_or_y_gives_the_result_of_the_line() {
    let laid = |domain: &str, along: &str| {
        let case = format!(
            "domain = {{ {domain} }}
             velocity = {{ dims = 2, points = 16, max = 6, storage = 'whole' }}
             collision = {{ model = 'shakhov', knudsen = '10^(-3 - 3*cos(2*pi*{along}))' }}
             initial = {{ density = '2 + sin(2*pi*{along})', temperature = '1 + cos(2*pi*{along})/4' }}
             time = {{ end = 0.03, dt = 1e-3 }}"
        );
        Job::text(&case).set(MICRO_MACRO)
    };
    for scheme in ["scheme.time_order=1", "scheme.time_order=2; scheme.reconstruction=weno5"] {
        let temperatures = |job: Job| job.set(scheme).run().last().get("temperature");
        let line = || laid("x = [0, 1], cells = 24", "x");
        let collocated = temperatures(line().set("scheme.staggered=false"));
        let along_x = temperatures(laid("x = [0, 1], y = [0, 1], cells = [24, 3]", "x"));
        let along_y = temperatures(laid("x = [0, 1], y = [0, 1], cells = [3, 24]", "y"));
        let along_x: Vec<f64> = along_x.into_iter().step_by(3).collect();
        assert!(max_error(&along_x, &collocated) < 1e-13);
        assert!(max_error(&along_y[..24], &collocated) < 1e-13);
        let gap = max_error(&temperatures(line()), &collocated);
        assert!((1e-8..1e-2).contains(&gap), "{gap:e}");
    }
}

#[test]
fn it_is_the_default_only_where_it_is_staggered() {
    for flow in flows() {
        let case = fs::read_to_string(flow().set("time.end=1e-3").run().output("case.toml"));
        assert!(case.unwrap().contains("method = \"penalized\""));
    }
    let job = flows()[0]().set(MICRO_MACRO).set("scheme.staggered=true; time.end=1e-3");
    let outcome = job.attempt();
    let said = outcome.stdout + &outcome.stderr;
    assert!(outcome.status == Some(0) && said.contains("scheme.staggered is ignored"), "{said}");
}
