//! The kernel of Cercignani and Lampis, and evaporation.

use std::f64::consts::{SQRT_2, TAU};

use crate::common::gmsh::{Cells, Mesh};
use crate::common::{Job, assert_near, largest, max_error, some};

const PLATES: &str = r#"
domain = { x = [0, 1], cells = 24, spacing = "0.1 + x*(1 - x)" }
collision = { model = "none" }
initial = { density = 1, temperature = 1 }
scheme = { method = "steady" }

[boundary]
left = { type = "wall", tangential_accommodation = 0.5, normal_accommodation = 0.3 }
right = { type = "wall", tangential_accommodation = 0.5, normal_accommodation = 0.3 }
"#;

const LOBES: &str = "{type='wall', tangential_accommodation=0.5, normal_accommodation=0.5}";

#[test]
fn free_molecules_carry_the_shear_and_the_heat_of_the_two_accommodations() {
    let job = Job::text(PLATES)
        .set("boundary.right.velocity=[0, 1e-3]; boundary.right.temperature=1.001");
    let (history, scale) = (job.run().history(), 1e-3 / TAU.sqrt());
    assert_near(history.last("left_force_y"), scale * 0.5 / 1.5, 0.005);
    assert_near(history.last("left_heat_flow"), scale * (0.3 / 1.7 + 0.75 / 1.25), 0.005);
}

/// The channel is periodic and lies along no axis.
#[test]
fn a_tilted_channel_has_the_reference_flow() {
    let (sin, cos) = 25.0_f64.to_radians().sin_cos();
    for (delta, flow) in [(0.1, 3.9519), (10.0, 4.5649)] {
        let job = Job::text(PLATES).set(&format!(
            "domain={{mesh='mesh.msh'}}; collision={{model='shakhov', knudsen={}}}; force.acceleration=[{}, {}]; \
             boundary={{default={LOBES}, left={{type='periodic', partner='right'}}}}",
            (SQRT_2 * delta).recip(),
            1e-5 * cos,
            1e-5 * sin
        ));
        let mesh = Mesh::of("tilted", 2, "-setnumber a 25 -setnumber n 2 -setnumber m 24");
        std::fs::write(job.path("mesh.msh"), mesh.bytes).unwrap();
        assert_near(job.run().history().last("momentum_x_me") / cos * SQRT_2 * 1e5, flow, 0.01);
    }
}

#[test]
fn a_closed_vessel_stays_in_equilibrium() {
    for (dims, settings) in some(2, [(2, "velocity={}"), (2, ""), (3, "")]) {
        let job = Mesh::new(dims, Cells::Mixed, 2).bent().job(LOBES);
        let job = job.set(&format!("initial={{density=1, temperature=1}}; {settings}")).run();
        let gas = job.last();
        assert!(
            largest(gas.get("velocity_x")) < 1e-13,
            "{dims}: {}",
            largest(gas.get("velocity_x"))
        );
        for field in ["density", "temperature"] {
            assert!(max_error(&gas.get(field), &job.snapshots()[0].get(field)) < 1e-13);
        }
    }
}

#[test]
fn a_wall_evaporates_into_a_half_space() {
    let job = Job::text(PLATES).set(
        "domain={x=[0, 1000], cells=120, spacing='0.2 + x'}; collision={model='bgk', knudsen=1}; \
         boundary={left={type='wall', vapour_pressure=1}, right={type='pressure', pressure=0.6891}}",
    );
    let job = job.run();
    let gas = job.last();
    let temperature = gas.get("temperature")[90];
    assert_near(temperature, 0.9211, 0.002);
    assert_near(gas.get("velocity_x")[90] / (5.0 / 3.0 * temperature).sqrt(), 0.2, 0.01);
}

#[test]
fn a_wall_has_one_kernel() {
    let both = Job::text(PLATES).set("boundary.left.accommodation=0.5").attempt();
    both.assert_fails(2, &["boundary.left.", "cannot stand beside `accommodation`"]);
}
