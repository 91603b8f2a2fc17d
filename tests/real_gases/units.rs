use std::f64::consts::PI;

use super::{ARGON, BOLTZMANN, Gas, NITROGEN, PLATES, viscosity};
use crate::common::{Job, assert_near, largest, max_error};

/// A flow in units of these sizes of length, temperature and pressure, for a gas constant.
fn scaled([length, kelvin, pressure, gas_constant]: [f64; 4], sides: &str) -> String {
    let speed = (gas_constant * kelvin).sqrt();
    let (time, wave) = (length / speed, format!("sin(2*pi*x/{length:e})"));
    let sides = match sides {
        "periodic" => String::new(),
        "walls" => format!(
            "boundary.left = {{ type = 'wall', temperature = 'adiabatic', velocity = [0, {:e}] }}
             boundary.right = {{ type = 'wall', temperature = {:e}, accommodation = 0.7 }}
             force.acceleration = [0, {:e}]",
            0.3 * speed,
            1.2 * kelvin,
            0.1 * speed / time
        ),
        _ => format!(
            "boundary.left = {{ type = 'inflow', pressure = {:e}, temperature = {kelvin:e} }}
             boundary.right = {{ type = 'pressure', pressure = {pressure:e}, temperature = {kelvin:e} }}",
            1.2 * pressure
        ),
    };
    format!(
        "domain = {{ x = [0, {length:e}], cells = 8 }}
         velocity = {{ points = 16, max = {:e} }}
         initial = {{ pressure = '{pressure:e}*(1 + 0.2*{wave})', temperature = '{kelvin:e}*(1 + 0.1*{wave})', velocity = ['{:e}*{wave}'] }}
         time = {{ end = {:e}, dt = {:e} }}
         {sides}",
        7.0 * speed,
        0.1 * speed,
        0.02 * time,
        0.004 * time
    )
}

#[test]
fn an_si_case_and_its_dimensionless_twin_agree() {
    let runs = [
        (ARGON, "boltzmann", "periodic", "scheme={method='micro-macro', time_order=2}"),
        (ARGON, "es-bgk", "open", "scheme.method=direct"),
        (ARGON, "boltzmann", "walls", "scheme.method=steady; steady.tolerance=1e-11"),
        (NITROGEN, "shakhov", "walls", "scheme={time_order=2, reconstruction='weno5'}"),
        (NITROGEN, "bgk", "open", "scheme.method=steady; steady.tolerance=1e-11"),
    ];
    for (gas @ (name, mass, diameter, omega), model, sides, scheme) in runs {
        let units @ [length, kelvin, pressure, gas_constant] =
            [2e-4, 350.0, 80.0, BOLTZMANN / mass];
        let speed = (gas_constant * kelvin).sqrt();
        let free_path = BOLTZMANN * kelvin * (kelvin / 273.0).powf(omega - 0.5)
            / (2.0_f64.sqrt() * PI * diameter * diameter * pressure);
        let knudsen = if model == "boltzmann" {
            free_path
        } else {
            viscosity(gas, kelvin) * speed / pressure
        } / length;
        let shared = format!(
            "species.name={name}; collision.model={model}; collision.precision=double; {scheme}"
        );
        let si = Job::text(&scaled(units, sides)).set(&shared).set("units=si").run();
        let twin = Job::text(&scaled([1.0; 4], sides))
            .set(&shared)
            .set(&format!("collision.knudsen={knudsen:e}"))
            .run();
        let fields = [
            ("density", pressure / (speed * speed)),
            ("temperature", kelvin),
            ("velocity_x", speed),
            ("pressure_xy", pressure),
            ("heat_flux_x", pressure * speed),
        ];
        for (field, unit) in fields {
            let values: Vec<_> = si.last().get(field).iter().map(|value| value / unit).collect();
            let error = max_error(&values, &twin.last().get(field));
            assert!(error < 1e-12, "{name}, {model}, {scheme}: {field} differs by {error}");
        }
    }
}

#[test]
fn an_si_case_counts_its_collisions_against_echoes_and_towards_the_steady_state() {
    let (length, kelvin, pressure) = (2e-4, 350.0, 400.0);
    let (speed, settings) =
        ((BOLTZMANN / ARGON.1 * kelvin).sqrt(), "species.name=Ar; collision.model=bgk");
    let until =
        |unit: f64| format!("time={{end={:e}, steady=1e-3, dt={:e}}}", 100.0 * unit, 0.005 * unit);
    let si = Job::text(&scaled([length, kelvin, pressure, BOLTZMANN / ARGON.1], "periodic"))
        .set(&format!("units=si; {settings}; {}", until(length / speed)));
    let knudsen = viscosity(ARGON, kelvin) * speed / (pressure * length);
    let twin = Job::text(&scaled([1.0; 4], "periodic"))
        .set(&format!("{settings}; collision.knudsen={knudsen:e}; {}", until(1.0)));
    let [si, twin] = [si, twin].map(|job| job.run_quietly().history().last("step"));
    // The test is made every 32 steps.
    assert!((si - twin).abs() <= 32.0, "{si} against {twin}");
}

