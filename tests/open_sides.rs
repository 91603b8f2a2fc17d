//! Pressure and vacuum boundaries, and the flows through every side.

use std::f64::consts::TAU;

use crate::common::{Job, largest};

const SLAB: &str = r#"
domain = { x = [0, 1], cells = 16 }
velocity = { dims = 2, points = [48, 12], max = 6 }
collision = { model = "bgk", knudsen = 0.05 }
initial = { pressure = 1.5, temperature = 1.2 }
time = { end = 0.3 }
"#;

#[test]
#[ignore = "takes several seconds"]
fn a_subsonic_channel_is_told_to_use_pressure_and_then_flows() {
    Job::fault("channel_stalls").set("time.end=0.1").warns(&["boundary.right", "\"pressure\""]);
    let outlet = "boundary.right={type='pressure', pressure=1, temperature=1}";
    let history = Job::fault("channel_stalls").set(outlet).run_quietly().history();
    let (inlet, outlet) = (-history.last("left_mass_flow"), history.last("right_mass_flow"));
    assert!(inlet > 0.03 && (outlet / inlet - 1.0).abs() < 1e-4, "{inlet} and {outlet}");
    assert_eq!(history.last("top_mass_flow"), 0.0);
}

#[test]
fn only_subsonic_flow_at_an_outflow_is_warned_of() {
    let stream = |speed: f64| {
        let sides =
            format!("initial.0.velocity=[{speed}]; boundary.left=outflow; boundary.right=outflow");
        Job::text(SLAB).set(&sides).set("velocity.points=16; velocity.max=7.5; time.end=1")
    };
    stream(1e-3).warns(&["subsonic", "\"pressure\""]);
    stream(2.0).run_quietly();
    stream(0.0).run_quietly();
}

#[test]
#[ignore = "takes several seconds"]
fn a_pressure_side_brings_a_vessel_to_its_pressure() {
    for method in ["micro-macro", "penalized", "direct"] {
        let job = Job::text(SLAB)
            .set("boundary.left=specular; boundary.right={type='pressure', pressure=1.1}")
            .set(&format!(
                "scheme.method={method}; velocity.points=12; collision.knudsen=0.2; time.end=40"
            ))
            .run();
        assert!(largest(job.last().get("pressure_xx").iter().map(|p| p - 1.1)) < 1e-3, "{method}");
    }
}

#[test]
fn free_molecules_leave_for_a_vacuum_at_the_rate_of_effusion() {
    for method in ["micro-macro", "penalized"] {
        let job = Job::text(SLAB)
            .set("boundary.left=specular; boundary.right=vacuum; collision.model=none; domain.cells=64")
            .set(&format!("scheme.method={method}; time.end=0.2"));
        let history = job.run().history();
        let mass = 1.25 * (1.2 / TAU).sqrt();
        for (column, right) in [("mass_flow", mass), ("force_x", 0.75), ("heat_flow", 1.8 * mass)] {
            let found = history.last(&format!("right_{column}"));
            assert!(
                (found / right - 1.0).abs() < 0.01,
                "{method}: {column} is {found}, not {right}"
            );
        }
    }
}

/// At first order, a row's flows are just those that its step used.
#[test]
fn the_flows_through_the_sides_add_up_to_what_was_supplied() {
    let plane = "domain.y=[0, 0.5]; domain.cells=[5, 4]; boundary.bottom=specular; boundary.top={type='wall', temperature=0.9}";
    let ends = "boundary.left={type='pressure', pressure=2}; boundary.right=vacuum; velocity.points=12; time.dt=2e-3";
    for (choice, sides) in
        [("scheme.method=micro-macro", 2), ("scheme.method=penalized", 2), (plane, 4)]
    {
        let history = Job::text(SLAB).set(ends).set(choice).ranks(2).run().history();
        for (total, flow) in [
            ("mass", "mass_flow"),
            ("momentum_x", "force_x"),
            ("momentum_y", "force_y"),
            ("energy", "heat_flow"),
        ] {
            let sides = &["left", "right", "bottom", "top"][..sides];
            let left: f64 =
                sides.iter().flat_map(|side| &history.get(&format!("{side}_{flow}"))[1..]).sum();
            assert!(
                (2e-3 * left + history.last(&format!("{total}_supplied"))).abs() < 1e-12,
                "{total} with {choice}"
            );
            assert!(history.drift(&format!("{total}_mf")) < 1e-12, "{total} with {choice}");
        }
    }
}
