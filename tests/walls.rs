//! Walls, mirrors and inflows in one dimension.

use std::f64::consts::{PI, SQRT_2};

use crate::common::{Job, MARCHING, largest, max_error, mean_error};

/// Gas at rest between two walls at its own temperature.
const PLATES: &str = r#"
domain = { x = [0, 1], cells = 8 }
velocity = { dims = 2, points = 12, max = 6 }
collision = { model = "shakhov", knudsen = 0.3 }
initial = [{ density = 1.3, temperature = 1.2 }]
scheme = { method = "penalized" }
time = { end = 1 }
boundary.left = { type = "wall", temperature = 1.2 }
boundary.right = { type = "wall", temperature = 1.2 }
"#;

const STIRRED: &str = "boundary.left.velocity=[0, 0.4]; boundary.right.temperature=0.8";

/// Each scheme that takes walls, with each reconstruction.
fn schemes() -> impl Iterator<Item = String> {
    let methods = ["time_order=1", "time_order=2", "method=direct"];
    methods.into_iter().flat_map(|method| {
        ["upwind", "minmod", "weno5"]
            .map(|name| format!("scheme.{method}; scheme.reconstruction={name}"))
    })
}

fn accommodations(left: f64, right: f64) -> String {
    format!("boundary.left.accommodation={left}; boundary.right.accommodation={right}")
}

/// The mass is constant, and the rest changes only by what the sides supply.
fn assert_closed(job: &Job, settings: &str) {
    let history = job.history();
    assert!(largest(history.get("mass_supplied").to_vec()) < 1e-14, "{settings}");
    for column in ["mass_me", "mass_mf", "momentum_x_mf", "momentum_y_mf", "energy_mf"] {
        assert!(history.drift(column) < 1e-13, "{column} with {settings}");
    }
}

#[test]
fn walls_keep_the_mass() {
    for scheme in schemes() {
        for (left, right) in [(1.0, 0.0), (0.4, 1.0)] {
            let settings = format!("{scheme}; {}", accommodations(left, right));
            let job = Job::text(PLATES).set(STIRRED).set(&settings).run();
            assert_closed(&job, &settings);
            assert!(job.history().last("momentum_y_supplied") > 0.02, "{settings}");
        }
    }
}

#[test]
fn walls_keep_the_mass_in_the_fluid_limit() {
    for scheme in schemes().filter(|scheme| !scheme.contains("direct")) {
        let job = Job::text(PLATES).set(STIRRED).set(&scheme).set("collision.knudsen=1e-9").run();
        assert_closed(&job, &scheme);
    }
}

#[test]
fn a_gap_narrower_than_the_stencil_keeps_the_mass() {
    for (cells, reconstruction) in [(1, "minmod"), (1, "weno5"), (2, "weno5"), (3, "weno5")] {
        for right in ["boundary.right.temperature=0.8", "boundary.right=specular"] {
            let settings =
                format!("domain.cells={cells}; scheme.reconstruction={reconstruction}; {right}");
            let job = Job::text(PLATES).set("boundary.left.temperature=1.6").set(&settings).run();
            assert_closed(&job, &settings);
        }
    }
}

#[test]
fn gas_at_the_temperature_of_the_walls_stays_at_rest() {
    let models = ["bgk", "es-bgk", "boltzmann", "landau", "none"]
        .map(|name| format!("collision.model={name}"));
    for settings in schemes().chain(models).chain(["velocity.dims=3".into()]) {
        for (left, right) in [(1.0, 0.0), (0.4, 1.0)] {
            let job = Job::text(PLATES).set(&settings).set(&accommodations(left, right)).run();
            let snapshots = job.snapshots();
            for name in ["density", "velocity_x", "velocity_y", "temperature", "heat_flux_x"] {
                let change = max_error(&snapshots[0].get(name), &snapshots[1].get(name));
                assert!(change < 1e-14, "{name} changes by {change:e} with {settings}");
            }
            for column in ["left_pressure", "right_pressure"] {
                assert!((job.history().last(column) - 1.3 * 1.2).abs() < 1e-4, "{settings}");
            }
        }
    }
}