#[test]
#[ignore = "takes several seconds"]
fn each_gas_has_its_viscosity_at_two_temperatures() {
    let others: [Gas; 6] = [
        ("helium", 6.65e-27, 2.33e-10, 0.66),
        ("NE", 33.5e-27, 2.76e-10, 0.66),
        ("kr", 139.1e-27, 4.77e-10, 0.80),
        ("Xe", 218e-27, 5.73e-10, 0.85),
        ("O2", 53.12e-27, 4.07e-10, 0.77),
        ("Air", 0.79 * 46.5e-27 + 0.21 * 53.12e-27, 4.149e-10, 0.7463),
    ];
    for gas in [ARGON, NITROGEN].into_iter().chain(others) {
        for (kelvin, model) in [(200.0, "shakhov"), (500.0, "boltzmann")] {
            let wall = |speed: f64| {
                format!("{{type='wall', temperature={kelvin}, velocity=[0, {speed}]}}")
            };
            let job = Job::text(PLATES)
                .set(&format!("species.name={}; collision.model={model}; domain={{x=[0, 1e-3], cells=4}}", gas.0))
                .set(&format!("initial={{pressure=1e5, temperature={kelvin}}}; boundary.left={}; boundary.right={}", wall(0.0), wall(1.0)))
                .run_quietly();
            assert_near(job.history().last("left_force_y") * 1e-3, viscosity(gas, kelvin), 0.01);
        }
    }
}

#[test]
fn a_gas_of_ones_own_may_be_given_by_its_diameter_or_its_viscosity() {
    let heat = |species: &str| {
        Job::text(PLATES)
            .set(&format!("species=[{species}]"))
            .run_quietly()
            .history()
            .last("left_heat_flow")
    };
    let argon = heat("{name='Ar'}");
    assert_near(heat("{name='mine', mass=66.3e-27, diameter=4.17e-10, omega=0.81}"), argon, 1e-12);
    let warm = format!("viscosity={:e}, reference_temperature=400", viscosity(ARGON, 400.0));
    assert_near(heat(&format!("{{mass=66.3e-27, omega=0.81, {warm}}}")), argon, 1e-12);
    assert_near(heat("{name='Ar', reference_temperature=1000}"), argon, 1e-12);
    // DSMC gives 211 +- 1.
    assert_near(argon, 211.0, 0.01);
}

#[test]
fn the_output_has_units_and_the_case_as_run_runs_again() {
    let job = Job::text(PLATES)
        .set("species.name=N2; output.distribution=true; boundary.left.temperature=90 K");
    let outcome = job.attempt();
    // A temperature with its unit is not taken for Celsius, but this one is too cold for the power law.
    assert_eq!((outcome.status, outcome.stderr.lines().count()), (Some(0), 1));
    assert!(outcome.stderr.contains("viscosity of N2"), "{outcome:?}");
    for part in [
        "mean free path 1.000e-4 m",
        "Knudsen 0.1, on a length of 0.001 m",
        "m/s: Mach ",
        "graded along vx",
        "W/m2",
    ] {
        assert!(outcome.stdout.contains(part), "{part}: {}", outcome.stdout);
    }
    let (snapshot, file) = (job.last(), hdf5::File::open(&job.last().0).unwrap());
    for (name, unit) in [
        ("x", "m"),
        ("temperature_rotational", "K"),
        ("number_density", "m-3"),
        ("surface/left/heat_flux", "W m-2"),
    ] {
        let found: hdf5::types::VarLenUnicode =
            file.dataset(name).unwrap().attr("units").unwrap().read_scalar().unwrap();
        assert_eq!(found.as_str(), unit);
    }
    // The distributions are values at the nodes, which the weights turn into moments.
    let (weights, [vy, vz]) =
        (snapshot.get("velocity_weight_x"), ["vy", "vz"].map(|axis| snapshot.get(axis)));
    let first_cell = |name: &str| {
        let planes = snapshot.get(name);
        let sums = planes
            .chunks(vy.len() * vz.len())
            .zip(&weights)
            .map(|(plane, weight)| weight * plane.iter().sum::<f64>());
        sums.sum::<f64>() * (vy[1] - vy[0]) * (vz[1] - vz[0])
    };
    let [number, kelvin] =
        ["number_density", "temperature_rotational"].map(|name| snapshot.get(name)[0]);
    assert_near(first_cell("distribution"), number * NITROGEN.1, 1e-12);
    assert_near(first_cell("distribution_rotational"), number * BOLTZMANN * kelvin, 1e-12);

    let again = Job::text(&std::fs::read_to_string(job.output("case.toml")).unwrap())
        .warns(&["viscosity of N2"]);
    job.assert_identical(&again);
}

#[test]
fn a_run_starts_from_the_files_of_another() {
    let first = Job::text(PLATES).set("species.name=N2").run_quietly();
    for name in ["checkpoint.h5", "snapshot_0001.h5", "profile.csv"] {
        let start = format!("initial=[{{file='{}'}}]", first.output(name).display());
        let second = Job::text(PLATES).set("species.name=N2").set(&start).run_quietly();
        let [start, end] =
            [&second.snapshots()[0], &first.last()].map(|snapshot| snapshot.get("temperature"));
        assert!(
            max_error(&start, &end) < 0.01 * largest(end.iter().map(|kelvin| kelvin - 273.0)) + 0.2,
            "{name}"
        );
        assert_near(
            second.history().last("left_heat_flow"),
            first.history().last("left_heat_flow"),
            1e-3,
        );
    }
}

#[test]
fn the_table_is_printed_with_its_source() {
    let table = Job::command(&["gases"]).attempt().stdout;
    assert!(
        ["argon", "6.630e-26", "2.115e-5", "air", "Bird"].iter().all(|part| table.contains(part)),
        "{table}"
    );
}
