//! One step serves every Knudsen number, and relaxation works however stiff it is.

use crate::common::{Job, Table, largest, mean_error, repository, some};

const RELAXATION: &str = r#"
domain = { x = [0, 1], cells = 1 }
velocity = { dims = 2, points = 32, max = 7.5 }
collision = { model = "boltzmann", knudsen = 1 }
initial = [{ density = 1, velocity = [0.3, 0.1], temperature = [1.3, 0.7] }]
time = { end = 1, dt = 1 }
"#;

/// The stress at the end, as a share of that at the start.
fn stress_left(job: Job) -> f64 {
    let job = job.run();
    let last = job.last();
    ((last.get("pressure_xx")[0] - last.get("pressure_yy")[0]) / 0.6).abs()
}

fn shock_tube_approaches_euler(case: &str, limit: f64) {
    let exact = Table::read(&repository("tests/data/sod_euler.csv"));
    for method in ["micro-macro", "penalized"] {
        let errors = [1e2, 1.0, 1e-2, 1e-4, 1e-8].map(|knudsen| {
            let job = Job::case(case).set(&format!(
                "scheme.method={method}; collision.knudsen={knudsen:e}; output.every=1"
            ));
            mean_error(&job.run().last().get("density"), exact.get("density"))
        });
        assert!(
            errors[1..].is_sorted_by(|a, b| *b < 1.01 * a) && errors[4] < limit,
            "{method}: {errors:?}"
        );
    }
}

#[test]
#[ignore = "takes from ten seconds to a minute"]
fn the_boltzmann_shock_tube_approaches_euler() {
    shock_tube_approaches_euler("sod", 1.5e-2);
}

#[test]
#[ignore = "takes from ten seconds to a minute"]
fn the_landau_shock_tube_approaches_euler() {
    shock_tube_approaches_euler("landau_sod", 1.5e-2);
}

#[test]
fn a_stiff_relaxation_reaches_the_maxwellian() {
    for method in ["micro-macro", "penalized"] {
        for order in [1, 2] {
            let job = || {
                Job::text(RELAXATION)
                    .set(&format!("scheme.method={method}; scheme.time_order={order}"))
            };
            let boltzmann = stress_left(job().set("collision.knudsen=1e-6; time.end=60"));
            let landau = stress_left(
                job().set("collision.model=landau; collision.knudsen=1e-4; time.end=200"),
            );
            assert!(
                boltzmann < 1e-3 && landau < 1e-3,
                "{method}, order {order}: {boltzmann:e}, {landau:e}"
            );
        }
    }
}

/// Small and large boxes strain the penalty in different ways.
#[test]
fn long_stiff_runs_stay_at_equilibrium() {
    let models =
        [-3, -1, 0, 1].map(|gamma| format!("collision.model=landau; collision.gamma={gamma}"));
    for model in models.iter().map(String::as_str).chain([""]) {
        for (points, max) in some(1, [(16, 5), (32, 6), (48, 11)]) {
            for order in [1, 2] {
                let choice = format!(
                    "{model}; velocity.points={points}; velocity.max={max}; scheme.time_order={order}"
                );
                let left = stress_left(
                    Job::text(RELAXATION).set("collision.knudsen=1e-6; time.end=2000").set(&choice),
                );
                assert!(left < 1e-3, "{choice}: {left:e}");
            }
        }
    }
}

/// Under the penalty of the two-step scheme, waves would grow where collisions are weak: in the
/// corners of the box for Boltzmann, and at high speeds for Landau.
#[test]
#[ignore = "takes several seconds"]
fn sound_decays_at_second_order_between_the_regimes() {
    let sound = "domain.cells=12; time.cfl=0.4; time.end=5; output.every=5; \
                 initial.0.density=1 + 0.01*sin(2*pi*x) + 0.001*sin(6*pi*x)";
    for method in some(1, ["penalized", "micro-macro"]) {
        for gas in [
            "collision.knudsen=1e-3",
            "collision.model=landau; collision.knudsen=3e-3",
            "collision.model=landau; collision.gamma=0; collision.knudsen=1",
        ] {
            let job = Job::case("shear_wave").set(sound).set(gas);
            let job = job.set(&format!("scheme.method={method}")).run();
            let amplitude = largest(job.last().get("density").iter().map(|density| density - 1.0));
            assert!(amplitude < 5e-3, "{method}; {gas}: {amplitude}");
        }
    }
}

/// Collisions alone would allow this step, and so would transport alone.
#[test]
fn direct_refuses_a_step_that_collisions_and_transport_make_unstable_together() {
    let choice = "scheme.method=direct; scheme.reconstruction=weno5; domain.cells=48; time.cfl=0.9";
    Job::case("smooth_fluid").set(choice).attempt().assert_fails(2, &["unstable", "penalized"]);
}

#[test]
fn entropy_falls_in_every_step() {
    for model in ["boltzmann", "landau"] {
        for method in ["micro-macro", "penalized", "direct"] {
            let job = Job::text(RELAXATION).set(&format!(
                "collision.model={model}; scheme.method={method}; time.end=40; time.dt=0.02"
            ));
            let history = job.run().history();
            let entropy = history.get("entropy");
            let rise = largest(entropy.windows(2).map(|pair| (pair[1] - pair[0]).max(0.0)));
            // The Maxwellian's entropy is lower by -ln(1.3 * 0.7)/2.
            let fall = entropy[0] - history.last("entropy");
            assert!(
                rise < 1e-8 && (fall + 0.5 * 0.91_f64.ln()).abs() < 2e-5,
                "{model}, {method}: {rise:e}, {fall}"
            );
        }
    }
}