/// Without collisions, walls of accommodation a pass a/(2 - a) of what diffuse ones do.
#[test]
fn free_molecular_loads_follow_the_accommodation() {
    for accommodation in [1.0, 0.6] {
        let history = Job::text(PLATES)
            .set("collision.model=none; domain.cells=1; velocity.points=[64, 12]; time.end=100")
            .set("boundary.left.velocity=[0, 0.01]; boundary.left.temperature=1.21")
            .set("boundary.right.velocity=[0, -0.01]; boundary.right.temperature=1.19")
            .set(&accommodations(accommodation, accommodation))
            .run()
            .history();
        let molecules = 1.3 * (1.2 / (2.0 * PI)).sqrt() * accommodation / (2.0 - accommodation);
        // In 2V a molecule that crosses a plane carries 3T/2. Each wall takes half the friction's heat.
        let (shear, heat) = (molecules * 0.02, molecules * 1.5 * 0.02);
        for (side, friction) in [("left", -0.01 * shear), ("right", 0.01 * shear)] {
            assert!((history.last(&format!("{side}_shear")) / shear - 1.0).abs() < 2e-3);
            assert!(
                (history.last(&format!("{side}_heat_flux")) / (heat + friction) - 1.0).abs() < 2e-3
            );
        }
    }
}

/// Tripling the cells keeps their centres. Against a mesh three times finer again, the error
/// falls 4 times at first order and 10 times at second.
#[test]
#[ignore = "takes from ten seconds to a minute"]
fn the_cell_next_to_a_wall_is_of_second_order() {
    // Near its stability limit, weno5 is noisier than these errors are large.
    for (reconstruction, cfl) in [("minmod", 0.45), ("weno5", 0.25)] {
        let [coarse, medium, fine] = [12, 36, 108].map(|cells| {
            Job::text(PLATES)
                .set(STIRRED)
                .set(&accommodations(1.0, 0.7))
                .set(&format!("domain.cells={cells}; scheme.reconstruction={reconstruction}"))
                .set("velocity.points=8; velocity.max=4.5; collision.knudsen=1")
                .set(&format!("scheme.time_order=2; time.end=12; time.cfl={cfl}"))
                .run()
        });
        for name in ["velocity_y", "temperature"] {
            let exact = fine.last().get(name);
            let error = |job: &Job, ratio: usize| {
                let values = job.last().get(name);
                largest(
                    [0, values.len() - 1]
                        .map(|cell| values[cell] - exact[ratio * cell + ratio / 2]),
                )
            };
            let gain = error(&coarse, 9) / error(&medium, 3);
            println!("{reconstruction} {name}: the error falls {gain:.1} times");
            assert!(gain > 7.0, "{reconstruction} {name}: {gain}");
        }
    }
}

/// Li, Luo and Shen (2015). The run also has to stop by itself, and only once it is steady.
#[test]
fn bgk_couette_flow_has_the_published_stress() {
    for (knudsen, published) in [(0.1, 0.0415561), (0.3, 0.0934498)] {
        let settings = format!("collision.knudsen={knudsen}/sqrt(2); domain.cells=32");
        let history = Job::case("couette_bgk")
            .set(&settings)
            .set(MARCHING)
            .set("time={end=40, steady=5e-5, cfl=0.6}; initial.0.velocity=[0, '0.016*x']")
            .run()
            .history();
        assert!(history.last("time") < 10.0);
        for column in ["left_shear", "right_shear"] {
            let stress = -history.last(column) / (SQRT_2 * 0.02);
            assert!((stress / published - 1.0).abs() < 5e-3, "{stress} at {knudsen}");
        }
    }
}

