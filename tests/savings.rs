//! Single precision, halved axes and reduced ones, against double precision on the whole grid.

use std::fs;

use crate::common::live::read;
use crate::common::{Job, largest, max_error};

const PLATES: &str = r#"
domain = { x = [0, 1], cells = 6 }
velocity = { dims = 3, points = 16, max = 6.5 }
collision = { model = "bgk", knudsen = 0.3 }
initial = [{ density = 1, temperature = 1 }]
boundary = { left = { type = "wall" }, right = { type = "wall", temperature = 1.1 } }
scheme = { method = "penalized", time_order = 2, reconstruction = "linear" }
time = { end = 0.125, dt = 0.0078125 }
"#;

const PLAIN: &str = "collision.precision=double; velocity.storage=whole";
const SPHERES: &str = "collision.model=boltzmann; collision.kernel=hard-sphere";
const SHEAR: &str = "boundary.right.velocity=[0, 0.2]";
const STEADY: &str = "scheme={method='steady'}; steady.tolerance=1e-10";
const WAVE: &str = "boundary={}; scheme={method='micro-macro', time_order=2, reconstruction='upwind'}; \
    initial.0.density=1+0.3*sin(2*pi*x); initial.0.velocity=[0.2]";
const SINGLE: &str = ", collisions in single precision";
const MOMENTS: [&str; 6] =
    ["density", "velocity_x", "temperature", "pressure_xx", "pressure_yy", "heat_flux_x"];
const SHEARED: [&str; 3] = ["velocity_y", "pressure_xy", "heat_flux_y"];

fn plates(settings: &[&str]) -> Job {
    Job::text(PLATES).set(&settings.join(";"))
}

fn one_step(settings: &[&str]) -> Job {
    plates(settings).set("time.end=1e-3").run()
}

fn header(job: &Job, name: &str) -> String {
    let told = fs::read_to_string(job.home.path().join("stdout.log")).unwrap();
    told.lines().find(|line| line.starts_with(&format!("  {name} "))).unwrap().into()
}

/// What the header says that a cell does not hold.
fn savings(job: &Job) -> String {
    let line = header(job, "grid");
    let rest = line.split_once("velocities (").map_or(")", |(_, rest)| rest);
    rest.split_once(')').unwrap().0.into()
}

fn assert_agree(job: &Job, plain: &Job, fields: &[&str], share: f64) {
    for field in fields {
        let (found, expected) = (job.last().get(field), plain.last().get(field));
        let variation = largest(expected.iter().map(|value| value - expected[0]));
        let error = max_error(&found, &expected) / variation;
        assert!(error < share, "{field} is off by {error:e} in {}", header(job, "model"));
    }
}

/// The default run, which must have these savings, and the plain one.
fn pair(settings: &[&str], expected: &str) -> [Job; 2] {
    let [job, plain] = ["", PLAIN].map(|more| plates(settings).set(more).run());
    assert_eq!([savings(&job), savings(&plain)], [expected, ""], "{settings:?}");
    assert!(!header(&plain, "model").contains("single"));
    [job, plain]
}

#[test]
fn couette_flow_of_hard_spheres_is_that_of_double_precision_at_any_wall_speed() {
    for (speed, others) in [(0.3, &MOMENTS[..]), (1e-6, &[])] {
        let wall = format!("boundary.right={{type='wall', velocity=[0, {speed}]}}");
        let [job, plain] = pair(&[SPHERES, &wall], "vz mirrored");
        assert!(header(&job, "model").ends_with(SINGLE));
        // In the slow flow, the other moments are of second order, and vary by little more than rounding.
        assert_agree(&job, &plain, &[&SHEARED, others].concat(), 1e-5);
        assert_ne!(job.last().get("pressure_xy"), plain.last().get("pressure_xy"));
        for total in ["mass_mf", "momentum_y_mf", "energy_mf"] {
            assert!(job.history().drift(total) < 1e-14, "{total}");
        }
    }
}

#[test]
fn landau_collisions_are_those_of_double_precision() {
    let landau = "collision.model=landau; velocity.dims=2; velocity.points=24";
    let [job, plain] = pair(&[WAVE, landau], "vy mirrored");
    assert!(header(&job, "model").ends_with(SINGLE));
    assert_agree(&job, &plain, &MOMENTS, 1e-5);
}

