//! Orders of convergence, and rates that theory gives.

use std::f64::consts::TAU;

use crate::common::{Job, Snapshot, largest, max_error, some};

/// The order that `converge` observes on its last levels, for the worst of three quantities.
fn observed_order(case: &str, arguments: &[&str], settings: &str) -> f64 {
    let path = crate::common::repository(&format!("cases/{case}.toml"));
    let job =
        Job::command(&["converge", path.to_str().unwrap(), "--output", "out", "--levels", "3"]);
    let job = job.args(arguments).threads(1).set(settings).run();
    assert!(job.output("convergence.png").exists());
    let mut table = csv::Reader::from_path(job.output("convergence.csv")).unwrap();
    let row: std::collections::HashMap<String, String> =
        table.deserialize().nth(1).unwrap().unwrap();
    ["density", "velocity", "temperature"]
        .map(|name| row[&format!("{name}_order")].parse().unwrap())
        .into_iter()
        .fold(f64::INFINITY, f64::min)
}

fn second_order_at_any_knudsen_number(model: &str) {
    for method in ["micro-macro", "penalized"] {
        // At 1e-4, Landau's tails relax over tens of steps, and the order settles a step later.
        for (knudsen, dt, least) in
            some(1, [(1e-2, 1e-3, 1.7), (1.0, 1e-3, 1.9), (1e-4, 5e-4, 1.7), (1e-6, 1e-3, 1.7)])
        {
            let choice = format!(
                "scheme.method={method}; collision.model={model}; collision.knudsen={knudsen:e}"
            );
            let grid = "scheme.time_order=2; scheme.reconstruction=weno5; domain.cells=32";
            let order = observed_order(
                "smooth_kinetic",
                &["--refine", "time"],
                &format!("{choice}; {grid}; time.dt={dt:e}"),
            );
            println!("{choice}: order {order}");
            assert!(order > least, "{choice}: {order}");
        }
    }
}

#[test]
#[ignore = "takes several seconds"]
fn boltzmann_is_of_second_order_in_time() {
    second_order_at_any_knudsen_number("boltzmann");
}

#[test]
#[ignore = "takes from ten seconds to a minute"]
fn landau_is_of_second_order_in_time() {
    second_order_at_any_knudsen_number("landau");
}

#[test]
fn the_field_and_shortened_steps_keep_the_order() {
    for solver in ["ampere", "poisson"] {
        // Each output interval ends with a step of another length.
        let runs = [4e-3, 2e-3, 1e-3].map(|dt| {
            let choice = format!("field.solver={solver}; time.dt={dt}; time.end=0.5; output.every=0.0431; scheme.time_order=2");
            let job = Job::case("vlasov_boltzmann").set("domain.cells=16; scheme.reconstruction=upwind; output.distribution=false");
            job.set(&choice).run().last().get("electric_field")
        });
        let order = (max_error(&runs[0], &runs[1]) / max_error(&runs[1], &runs[2])).log2();
        assert!(order > 1.8, "{solver}: {order}");
    }
}

#[test]
#[ignore = "takes from ten seconds to a minute"]
fn weno_is_of_fifth_order_in_space() {
    for method in ["penalized", "direct", "micro-macro"] {
        let choice =
            format!("scheme.method={method}; scheme.time_order=2; scheme.reconstruction=weno5");
        let order = observed_order(
            "smooth_kinetic",
            &[],
            &format!("{choice}; domain.cells=32; time.dt=1e-3; time.end=0.05"),
        );
        println!("{method}: order {order}");
        assert!(order > 4.6, "{method}: {order}");
    }
}

#[test]
fn a_shear_wave_on_a_coarse_mesh_has_the_true_viscosity() {
    for method in some(1, ["micro-macro", "penalized"]) {
        let job = Job::case("shear_wave").set(&format!("scheme.method={method}")).run();
        let amplitude = |snapshot: &Snapshot| largest(snapshot.get("velocity_y"));
        let viscosity =
            (amplitude(&job.snapshots()[0]) / amplitude(&job.last())).ln() / (TAU * TAU);
        println!("{method}: viscosity {viscosity:e}");
        assert!((viscosity / 2e-4 - 1.0).abs() < 0.01, "{method}: {viscosity:e}");
    }
}