#[test]
fn mirrors_give_a_symmetric_periodic_flow() {
    let wave = r#"initial.0.density=1 + 0.3*cos(pi*x); initial.0.velocity=["0.3*sin(pi*x)", "0.2*cos(pi*x)"]"#;
    // With weno5, micro-macro drops to second order next to a side, and so differs a little.
    for (method, reconstruction) in
        [("penalized", "weno5"), ("direct", "minmod"), ("micro-macro", "minmod")]
    {
        let scheme = format!(
            "scheme.method={method}; scheme.time_order=2; scheme.reconstruction={reconstruction}; {wave}"
        );
        let run = |sides: &str| {
            let sides = format!("boundary.left={sides}; boundary.right={sides}");
            Job::text(PLATES).set(&scheme).set(&sides).set("domain.x=[0, 2]; domain.cells=16").run()
        };
        let (mirrored, periodic) = (run("specular"), run("periodic"));
        assert_closed(&mirrored, method);
        for name in ["density", "velocity_x", "velocity_y", "temperature"] {
            let error = max_error(&mirrored.last().get(name), &periodic.last().get(name));
            assert!(error < 1e-12, "{name} differs by {error:e} with {method}");
        }
    }
}

const INFLOW: &str =
    r#"boundary.left={ type = "inflow", density = 1.6, velocity = [0.4, 0.2], temperature = 1 }"#;

#[test]
fn the_history_accounts_for_what_crosses_open_sides() {
    for scheme in schemes().chain(["scheme.method=micro-macro".into()]) {
        let history = Job::text(PLATES)
            .set(INFLOW)
            .set("boundary.right=outflow")
            .set(&scheme)
            .run()
            .history();
        assert!(history.last("mass_supplied") > 0.1, "{scheme}");
        for quantity in ["mass", "momentum_x", "momentum_y", "energy"] {
            for source in ["me", "mf"] {
                assert!(
                    history.drift(&format!("{quantity}_{source}")) < 1e-13,
                    "{quantity} with {scheme}"
                );
            }
        }
    }
}

#[test]
fn gas_enters_a_vacuum_at_the_rate_of_effusion() {
    let history = Job::text(PLATES)
        .set(r#"boundary.left={ type = "inflow", density = 2, temperature = 1.2 }"#)
        .set("initial.0.density=1e-12; collision.model=none; velocity.points=[64, 12]; time.end=0.05")
        .run()
        .history();
    let expected = 2.0 * (1.2 / (2.0 * PI)).sqrt() * 0.05;
    assert!((history.last("mass_mf") / expected - 1.0).abs() < 2e-3);
}

#[test]
fn micro_macro_and_penalized_converge_together_between_an_inflow_and_a_mirror() {
    for knudsen in [1.0, 0.03] {
        let [coarse, fine] = [24, 72].map(|cells| {
            let [ours, theirs] = ["micro-macro", "penalized"].map(|method| {
                let settings = format!(
                    "scheme.method={method}; domain.cells={cells}; collision.knudsen={knudsen}"
                );
                let job = Job::text(PLATES)
                    .set(INFLOW)
                    .set("boundary.right=specular; scheme.time_order=2");
                job.set(&settings).run()
            });
            largest(
                ["density", "velocity_x", "velocity_y", "temperature"]
                    .map(|name| mean_error(&ours.last().get(name), &theirs.last().get(name))),
            )
        });
        println!("knudsen {knudsen}: they differ by {coarse:e}, then {fine:e}");
        assert!(fine < 5e-3 && fine < coarse / 2.0, "{coarse} and {fine} at {knudsen}");
    }
}

/// At first order in time, minmod keeps the rate of change over one step above this tolerance.
#[test]
#[ignore = "takes several seconds"]
fn a_flickering_flow_is_found_steady_and_in_the_same_step_after_a_restart() {
    let job = || {
        let job = Job::text(PLATES).set(STIRRED).set("domain.cells=20; collision.knudsen=1");
        job.set("time.dt=0.00390625; time.end=128; time.steady=1e-6; output.every=8")
    };
    let unbroken = job().run();
    let stop = unbroken.last().time();
    assert!((16.0..128.0).contains(&stop), "{stop}");
    let interrupted = job().set(&format!("time.end={}", 8.0 * (stop / 8.0 - 1e-9).floor())).run();
    unbroken.assert_identical(&interrupted.set("time.end=128").args(&["--restart"]).ranks(2).run());
}