#[test]
fn the_steady_method_ends_in_double_precision() {
    let [job, plain] =
        pair(&[STEADY, SHEAR, "collision.model=boltzmann; domain.cells=4"], "vz mirrored");
    assert!(header(&job, "model").ends_with(&format!("{SINGLE} at first")));
    assert_agree(&job, &plain, &["temperature", "velocity_y", "heat_flux_x"], 1e-8);
}

#[test]
fn double_precision_is_taken_where_single_would_show() {
    let relaxing = "boundary={}; initial.0.temperature=[0.9, 1.1]";
    let cases = [
        ("", true),
        ("time.steady=1e-4", true),
        ("time.steady=1e-6", false),
        ("time.steady=1e-6; collision.precision=single", true),
        ("collision.conserve=false", false),
        ("scheme.method=direct", false),
        (relaxing, false),
    ];
    for (settings, is_single) in cases {
        let job = one_step(&["collision.model=boltzmann; velocity.dims=2", settings]);
        assert_eq!(header(&job, "model").ends_with(SINGLE), is_single, "{settings}");
    }
}

#[test]
fn reduced_distributions_give_the_moments_of_the_whole_grid() {
    let (both, last) = ("vy and vz reduced", "vz reduced");
    let cases: [(&[&str], _, _); 6] = [
        (&[WAVE], both, 1e-11),
        (&["collision.model=es-bgk", SHEAR], last, 1e-11),
        (&["collision.model=shakhov; scheme.reconstruction=upwind"], both, 1e-11),
        (&[STEADY, SHEAR], last, 1e-7),
        (&[STEADY, "collision.model=es-bgk; velocity.dims=2"], "vy reduced", 1e-7),
        (&[STEADY, SHEAR, "collision.model=shakhov"], last, 1e-7),
    ];
    for (settings, expected, share) in cases {
        let [job, plain] = pair(settings, expected);
        assert_agree(&job, &plain, &MOMENTS, share);
        if settings.contains(&SHEAR) {
            assert_agree(&job, &plain, &["velocity_y", "heat_flux_y", "pressure_zz"], share);
        }
    }
}

#[test]
fn an_axis_is_whole_if_anything_may_break_its_symmetry() {
    let formula = |factor: &str| {
        format!("initial=[{{distribution='({factor}) * exp(-(vx^2 + vy^2 + vz^2)/2)/16'}}]")
    };
    let inflow = "boundary.left={type='inflow', density=1, temperature=1, velocity=[0, 0.1, 0.1]}";
    let cases = [
        ("boundary.right.velocity=[0, 0, '0.1*t']", "vy mirrored", "velocity_z"),
        (inflow, "", "velocity_z"),
        ("force.acceleration=[0, 'x']", "vz reduced", "velocity_y"),
        ("initial.0.velocity=[0, 'if(x > 0.9, 0.1, 0)']", "vz reduced", "velocity_y"),
        (&formula("1 + 0.1*cos(vy)*sin(vz)"), "vy mirrored", "velocity_z"),
        // This has no mean velocity, and is even under both reflections at once.
        (&formula("1 + 0.1*tanh(vy*vz)"), "", "pressure_yz"),
        (&formula("1 + 0.1*abs(vy)*vz^2"), "vy and vz reduced", "density"),
    ];
    for (settings, expected, field) in cases {
        let job = plates(&[settings, "time.end=0.02"]).run();
        assert_eq!(savings(&job), expected, "{settings}");
        assert!(largest(job.last().get(field)) > 1e-6, "{settings}");
    }
}

#[test]
fn the_distribution_is_written_whole() {
    let [job, plain] = pair(&["output.distribution=true"], "vy and vz mirrored");
    let [found, expected] = [&job, &plain].map(|job| job.last().get("distribution"));
    assert_eq!(found.len(), 6 * 16 * 16 * 16);
    assert!(max_error(&found, &expected) < 1e-14);
    assert_eq!(job.last().get("vz"), plain.last().get("vz"));
}