#[test]
fn weno_does_not_overshoot_in_a_shock_tube() {
    for method in ["micro-macro", "penalized"] {
        for order in some(1, [2, 1]) {
            let choice = format!(
                "scheme.method={method}; scheme.time_order={order}; scheme.reconstruction=weno5"
            );
            // The exact density never rises from left to right.
            let density = Job::case("sod").set(&choice).run().last().get("density");
            let rises = density.iter().scan(f64::INFINITY, |lowest, &value| {
                *lowest = lowest.min(value);
                Some(value - *lowest)
            });
            let overshoot = largest(rises) / 0.875;
            println!("{choice}: overshoot {overshoot}");
            assert!(overshoot < 0.02, "{choice}: {overshoot}");
        }
    }
}

#[test]
#[ignore = "takes from ten seconds to a minute"]
fn a_density_ratio_of_a_thousand_stays_positive() {
    let tube = "initial.0.density=if(x < 0.5, 1, 1e-3); initial.0.temperature=1; velocity.points=48; velocity.max=13; \
                collision.model=bgk; time.cfl=0.35; time.end=0.1; output.every=0.02; scheme.reconstruction=weno5";
    for method in ["micro-macro", "penalized"] {
        for (order, knudsen) in [(1, 1e-6), (2, 1e-6), (2, 1e-3), (2, 1.0)] {
            let choice = format!(
                "scheme.method={method}; scheme.time_order={order}; collision.knudsen={knudsen:e}"
            );
            for snapshot in Job::case("sod").set(tube).set(&choice).run().snapshots() {
                assert!(
                    [snapshot.get("density"), snapshot.get("temperature")]
                        .concat()
                        .iter()
                        .all(|&value| value > 0.0),
                    "{choice}"
                );
            }
        }
    }
}

#[test]
fn landau_damping_has_its_rate_and_frequency() {
    for choice in ["", "field.solver=poisson", "scheme.method=direct"] {
        let history = Job::case("landau_damping").set(choice).run().history();
        let (time, energy) = (history.get("time"), history.get("field_energy"));
        let is_peak = |&k: &usize| {
            (5.0..30.0).contains(&time[k]) && energy[k] > energy[k - 1].max(energy[k + 1])
        };
        let peaks: Vec<usize> = (1..time.len() - 1).filter(is_peak).collect();
        let (first, last) = (peaks[0], peaks[peaks.len() - 1]);
        let rate = 0.5 * (energy[first] / energy[last]).ln() / (time[last] - time[first]);
        let frequency = 0.5 * TAU * (peaks.len() - 1) as f64 / (time[last] - time[first]);
        println!("{choice}: rate {rate}, frequency {frequency}");
        assert!((rate / 0.153_359 - 1.0).abs() < 0.01 && (frequency / 1.415_66 - 1.0).abs() < 0.01);
    }
}

#[test]
#[ignore = "takes from ten seconds to a minute"]
fn two_streams_are_unstable_at_their_rate() {
    let job = Job::case("two_stream").run();
    let amplitude = |number: usize| largest(job.snapshots()[number].get("electric_field"));
    let rate = (amplitude(4) / amplitude(3)).ln() / 10.0;
    println!("rate {rate}");
    assert!((rate / 0.259_250 - 1.0).abs() < 0.01);
}

#[test]
fn an_si_study_keeps_its_chosen_grid_and_has_orders_at_any_pressure() {
    let path = crate::common::repository("cases/knudsen_pump.toml");
    let thin = "domain={x=[0, 1e9], cells=4}; velocity.max=1500; collision.model=bgk; \
        boundary={left={type='inflow', pressure=1e-10, temperature=300}, right={type='wall', temperature=350}}";
    let job = Job::command(&["converge", path.to_str().unwrap(), "--output", "out"]);
    let job = job.args(&["--levels", "3", "--refine", "velocity"]).threads(1).set(thin).run();
    for level in 0..3 {
        let case = std::fs::read_to_string(job.output(&format!("level_{level}/case.toml")));
        assert!(case.unwrap().contains("graded = [true, false, false]"), "{level}");
    }
    let mut table = csv::Reader::from_path(job.output("convergence.csv")).unwrap();
    let row: std::collections::HashMap<String, String> =
        table.deserialize().nth(1).unwrap().unwrap();
    assert!(row["density"].parse::<f64>().unwrap() < 1e-14 && !row["density_order"].is_empty());
}
