use std::f64::consts::{PI, SQRT_2};

use crate::common::{Job, assert_near, mean_error};

const CHANNEL: &str = r#"
domain = { x = [0, 1], cells = 32, spacing = "1 + 6*sin(pi*x)" }
collision = { model = "bgk", knudsen = 1 }
initial = { density = 1, temperature = 1 }
force = { acceleration = [0, 1e-4] }
scheme = { method = "steady" }
boundary = { left = "wall", right = "wall" }
"#;

fn flow_rate(job: &Job) -> f64 {
    let [speeds, widths] = ["velocity_y", "volume"].map(|name| job.last().get(name));
    SQRT_2 * speeds.iter().zip(widths).map(|(speed, width)| speed * width).sum::<f64>() / 1e-4
}

/// Sharipov and Seleznev (1998), Sharipov (1999), and Ohwada, Sone and Aoki (1989).
#[test]
fn poiseuille_flow_needs_no_velocity_grid() {
    let cases = [
        ("bgk", 1.0 / (0.1 * SQRT_2), 2.0327),
        ("bgk", 1.0 / (10.0 * SQRT_2), 2.7686),
        ("shakhov", 1.0 / SQRT_2, 1.549),
        ("boltzmann; collision.kernel=hard-sphere", 2.0 / PI.sqrt(), 1.5148),
    ];
    for (model, knudsen, rate) in cases {
        let job = Job::text(CHANNEL)
            .set(&format!("collision.model={model}; collision.knudsen={knudsen}"));
        assert_near(flow_rate(&job.run_quietly()), rate, 0.005);
    }
}

#[test]
fn a_uniform_grid_that_misses_the_slow_molecules_of_a_channel_gets_a_warning() {
    let job = || {
        Job::text(CHANNEL).set("collision.knudsen=7.071; velocity={points=[24, 14, 10], max=5.5}")
    };
    assert!(flow_rate(&job().warns(&["channel", "vx", "velocity.graded"])) < 0.9 * 2.0327);
    assert_near(
        flow_rate(&job().set("velocity.graded=[true, false, false]").run_quietly()),
        2.0327,
        0.005,
    );
}

/// Each gets hotter, colder or faster than any gas that it names.
#[test]
fn a_chosen_grid_holds_what_the_gas_becomes() {
    let flows = [
        "initial={density='if(x < 0.5, 1, 0.125)', temperature='if(x < 0.5, 1, 0.8)'}; boundary={left='outflow', right='outflow'}",
        "initial={density=1, temperature=1, velocity=['if(x < 0.5, 3, -3)']}; boundary={left='outflow', right='outflow'}",
        "initial={density=1, temperature=1}; boundary={left='specular', right='vacuum'}",
        "initial={density=1, temperature=1}; force.acceleration=[30, 0]",
        "initial={density=1, temperature=1}; boundary={left='wall', right={type='wall', temperature='1 + 50*t'}}",
    ];
    for flow in flows {
        let job = || {
            Job::text("domain = { x = [0, 1], cells = 24 }\ncollision = { model = 'bgk', knudsen = 0.01 }\ntime = { end = 0.1 }").set(flow)
        };
        let (chosen, ample) = (
            job().set("velocity.dims=2").run_quietly(),
            job().set("velocity={dims=2, points=[96, 32], max=14}").run(),
        );
        let error = mean_error(&chosen.last().get("temperature"), &ample.last().get("temperature"));
        assert!(error < 4e-3, "{flow}: {error}");
    }
}

#[test]
fn the_entropy_and_a_formula_for_f_mean_the_same_on_a_graded_grid() {
    let case = "domain = { x = [0, 1], cells = 1 }
        collision = { model = 'bgk', knudsen = 1 }
        initial = { distribution = 'exp(-(vx - 1)^2 - vy^2 - vz^2) + exp(-(vx + 1)^2 - vy^2 - vz^2)' }
        time = { end = 0.5, dt = 0.05 }";
    let [uniform, graded] = ["false", "[true, true, false]"].map(|graded| {
        Job::text(case)
            .set(&format!("velocity={{points=32, max=6, graded={graded}}}"))
            .run_quietly()
            .history()
    });
    for column in ["mass_mf", "energy_mf", "entropy"] {
        assert_near(graded.last(column), uniform.last(column), 1e-5);
    }
}