#[test]
fn checkpoints_hold_less_and_restart_exactly_on_other_ranks() {
    let sizes = [("whole", 1), ("half", 2), ("reduced", 3)].map(|(storage, ranks)| {
        let storage = format!("velocity.storage={storage}");
        let job = || plates(&["collision.model=shakhov; output.every=0.0625", SHEAR, &storage]);
        let (unbroken, first) = (job().run(), job().set("time.end=0.0625").run());
        let resumed = first.set("time.end=0.125").args(&["--restart"]).ranks(ranks).run();
        unbroken.assert_identical(&resumed);
        assert!(read(&unbroken, "checkpoint.h5") == read(&resumed, "checkpoint.h5"), "{storage}");
        read(&resumed, "checkpoint.h5").len() as f64
    });
    assert!(sizes[1] < 0.55 * sizes[0] && sizes[2] < 0.2 * sizes[0], "{sizes:?}");
}

#[test]
fn single_precision_has_the_same_bits_on_any_ranks_and_threads_and_after_a_restart() {
    let job = || plates(&[SPHERES, SHEAR, "domain.cells=2; output.every=0.0625"]);
    let alone = job().run();
    assert!(header(&alone, "model").ends_with(SINGLE));
    alone.assert_identical(&job().threads(5).run());
    let first = job().set("time.end=0.0625").ranks(2).threads(2).run();
    alone.assert_identical(&first.set("time.end=0.125").args(&["--restart"]).ranks(1).run());
}

#[test]
fn a_restart_keeps_the_layout_of_its_checkpoint() {
    let restart = |job: Job, more: &str| job.set("time.end=2e-3").set(more).args(&["--restart"]);
    let halved = restart(one_step(&["output.distribution=true"]), "output.distribution=false");
    assert_eq!(savings(&halved.run()), "vy and vz mirrored");

    let reduced = restart(one_step(&[]), "output.distribution=true");
    let reduced = reduced.warns(&["Gaussian", "output.distribution"]);
    assert_eq!(savings(&reduced), "vy and vz reduced");
    let (f, density) = (reduced.last().get("distribution"), reduced.last().get("density"));
    let mass = |f: &[f64]| f.iter().sum::<f64>() * (13.0f64 / 16.0).powi(3);
    assert!(max_error(&f.chunks(16 * 16 * 16).map(mass).collect::<Vec<_>>(), &density) < 1e-13);
}

#[test]
fn a_restart_that_would_break_the_symmetry_or_change_the_layout_is_refused() {
    for (change, key) in
        [(SHEAR, "boundary.right.velocity"), ("velocity.storage=whole", "velocity.storage")]
    {
        let job = one_step(&[]).set(change).args(&["--restart"]);
        let before = read(&job, "checkpoint.h5");
        job.attempt().assert_fails(2, &["cannot restart", key]);
        assert!(read(&job, "checkpoint.h5") == before);
    }
}

#[test]
fn a_reduced_checkpoint_can_start_a_flow_that_breaks_its_symmetry() {
    let first = plates(&[]).run();
    let file = format!("initial=[{{file={:?}}}]", first.output("checkpoint.h5"));
    let second = one_step(&[&file, SHEAR]);
    assert_eq!(savings(&second), "vz reduced");
    for field in MOMENTS {
        let error = max_error(&second.snapshots()[0].get(field), &first.last().get(field));
        assert!(error < 1e-6, "{field}: {error:e}");
    }
}

#[test]
fn a_checkpoint_that_misstates_its_layout_is_refused() {
    for (codes, cause) in [([0u8, 1, 1], "does not fit"), ([2, 2, 2], "velocity_storage")] {
        let first = one_step(&[]);
        let path = first.output("checkpoint.h5");
        let file = hdf5::File::open_rw(&path).unwrap();
        file.attr("velocity_storage").unwrap().write_raw(&codes).unwrap();
        file.close().unwrap();
        plates(&[&format!("initial=[{{file={path:?}}}]")]).attempt().assert_fails(2, &[cause]);
        first.args(&["--restart"]).attempt().assert_fails(1, &["is damaged"]);
    }
}

#[test]
fn bad_values_are_refused_with_the_good_ones() {
    let cases: [(_, &[&str]); 3] = [
        ("collision.precision=half", &["collision.precision", "single", "double"]),
        ("collision.precision=32", &["collision.precision"]),
        ("velocity.storage=full", &["velocity.storage", "whole", "half", "reduced"]),
    ];
    for (setting, parts) in cases {
        plates(&[setting]).attempt().assert_fails(2, parts);
    }
}
