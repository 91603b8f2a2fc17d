//! Kinetic electrons between electrodes.

use super::{assert_conserves, assert_reproducible};
use crate::common::{Job, assert_near, largest, some};

fn assert_positive(job: &Job) {
    for snapshot in job.snapshots() {
        for field in ["density_e", "density_p", "temperature_e", "temperature_p"] {
            assert!(snapshot.get(field).iter().all(|&value| value >= 0.0), "{field}");
        }
    }
    assert!(largest(job.history().get("gauss_residual").iter().copied()) < 1e-12);
}

#[test]
fn a_wall_leaves_far_plasma_alone_in_cells_of_any_width() {
    for (length, method) in [(200, "direct"), (2000, "direct"), (200, "penalized")] {
        let job = Job::fault("sheath_cools_far_plasma")
            .set(&format!("domain.x=[0, {length}]; scheme.method={method}"))
            .run();
        let far = largest(job.last().get("temperature_e")[..10].iter().map(|it| it - 1.0));
        assert!(far < 1e-6, "{length}, {method}: {far}");
        assert_conserves(&job);
    }
}

#[test]
fn a_coarse_periodic_plasma_stays_quiet_beyond_a_disturbance() {
    let job = Job::text(
        "domain = { x = [0, 960], cells = 96 }
        velocity = { dims = 1 }
        collision = { model = 'none' }
        field = {}
        initial = { density = 1, velocity = '4*(x - 480)/20*exp(-((x - 480)/20)^2)', temperature = 1 }
        time = { end = 10 }",
    )
    .run();
    assert!(largest(job.last().get("temperature")[..10].iter().map(|it| it - 1.0)) < 1e-7);
    assert!(largest(job.history().get("momentum_x_me").iter().copied()) < 1e-10);
    assert_conserves(&job);
}

#[test]
#[ignore = "takes several seconds"]
fn a_diode_has_langmuirs_current_and_a_cold_beam() {
    let job = Job::fault("diode_beam_too_hot").run_quietly();
    assert_near(job.history().last("right_current"), -0.48054, 0.005);
    assert_near(job.last().get("temperature_e")[63], 0.038, 0.15);
    assert_eq!(job.history().last("right_potential"), 10.0);
    assert_conserves(&job);
    for name in some(0, ["diode_breaks"]) {
        assert_near(Job::fault(name).run().history().last("right_current"), -3.4236, 0.01);
    }
}

#[test]
fn biased_and_oscillating_electrodes_keep_the_plasma_positive() {
    let violent =
        ["boundary.right.potential=-500; time.end=0.5", "boundary.right.potential=100; time.end=1"];
    let jobs = violent.map(|bias| Job::fault("rf_electrode_breaks").set(bias));
    let whole = [Job::fault("rf_electrode_breaks"), Job::fault("biased_wall")];
    for job in some(3, jobs.into_iter().chain(whole)).map(Job::run) {
        assert_positive(&job);
        assert_conserves(&job);
    }
}

#[test]
fn without_a_circuit_only_the_walls_take_energy() {
    let job = Job::fault("sheath_cools_far_plasma")
        .set("domain={x=[0, 20], cells=40}; time={end=5, dt=0.005}")
        .run();
    let history = job.history();
    let taken = 0.005 * history.get("right_heat_flow")[1..].iter().sum::<f64>();
    assert_near(history.last("energy_supplied"), -taken, 0.005);
}

#[test]
#[ignore = "takes several seconds"]
fn every_method_conserves_and_has_the_same_bits_on_any_ranks() {
    let methods = ["method='direct'", "time_order=2", "method='micro-macro'", "time_order=1"];
    for method in some(2, methods) {
        let settings = format!(
            "domain.cells=12; velocity={{points=48, max={{e=6.5, p=0.4}}}}; scheme={{{method}}}; collision={{model='bgk', knudsen=3}}; \
             source={{species='e', rate='0.01*x', temperature=1}}"
        );
        assert_reproducible(|| Job::fault("rf_electrode_breaks").set(&settings), 0.5);
    }
}

#[test]
fn a_mesh_that_is_too_coarse_for_its_sheath_is_named() {
    let job = Job::fault("sheath_cools_far_plasma").set("domain.cells=20; time.end=5");
    job.warns(&["too coarse for the sheath", "10.0 Debye lengths", "domain.cells"]);
}

#[test]
fn cold_ions_that_the_grid_heats_are_named() {
    let cold = "initial.0.temperature={e=1, p=0.03}; boundary.right.potential=-180; time.end=3";
    let job =
        Job::fault("rf_electrode_breaks").set(cold).set("domain.cells=24; species.1.mass=25").run();
    assert!(
        job.stderr().contains("of p across a velocity grid that is too coarse"),
        "{}",
        job.stderr()
    );
}
