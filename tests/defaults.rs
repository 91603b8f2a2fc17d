//! What a case gets when it names no order and no step, and what it is told when it does.

use std::f64::consts::TAU;
use std::fs;

use crate::common::{Job, Snapshot, largest};

/// A weak sound wave that runs to the right, for ten periods.
const SOUND: &str = r#"
domain = { x = [0, 1], cells = 32 }
velocity = { dims = 2, points = 16, max = 6 }
collision = { model = "bgk", knudsen = 1e-5 }
time = { end = "10/sqrt(2)" }

[[initial]]
density = "1 + 1e-4*sin(2*pi*x)"
velocity = ["sqrt(2)*1e-4*sin(2*pi*x)"]
temperature = "1 + 1e-4*sin(2*pi*x)"
"#;

fn harmonic(snapshot: &Snapshot, number: f64) -> f64 {
    let (x, density) = (snapshot.get("x"), snapshot.get("density"));
    let part = |wave: fn(f64) -> f64| {
        x.iter().zip(&density).map(|(x, rho)| wave(TAU * number * x) * rho).sum::<f64>()
    };
    2.0 * part(f64::sin).hypot(part(f64::cos)) / x.len() as f64
}

#[test]
fn a_sound_wave_neither_grows_nor_is_distorted() {
    for method in ["micro-macro", "penalized"] {
        let job = Job::text(SOUND).set(&format!("scheme.method={method}")).run_quietly();
        let damped = 1e-4 * (-1e-5 * TAU * TAU * job.last().time()).exp();
        assert!((harmonic(&job.last(), 1.0) / damped - 1.0).abs() < 3e-3, "{method}");
        assert!(harmonic(&job.last(), 3.0) < 1e-3 * damped, "{method}");
    }
}

#[test]
fn a_named_order_or_step_keeps_the_papers_scheme_and_is_warned_of() {
    for named in ["scheme.time_order=1", "time.cfl=0.6", "time.dt=3e-3"] {
        let job = Job::text(SOUND).set(named).set("time.end=2").warns(&["unstable", "sound waves"]);
        let case = fs::read_to_string(job.output("case.toml")).unwrap();
        assert!(case.contains("time_order = 1") && case.contains("\"minmod\""), "{case}");
    }
}

#[test]
fn a_restart_takes_unset_keys_from_the_checkpoint() {
    let short = || Job::text(SOUND).set("output.every=0.05; time.end=0.05");
    let named =
        "time.dt=2e-3; collision.omega=0.5; boundary.left=specular; boundary.right=specular";
    let (first, mut second) =
        (short().set(named).run(), short().set("time.end=0.1").args(&["--restart"]));
    second.home = first.home;
    short().set(named).set("time.end=0.1").run().assert_identical(&second.ranks(2).run());
}

fn stress_left(job: &Job) -> f64 {
    let stress =
        |snapshot: &Snapshot| snapshot.get("pressure_xx")[0] - snapshot.get("pressure_yy")[0];
    stress(&job.last()) / stress(&job.snapshots()[0])
}

#[test]
fn the_automatic_step_resolves_a_relaxation_that_the_run_shows() {
    let job = Job::fault("landau_step_too_long").run_quietly();
    assert!((stress_left(&job) / (-2_f64).exp() - 1.0).abs() < 0.01);
    for choice in [
        "scheme.method=penalized; initial.0.temperature=[1.0003, 0.9997]",
        "collision.model=bgk; collision.knudsen=0.0125",
        "collision.model=bgk; collision.knudsen=0.0125; scheme.method=direct",
        "collision.model=boltzmann; collision.knudsen=0.00625",
    ] {
        let job = Job::fault("landau_step_too_long").set("domain.cells=2").set(choice).run();
        assert!((stress_left(&job) / (-2_f64).exp() - 1.0).abs() < 0.015, "{choice}");
    }
    Job::fault("landau_step_too_long").set("scheme.time_order=1").warns(&["relaxation", "dt = "]);
}

#[test]
fn wall_loads_stay_right_as_the_knudsen_number_falls() {
    for knudsen in [1e-4, 1e-5] {
        let plates = || {
            Job::fault("wall_heat_is_numerical")
                .set(&format!("collision.knudsen={knudsen}; time.end=4"))
        };
        let history = plates().run_quietly().history();
        let heat = ["left", "right"]
            .map(|side| history.last(&format!("{side}_heat_flux")) / (-0.44 * knudsen) - 1.0);
        assert!(largest(heat) < 0.015, "{heat:?} at {knudsen}");

        let couette = "boundary.right={type='wall', velocity=[0, 0.01]}; initial.0={density=1, temperature=1, velocity=[0, 'x/100']}";
        let history = plates().set(couette).set("time.end=1").run_quietly().history();
        let shear = ["left", "right"]
            .map(|side| history.last(&format!("{side}_shear")) / (-0.01 * knudsen) - 1.0);
        // The gas starts without the slip at the walls, which takes a little of the shear while it spreads.
        assert!(largest(shear) < 0.008, "{shear:?} at {knudsen}");
    }
}

#[test]
fn numerical_diffusion_that_decides_a_result_is_named() {
    for choice in
        ["scheme.reconstruction=minmod", "scheme.reconstruction=upwind", "collision.knudsen=1e-8"]
    {
        Job::fault("wall_heat_is_numerical")
            .set(choice)
            .set("time.end=2")
            .warns(&["numerical diffusion", "walls"]);
    }
    let wave = || {
        Job::case("shear_wave")
            .set("collision={model='bgk', knudsen=2e-4}; velocity.points=16; velocity.max=6")
    };
    wave().set("scheme.reconstruction=minmod").ranks(2).warns(&["numerical diffusion", "decay"]);
    wave().run_quietly();
}
