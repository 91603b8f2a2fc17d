//! Against exact and independent solutions, marching and the steady method.

use std::f64::consts::{SQRT_2, TAU};

use super::gap;
use crate::common::{Job, assert_near, largest, max_error, some};

#[test]
fn it_is_of_second_order_in_thin_and_in_dense_gas() {
    let wave = "boundary={}; initial.0.density=1 + 0.2*sin(2*pi*x); initial.0.velocity=[0, '0.3*cos(2*pi*x)']";
    let heated = "boundary.right={type='wall', temperature='1 + 0.3*sin(3*t)^2'}";
    for (flow, knudsen) in [(wave, 1.0), (wave, 1e-4), (heated, 1.0), (heated, 1e-4)] {
        let [coarse, middle, fine] = [32.0, 64.0, 128.0].map(|steps| {
            let settings =
                format!("collision.knudsen={knudsen}; time={{end=0.4, dt={}}}", 0.4 / steps);
            let job = gap(flow).set(&settings).set("velocity.adapt=false").run();
            job.last().get("temperature")
        });
        let order = (max_error(&coarse, &middle) / max_error(&middle, &fine)).log2();
        assert!((1.9..2.3).contains(&order), "{flow}, {knudsen}: {order}");
    }
}

/// The amplitudes are those of the linearised BGK equation.
#[test]
fn oscillating_plates_have_their_stresses() {
    let plates =
        [(1.0, 1.0, [0.2665, 0.1114]), (1.0, 10.0, [0.1741, 0.1679]), (0.1, 0.1, [0.2813, 0.189])];
    for (delta, theta, amplitudes) in plates {
        let (viscosity, omega) = (1.0 / (delta * SQRT_2), delta * SQRT_2 / theta);
        let (period, plate) =
            (TAU / omega, format!("{{type='wall', velocity=[0, '1e-3*cos({omega}*t)']}}"));
        let job =
            gap(&format!("domain.cells=24; collision.knudsen={viscosity}; boundary.right={plate}"))
                .set(&format!("time.end={}; output.every={}", 5.0 * period, period / 4.0))
                .run();
        let (history, stress) = (job.history(), 2e-3 / SQRT_2);
        let times = history.get("time");
        assert!(times.len() < 5 * 100, "{}", times.len());
        for (wall, amplitude) in ["right", "left"].into_iter().zip(amplitudes) {
            let at = |time: f64| {
                history.get(&format!("{wall}_force_y"))
                    [times.partition_point(|&it| it < time - 1e-9)]
            };
            assert_near(at(4.75 * period).hypot(at(5.0 * period)) / stress, amplitude, 0.01);
        }
    }
}

#[test]
fn a_plate_at_20_khz_takes_few_steps_and_feels_the_drag_of_steady_shear() {
    let job = Job::case("oscillating_plate").set("time.end=62.5 us").run_quietly();
    let steady = "boundary.right.velocity=[0, 1]; scheme.method=steady; steady.estimate=false";
    let [drag, _] = Job::case("oscillating_plate").set(steady).run().load("right", "force_y");
    assert_near(job.history().last("right_force_y"), drag, 2e-3);
    assert!(job.history().last("step") < 100.0 && job.stdout().contains("ringing faster than"));
}

#[test]
fn a_pumped_vessel_of_free_molecules_empties_exponentially() {
    let (speed, end) = (1e-3, 7e3);
    let job = gap("domain={x=[0, 1], y=[0, 1], cells=4}; collision={model='none'}")
        .set(&format!(
            "boundary={{default='wall', top={{type='pump', speed={speed}}}}}; time.end={end}"
        ))
        .run_quietly();
    let history = job.history();
    let rows = history.get("time").iter().zip(history.get("mass_me"));
    assert!(largest(rows.map(|(time, mass)| mass * (speed * time).exp() - 1.0)) < 0.01);
    assert!(history.last("step") < 300.0 && history.last("mass_me") < 1e-3);
}

/// Its sound outlasts the run.
#[test]
fn a_slow_pump_empties_a_dense_gas_without_following_its_sound() {
    let job =
        gap("collision.knudsen=1e-6; boundary.right={type='pump', speed=2e-3}; time.end=200").run();
    assert!(job.history().last("step") < 60.0 && job.stdout().contains("ringing faster than"));
    // The gas expands adiabatically. What the pump takes is between its own temperature and that of the wall.
    let (mass, gamma) = (job.history().last("mass_me"), 5.0 / 3.0);
    let bounds = (-0.4_f64).exp()..1.0 - (1.0 - (-0.4_f64 * gamma).exp()) / gamma;
    assert!(bounds.contains(&mass), "{mass}");
    assert_near(job.history().last("energy_me"), 1.5 * mass.powf(gamma), 0.015);
}

#[test]
fn the_sound_of_a_jump_after_the_first_output_is_not_taken_for_faint() {
    let job = gap("collision.knudsen=1e-6; time.end=200; output.every=100")
        .set("boundary.right={type='wall', temperature='1 + 0.1*(t > 199.99)'}")
        .run();
    assert!(!job.stdout().contains("ringing faster than"));
}

#[test]
fn a_transient_is_that_of_marching() {
    let mixture = "species=[{name='A', mass=1}, {name='B', mass=4}]; \
                   initial=[{number_density=1, temperature=1, fractions={A='0.2 + 0.6*x', B='0.8 - 0.6*x'}}]";
    let driven = "force.acceleration=[0, 'sin(4*t)']; source={rate='x*t', temperature=1.5}";
    let spheres = "velocity={dims=2}; collision.model=boltzmann; boundary.right={type='wall', velocity=[0, 0.5]}";
    for settings in some(2, [mixture, driven, spheres]) {
        let [implicit, marched] =
            ["", "scheme={method='penalized', reconstruction='hybrid'}"].map(|how| {
                let job = gap(settings).set("domain.cells=24").set(how).run();
                ["density", "temperature", "velocity_y"].map(|name| job.last().get(name)).concat()
            });
        assert!(
            max_error(&implicit, &marched) < 3e-3,
            "{settings}: {}",
            max_error(&implicit, &marched)
        );
    }
}

#[test]
fn a_long_run_ends_in_the_steady_state_of_its_mass() {
    let cavity = "domain={x=[0, 1], y=[0, 1], cells=5}; boundary={default='wall', top={type='wall', velocity=[0.1]}}";
    let fed = "boundary={left={type='mass_flow', mass_flow=1e-2}, right={type='pump', speed=0.05}}";
    for (flow, wall, load) in [(cavity, "top", "force_x"), (fed, "left", "force_x")] {
        let [steady, _] =
            gap(flow).set("scheme.method=steady; steady.estimate=false").run().load(wall, load);
        for time in ["end=1e12", "end=1e12, dt=2e11"] {
            assert_near(
                gap(flow).set(&format!("time={{{time}}}")).run().load(wall, load)[0],
                steady,
                1e-4,
            );
        }
    }
}

#[test]
fn it_stops_once_it_is_steady() {
    let heated = || gap("boundary.right={type='wall', temperature=1.2}");
    let job = heated().set("time={end=1e9, steady=1e-4}").run_quietly();
    let [exact, _] = heated().set("scheme.method=steady").run().load("left", "heat_flow");
    assert!(job.history().last("time") < 1e4);
    assert_near(job.load("left", "heat_flow")[0], exact, 1e-3);
}
