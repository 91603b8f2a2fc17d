//! When a run is steady, when its velocity grid recurs, and what a jump in the Knudsen number leaves.

use crate::common::{Job, largest, max_error, repository, some};

const SCHEMES: [&str; 2] = [
    "scheme.time_order=1; scheme.reconstruction=minmod",
    "scheme.time_order=2; scheme.reconstruction=weno5",
];

/// Runs it, and asserts that it ends as steady, with no warning.
fn settled(job: Job) -> Job {
    let outcome = job.attempt();
    assert!(outcome.stdout.contains(": steady") && outcome.stderr.is_empty(), "{outcome:?}");
    job
}

fn shears(job: &Job) -> [f64; 2] {
    ["left_shear", "right_shear"].map(|column| job.history().last(column))
}

#[test]
fn a_slow_flow_has_its_shear_on_both_walls() {
    for shear in shears(&settled(Job::fault("slow_flow_stops_early"))) {
        assert!((shear / -5.9e-6 - 1.0).abs() < 0.03, "{shear}");
    }
}

/// In the steady state the two shears are equal. The second flow starts with a wave far stronger than itself.
#[test]
fn a_flow_of_any_strength_stops_at_the_same_accuracy() {
    for scheme in SCHEMES {
        for (speed, density) in [(1e-3, "1"), (1e-6, "1 + 0.1*cos(pi*x)"), (1e-9, "1")] {
            let job = Job::fault("slow_flow_stops_early").set(scheme).set(&format!(
                "domain.cells=8; time.steady=1e-3; boundary.right.velocity=[0, {speed:e}]; initial.0.density={density}"
            ));
            let [left, right] = shears(&settled(job));
            assert!((left / right - 1.0).abs() < 3e-3, "{left}, {right} with {scheme}");
        }
    }
}

/// A sound wave dies long before the heat has spread, so each moment has to count in its own units.
#[test]
fn an_si_flow_stops_at_the_same_step_in_any_gas() {
    let steps = [1e-27, 1e-23].map(|mass: f64| {
        let job = settled(Job::text(&format!(
            "units = 'si'
             domain = {{ x = [0, 1e-3], cells = 8 }}
             species = {{ name = 'A', mass = {mass:e}, diameter = 4e-10, omega = 0.8 }}
             collision = {{ model = 'bgk' }}
             initial = {{ pressure = '50 + 5*cos(pi*x/1e-3)', temperature = 300 }}
             boundary = {{ left = 'specular', right = {{ type = 'wall', temperature = 303 }} }}
             time = {{ end = 1, cfl = 0.3, steady = 1e-3 }}"
        )));
        assert!(largest(job.last().get("temperature").iter().map(|t| t - 303.0)) < 0.03);
        job.history().last("step")
    });
    assert!((steps[0] / steps[1] - 1.0).abs() < 0.02, "{steps:?}");
}

const BOX: &str = r#"
domain = { x = [0, 1], cells = 8 }
velocity = { dims = 2, points = 12, max = 6 }
collision = { model = "bgk", knudsen = 0.1 }
initial = [{ density = 1, temperature = 1 }]
time = { end = 2000, steady = 1e-3 }
"#;

#[test]
fn a_vessel_that_warms_slowly_is_not_steady_until_it_is_warm() {
    let wall = r#"{ type = "wall", temperature = 1.01, accommodation = 0.02 }"#;
    let job = Job::text(BOX).set(SCHEMES[0]).set("domain.cells=4");
    let job = settled(job.set(&format!("boundary.left=specular; boundary.right={wall}")));
    let error = largest(job.last().get("temperature").iter().map(|t| t - 1.01));
    assert!(error < 1e-3 * 0.01, "{error}");
}

