//! The curvilinear velocity sets that the program chooses, and the rays that it traces.

use std::f64::consts::TAU;

use crate::common::gmsh::{Cells, Mesh};
use crate::common::{Job, largest, max_error};

#[test]
fn a_tilted_slit_has_clausings_transmission() {
    let share =
        Job::fault("tilted_slit").run_quietly().history().last("right_mass_flow") * TAU.sqrt();
    assert!((share / 0.240557 - 1.0).abs() < 0.01, "{share}");
}

#[test]
#[ignore = "takes several seconds"]
fn a_jet_has_the_density_of_the_angle_that_its_slit_subtends() {
    let job = || Job::fault("jet_breaks_into_rays").set("domain={x=[0, 8], y=[0, 4], cells=32}");
    let serial = job().run_quietly();
    let gas = serial.last();
    let cells = gas.centres(2).into_iter().zip(gas.get("density")).filter(|([x, ..], _)| *x > 1.0);
    let errors = cells.map(|([x, y, _], density)| {
        density * TAU / ((y + 0.125).atan2(x) - (y - 0.125).atan2(x)) - 1.0
    });
    assert!(largest(errors) < 0.03);
    let coarse = || job().set("domain.cells=[4, 32]");
    coarse().run().assert_identical(&coarse().ranks(3).run());
}

/// With a mirror, whose images the gradients read at any angle.
#[test]
fn turning_a_device_changes_no_load() {
    let square = Mesh::new(2, Cells::Mixed, 5);
    for knudsen in [1.0, 1e-3] {
        let [plain, turned] = [0.0, 0.4_f64].map(|angle| {
            let (sin, cos) = angle.sin_cos();
            let mesh = square.moved(|[x, y, z]| [cos * x - sin * y, sin * x + cos * y, z]);
            let job = mesh.job("'wall'").set(&format!(
                "velocity={{}}; time={{}}; scheme.method=steady; collision.knudsen={knudsen}; \
                 initial={{density=1, temperature=1}}; boundary.bottom=specular; \
                 boundary.left={{type='wall', temperature=1.3}}"
            ));
            let history = job.run().history();
            ["left", "right", "top"].map(|side| history.last(&format!("{side}_heat_flow")))
        });
        assert!(max_error(&plain, &turned) < 1e-5 * largest(plain), "{plain:?}, {turned:?}");
    }
}

#[test]
#[ignore = "takes several seconds"]
fn a_satellite_has_the_drag_of_free_molecules() {
    let job = Job::case("satellite").set("steady.tolerance=1e-3").run_quietly();
    let force = |axis: &str| job.history().last(&format!("body_force_{axis}"));
    let drag = 5359.0 * force("x") + 3094.0 * force("y");
    assert!(
        job.stdout().contains("about the stream") && (drag / 2.938 - 1.0).abs() < 0.01,
        "{drag}"
    );
}

#[test]
fn a_polar_set_marches_as_a_fine_box_does_and_writes_f_on_its_axes() {
    let models = [
        "collision.model=shakhov; species=[{name='a', mass=1}, {name='b', mass=2}]; initial.0.fractions={a=0.5, b=0.5}",
        "collision.model=boltzmann",
    ];
    for (model, suffix) in models.into_iter().zip(["_a", ""]) {
        let job = |set: &str| {
            let job = Mesh::new(2, Cells::Grid, 3).job("'specular'").set(model);
            job.set(&format!("velocity={{dims=2, {set}}}; time.end=0.1; output.distribution=true"))
                .run()
        };
        let [polar, even] = ["set='polar'", "points=32, max=7"].map(job);
        for field in ["density", "velocity_x", "temperature"] {
            let [ours, theirs, first] =
                [polar.last(), even.last(), even.snapshots().remove(0)].map(|it| it.get(field));
            assert!(
                max_error(&ours, &theirs) < 0.03 * max_error(&theirs, &first),
                "{model}: {field}"
            );
        }
        let get = |name: &str| polar.last().get(&format!("{name}{suffix}"));
        let (vx, vy, f) = (get("vx"), get("vy"), get("distribution"));
        let volume = (vx[1] - vx[0]) * (vy[1] - vy[0]);
        let sums: Vec<_> =
            f.chunks(vx.len() * vy.len()).map(|f| volume * f.iter().sum::<f64>()).collect();
        assert!(max_error(&sums, &get("density")) < 1e-3, "{model}");
    }
}
