//! The Boltzmann kernel in long and in small velocity boxes, and the warning that measures it.

use crate::common::{Job, some};

const BEAM: &str = "fast_beam_never_collides";

const STRAINED: &str = r#"
domain = { x = [0, 1], cells = 1 }
velocity = { dims = 2, points = 32, max = 5 }
collision = { model = "boltzmann", knudsen = 1 }
initial = [{ density = 1, temperature = [1.02, 0.98] }]
time = { end = 0.1, dt = 0.01 }
"#;

/// What is left of `pressure_xx - pressure_yy`.
fn stress_left(job: &Job) -> f64 {
    let [first, last] = [&job.snapshots()[0], &job.last()]
        .map(|snapshot| snapshot.get("pressure_xx")[0] - snapshot.get("pressure_yy")[0]);
    last / first
}

/// The rate of relaxation over that of Maxwell molecules, which is 1/2.
fn rate_ratio(job: &Job) -> f64 {
    -2.0 * stress_left(job).ln() / job.last().time()
}

/// The warning of the measured operator.
fn warning(job: &Job) -> Option<String> {
    let outcome = job.attempt();
    assert_eq!(outcome.status, Some(0), "{outcome:?}");
    outcome.stderr.lines().find(|line| line.contains("on this velocity grid")).map(String::from)
}

fn percentage(warning: &str) -> f64 {
    warning.split("% too").next().unwrap().rsplit(' ').next().unwrap().parse().unwrap()
}

/// The settings that a warning suggests.
fn remedy(warning: &str) -> String {
    let advice = warning.rsplit("; ").next().unwrap().split(" brings").next().unwrap();
    advice.replace(" with ", "; ").replace(" = ", "=")
}

#[test]
fn a_fast_beam_collides_in_a_long_box() {
    let job = Job::fault(BEAM);
    assert_eq!(warning(&job), None);
    let left = stress_left(&job);
    println!("{left}");
    assert!((left / (-1.0_f64).exp() - 1.0).abs() < 0.03, "{left}");
}

#[test]
fn any_axis_may_be_the_long_one_and_mass_is_kept() {
    for (dims, points, max, velocity) in [
        (2, "[24, 48]", "[7, 14]", "[0, 7]"),
        (3, "[32, 16, 16]", "[13, 7, 7]", "[6, 0, 0]"),
        (3, "[16, 32, 16]", "[7, 13, 7]", "[0, 6, 0]"),
    ] {
        let job = Job::fault(BEAM).set(&format!(
            "velocity.dims={dims}; velocity.points={points}; velocity.max={max}; \
             initial.1.velocity={velocity}; collision.conserve=false; scheme.method=direct; \
             time.end=0.4; time.dt=0.2"
        ));
        assert_eq!(warning(&job), None);
        let (ratio, drift) = (rate_ratio(&job), job.history().drift("mass_mf"));
        println!("{points}: {ratio}, {drift:e}");
        assert!((ratio - 1.0).abs() < 0.02 && drift < 1e-12, "{points}: {ratio}, {drift:e}");
    }
}

#[test]
fn the_warning_gives_the_error_and_a_grid_that_does() {
    let beam = "initial.1.velocity=[8, 0]; velocity.max=[13, 5]; velocity.points=[48, 16]";
    let cases: [fn() -> Job; 2] = [|| Job::text(STRAINED), || Job::fault(BEAM)];
    for (case, settings) in
        some(2, [(cases[0], ""), (cases[1], beam), (cases[0], "velocity.points=400")])
    {
        let job = || case().set(settings).set("scheme.method=direct; time.end=0.02");
        let (small, text) = (job(), warning(&job()).expect(settings));
        let (error, said) = (100.0 * (1.0 - rate_ratio(&small.run())), percentage(&text));
        println!("{error}: {text}");
        assert!((said / error - 1.0).abs() < 0.2, "{error}: {text}");
        let mended = job().set(&remedy(&text));
        assert_eq!(warning(&mended), None);
        assert!((rate_ratio(&mended) - 1.0).abs() < 0.01, "{text}");
    }
}

#[test]
fn walls_inflows_formulas_and_other_kernels_are_measured() {
    let ample =
        "velocity.max=7; domain.cells=4; time.end=0.01; time.dt=0.005; scheme.method=penalized";
    let job = |settings: &str| Job::text(STRAINED).set(ample).set(settings);
    assert_eq!(warning(&job("")), None);
    let hot = "boundary.left=wall; boundary.right={ type = 'wall', temperature = 2 }";
    let beams = "exp(-vy^2/2) * (exp(-(vx - 4)^2/2) + exp(-(vx + 4)^2/2))";
    for (settings, part) in [
        (hot, "temperature 2 "),
        (
            "boundary.right=outflow; velocity.max=9; initial.0.velocity=[-4, 0]; \
             boundary.left={ type = 'inflow', density = 0.01, velocity = [4, 0], temperature = 1 }",
            "beams of relative speed 8 ",
        ),
        (&format!("velocity.max=9; initial=[{{ distribution = '{beams}' }}]"), "viscosity|beams"),
        (
            &format!(
                "velocity.max=9; collision.model=landau; collision.knudsen=100; initial=[{{ distribution = '{beams}' }}]"
            ),
            "beams",
        ),
        (
            "velocity.dims=3; velocity.points=16; velocity.max=[7, 7, 5.9]; \
             collision.kernel=hard-sphere; initial.0.temperature=1",
            "viscosity",
        ),
    ] {
        let text = warning(&job(settings)).expect(settings);
        assert!(part.split('|').any(|part| text.contains(part)), "{text}");
    }
    assert_eq!(warning(&job(hot).ranks(2)), warning(&job(hot)));
}

#[test]
fn direct_has_one_order_in_time() {
    for model in ["boltzmann", "landau"] {
        let [first, second] = [1, 2].map(|order| {
            let settings = format!("collision.model={model}; scheme.time_order={order}");
            Job::text(STRAINED).set("scheme.method=direct; time.dt=0.002").set(&settings).run()
        });
        first.assert_identical(&second);
    }
}

/// In a small box, where the floor on the loss frequency acts on most gas.
#[test]
fn second_order_keeps_the_mass_and_the_viscosity() {
    let job = |method: &str| {
        let settings =
            "velocity.max=5.5; collision.conserve=false; scheme.time_order=2; time.end=1";
        Job::text(STRAINED).set(settings).set(&format!("scheme.method={method}")).run()
    };
    let direct = job("direct");
    for method in ["micro-macro", "penalized"] {
        let job = job(method);
        let (shift, drift) =
            (rate_ratio(&job) / rate_ratio(&direct), job.history().drift("mass_mf"));
        println!("{method}: {shift}, {drift:e}");
        assert!((shift - 1.0).abs() < 2e-3 && drift < 1e-12, "{method}: {shift}, {drift:e}");
    }
}

#[test]
fn check_measures_the_largest_grids() {
    for dims in [2, 3] {
        let job = Job::command(&["check", "input.toml"]);
        std::fs::write(job.home.path().join("input.toml"), STRAINED).unwrap();
        let job = job
            .set(&format!("velocity.dims={dims}; velocity.points=2048; initial.0.temperature=1"));
        assert!(warning(&job).is_some_and(|text| percentage(&text) > 5.0));
    }
}
