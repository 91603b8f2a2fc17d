//! Axial symmetry.

use std::f64::consts::{PI, SQRT_2};

use crate::common::gmsh::{Cells, Mesh};
use crate::common::{Job, assert_near, largest, max_error, some};

const CAN: &str = r#"
domain = { x = [0, 1], y = [0, 1], cells = 4, axisymmetric = true }
collision = { model = "shakhov", knudsen = 0.1 }
initial = { density = "1 + 0.3*sin(3*x)*cos(2*y)", velocity = ["0.2*y", "0.2*x*y", "0.5*y"], temperature = 1 }
boundary = { default = "specular" }
time = { end = 0.03 }
"#;

/// A slice of an endless tube.
const TUBE: &str = r#"
domain = { x = [0, 1], y = [0, 1], cells = [1, 24], axisymmetric = true }
collision = { model = "shakhov", knudsen = 1e-4, omega = 0 }
initial = { density = 1, temperature = 1 }
boundary = { top = "wall" }
scheme = { method = "steady" }
"#;

const TURNING: &str = "{type='wall', velocity=[0, 0, 0.1]}";

/// The same gas in a square of irregular cells.
fn meshed() -> Job {
    let job = Job::text(CAN).set("domain={mesh='mesh.msh', axisymmetric=true}");
    std::fs::write(job.path("mesh.msh"), Mesh::new(2, Cells::Mixed, 4).bytes).unwrap();
    job
}

#[test]
fn marching_conserves_mass_both_momenta_and_energy() {
    let variants = [
        "boundary.top={type='wall', temperature=1.2, velocity=[0.1, 0, -0.2]}",
        "scheme.method=direct; force.acceleration=[0.3, '-0.2*y', '0.1*y']",
        "initial.0.density=if(x + y < 0.6, 1, 0); boundary.default=vacuum; time.end=0.01",
        "scheme.method=micro-macro; species=[{name='a', mass=1}, {name='b', mass=3, rotational_dof=2}]; \
         initial.0.fractions={a=0.5, b=0.5}",
        "collision.model=boltzmann; time.end=0.005",
    ];
    for (number, settings) in variants.into_iter().enumerate() {
        let job = if number % 2 == 0 { meshed() } else { Job::text(CAN) }.set(settings).run();
        let history = job.history();
        for total in ["mass", "momentum_x", "angular_momentum", "energy"] {
            for drift in ["me", "mf"].map(|of| history.drift(&format!("{total}_{of}"))) {
                assert!(drift < 1e-12, "{settings}: {total} drifts by {drift}");
            }
        }
        let swirls = [&job.snapshots()[0], &job.last()].map(|it| it.get("velocity_z"));
        assert!(max_error(&swirls[0], &swirls[1]) > 1e-4, "{settings}");
    }
}

#[test]
fn a_gas_at_rest_stays_at_rest_and_fills_the_whole_revolution() {
    let job = meshed().set("initial={density=1, temperature=1}; boundary.default=specular").run();
    assert!(largest(job.last().get("velocity_y")) < 1e-13);
    assert_near(job.last().get("volume").iter().sum(), PI, 1e-12);
}

#[test]
fn a_dense_gas_turns_rigidly_and_has_the_torque_of_navier_and_stokes() {
    let rigid = Job::text(TUBE).set(&format!("boundary.top={TURNING}")).run();
    for (speed, radius) in rigid.last().get("velocity_z").into_iter().zip(rigid.last().get("y")) {
        assert_near(speed, 0.1 * radius, 0.01);
    }
    let gap = Job::text(TUBE).set(&format!("domain.y=[1, 2]; boundary.bottom={TURNING}")).run();
    assert_near(gap.history().last("bottom_torque_x"), -4.0 * PI * 1e-4 * 0.1 * 4.0 / 3.0, 0.01);
}

/// The heat flow is that of thermal creep, by Onsager's relation. A rough derivative of the Maxwellian spoils it.
#[test]
fn a_force_drives_the_mass_and_the_heat_of_a_long_tube() {
    let job =
        Job::text(TUBE).set("collision.knudsen=1/sqrt(2); force.acceleration=[1e-4, 0]").run();
    let (gas, scale) = (job.last(), SQRT_2 / (PI * 1e-4));
    let heat = gas.get("heat_flux_x").into_iter().zip(gas.get("volume")).map(|(q, size)| q * size);
    assert_near(scale * job.history().last("momentum_x_me"), 1.4764, 0.01);
    assert_near(-scale * heat.sum::<f64>(), 0.3967, 0.01);
}

#[test]
fn a_short_tube_has_clausings_transmission_and_a_slow_sphere_its_drag() {
    let tube = Job::case("tube_axisymmetric").set("domain.cells=8").run_quietly();
    assert_near(tube.history().last("right_mass_flow") / (0.5 * PI).sqrt(), 0.671984, 0.005);
    let sphere = Job::case("sphere_axisymmetric").set(
        "collision={model='none'}; boundary.farfield.velocity=[1e-3, 0]; steady.tolerance=1e-3",
    );
    assert_near(sphere.run().history().last("body_force_x"), 13.1653 * 0.25e-3 / SQRT_2, 0.01);
}

#[test]
#[ignore = "takes several seconds"]
fn ranks_and_restarts_keep_the_bits() {
    let steady = format!("scheme.method=steady; time={{}}; boundary.top={TURNING}");
    for settings in some(2, [&steady, "output.distribution=true"]) {
        let job = || meshed().set(settings);
        job().run().assert_identical(&job().ranks(3).run());
    }
    let job = || meshed().set("output.every=0.015").args(&["--restart"]);
    job().run().assert_identical(&job().set("time.end=0.015").run().set("time.end=0.03").run());
}

#[test]
fn what_breaks_the_symmetry_is_refused() {
    let stream = "boundary.left={type='inflow', density=1, temperature=1, velocity=[1, 0.2]}";
    for (settings, parts) in [
        ("domain.y=[-1, 1]", ["domain.y", "below the axis"]),
        (stream, ["boundary.left.velocity", "x = 0, y = 0"]),
        ("boundary.left={type='wall', velocity=[0, 0, 0.1]}", ["boundary.left.velocity", "swirl"]),
        ("force.acceleration=[0, -1]", ["force", "radial"]),
        ("velocity.set=polar", ["velocity.set", "cylindrical"]),
    ] {
        Job::text(CAN).set(settings).attempt().assert_fails(2, &parts);
    }
    let lowered = Mesh::new(2, Cells::Grid, 2).moved(|[x, y, z]| [x, y - 0.5, z]);
    let job = lowered.job("'wall'").set("domain.axisymmetric=true; velocity={}");
    job.attempt().assert_fails(2, &["below the axis", "(0, -0.5)"]);
}