#[test]
fn a_wave_stops_once_it_has_decayed() {
    for scheme in some(1, SCHEMES) {
        for (wave, field, level) in [
            (r#"velocity=[0, "1e-5*sin(2*pi*x)"]"#, "velocity_y", 0.0),
            ("density=1 + 1e-5*sin(2*pi*x)", "density", 1.0),
        ] {
            let job = Job::text(BOX).set(scheme).set("collision.knudsen=3e-3; domain.cells=16");
            // At first order the scheme decides how fast it decays, and the run says so.
            let job = job.set(&format!("initial.0.{wave}")).run();
            assert!(job.last().time() < 100.0);
            let left = largest(job.last().get(field).iter().map(|value| value - level)) / 1e-5;
            assert!((1e-5..4e-3).contains(&left), "{left} of {wave} with {scheme}");
        }
    }
}

#[test]
fn a_uniform_stream_stops_at_once() {
    let inflow = r#"{ type = "inflow", density = 1, velocity = [0.5, 0], temperature = 1 }"#;
    for sides in [String::new(), format!("boundary.left={inflow}; boundary.right={inflow}")] {
        let job = settled(Job::text(BOX).set("initial.0.velocity=[0.5, 0]").set(&sides));
        assert!(job.history().last("step") < 100.0, "{sides}");
    }
}

/// No flux shows this relaxation, which goes as `exp(-t / knudsen)`.
#[test]
fn an_isotropic_relaxation_stops_at_its_tolerance() {
    let gases =
        "initial=[{ density = 0.5, temperature = 0.6 }, { density = 0.5, temperature = 1.4 }]";
    let job = Job::text(BOX).set(gases).set("domain.cells=1; velocity.points=16; time.dt=1e-3");
    let left = (-settled(job).last().time() / 0.1).exp();
    assert!((2e-4..1e-3).contains(&left), "{left}");
}

#[test]
fn an_early_end_warns_of_the_error_left() {
    let job = Job::fault("slow_flow_stops_early").set("time.end=10");
    let warning = job.attempt().stderr;
    let told = warning.split("error left is about ").nth(1).expect(&warning);
    let told: f64 = told.split(' ').next().unwrap().parse().unwrap();
    let error = largest(shears(&job).map(|shear| shear / -5.9e-6 - 1.0));
    assert!((0.5 * error..10.0 * error).contains(&told), "{told} against {error}");
}

#[test]
fn a_tolerance_below_round_off_ends_with_a_warning() {
    let job =
        Job::fault("slow_flow_stops_early").set("domain.cells=8; time.steady=1e-18; time.end=500");
    let outcome = job.attempt();
    assert!(outcome.stderr.contains("settles no further"), "{outcome:?}");
    let [left, right] = shears(&job);
    assert!(job.last().time() < 500.0 && (left / right - 1.0).abs() < 1e-6, "{left}, {right}");
}

/// What `check` says of the recurrence.
fn recurrence(settings: &str) -> Option<String> {
    let path = repository("tests/faults/recurrence.toml");
    let outcome = Job::command(&["check", path.to_str().unwrap()]).set(settings).attempt();
    assert_eq!(outcome.status, Some(0), "{outcome:?}");
    outcome.stderr.lines().find(|line| line.contains("recurs")).map(String::from)
}

#[test]
fn a_recurrence_is_announced_with_the_points_that_avoid_it() {
    let echo = |job: &Job| {
        let history = job.history();
        let (time, energy) = (history.get("time"), history.get("field_energy"));
        largest(
            time.iter().zip(energy).filter(|(time, _)| **time > 30.0).map(|(_, e)| e / energy[0]),
        )
    };
    let coarse = Job::fault("recurrence");
    let warning = coarse.attempt().stderr;
    assert!(warning.contains("t = 33.5") && warning.contains("velocity.points = 44 "), "{warning}");
    let fine = Job::fault("recurrence").set("velocity.points=44");
    assert_eq!(fine.attempt().stderr, "");
    assert!(echo(&coarse) > 0.1 && echo(&fine) < 1e-3, "{}, {}", echo(&coarse), echo(&fine));
}

#[test]
fn the_recurrence_is_that_of_the_waves_in_the_state() {
    let mirrors = "boundary.left=specular; boundary.right=specular";
    for (settings, time) in [
        ("initial.0.density=1 + 0.01*cos(x/2) + 0.002*sin(x)", Some("16.8")),
        ("initial.0.density=1; field.background=1 + 0.01*cos(x)", Some("16.8")),
        (&format!("{mirrors}; initial.0.density=1 + 0.01*cos(x/4); time.end=70"), Some("67")),
        ("collision.model=bgk; collision.knudsen=100", Some("33.5")),
        ("collision.model=bgk; collision.knudsen=1", None),
        ("initial.0.density=1", None),
        ("time.end=25", None),
        ("boundary.left=wall; boundary.right=specular", None),
    ] {
        let warning = recurrence(settings);
        let told = warning.as_ref().and_then(|text| text.split("t = ").nth(1)?.split(':').next());
        assert_eq!(told, time, "{settings}");
    }
}

/// An oblique wave comes back when it does so along both axes: at t = 2, and not at t = 1.
#[test]
#[ignore = "takes several seconds"]
fn a_plane_recurs_along_both_axes() {
    let plane = r#"
        domain = { x = [0, 1], y = [0, 2], cells = [16, 16] }
        velocity = { dims = 2, points = 12, max = 6 }
        collision = { model = "none" }
        scheme = { time_order = 2, reconstruction = "weno5" }
        initial = [{ density = "1 + 0.01*cos(2*pi*x + pi*y)", temperature = 1.4 }]
        time = { end = 2 }
    "#;
    let job = Job::text(plane).ranks(2);
    let warning = job.attempt().stderr;
    assert!(warning.contains("t = 2:") && warning.contains("points = [30, 18]"), "{warning}");
    assert!(largest(job.last().get("density").iter().map(|density| density - 1.0)) > 0.008);
}

const JUMP: &str = r#"
domain = { x = [0, 1], cells = 240 }
velocity = { dims = 1, points = 24, max = 7 }
collision = { model = "bgk", knudsen = "if(x < 0.5, 1e-8, 100)" }
initial = [{ density = 1, temperature = "if(x < 0.5, 0.5, 1.5)" }]
boundary = { left = "specular", right = "specular" }
time = { end = 0.3 }
"#;

/// The solution depends on x/t alone, and has a plateau on either side of the jump.
#[test]
fn micro_macro_and_penalized_agree_across_a_jump_in_the_knudsen_number() {
    for order in some(1, [1, 2]) {
        for reconstruction in some(1, ["minmod", "upwind", "weno5"]) {
            let scheme =
                format!("scheme.time_order={order}; scheme.reconstruction={reconstruction}");
            let [ours, theirs] = ["micro-macro", "penalized"].map(|method| {
                let job = Job::text(JUMP).set(&scheme).set(&format!("scheme.method={method}"));
                let temperature = job.run().last().get("temperature");
                [temperature[119], temperature[124]]
            });
            assert!(max_error(&ours, &theirs) < 2e-3, "{scheme}: {ours:?} against {theirs:?}");
        }
    }
}

/// The jumps lie where the ranks meet, one of them across the periodic side.
#[test]
fn a_jump_in_the_knudsen_number_is_the_same_on_any_ranks() {
    let job = || {
        let sides = "domain.cells=12; boundary.left=periodic; boundary.right=periodic";
        Job::text(JUMP).set(SCHEMES[1]).set(sides).set("scheme.method=micro-macro")
    };
    let alone = job().run();
    assert!(alone.history().drift("energy_me") < 1e-14);
    alone.assert_identical(&job().ranks(2).run());
}

/// Release 0.1 took this flow for steady, and left its `mark` in the checkpoint.
#[test]
fn a_checkpoint_with_an_old_mark_goes_on_to_the_steady_state() {
    let source = repository("tests/data/format_1/steady");
    let job = Job::text(&std::fs::read_to_string(source.join("case.toml")).unwrap());
    std::fs::create_dir(job.output("")).unwrap();
    std::fs::copy(source.join("checkpoint.h5"), job.output("checkpoint.h5")).unwrap();
    let job = job.args(&["--restart"]);
    let told = job.attempt().stdout;
    assert!(told.contains("restarting from") && told.contains(": steady"), "{told}");
    let [left, right] = shears(&job);
    assert!((left / right - 1.0).abs() < 1e-4, "{left}, {right}");
}
