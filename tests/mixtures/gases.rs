//! Mixtures of gases.

use std::f64::consts::PI;

use super::{assert_restarts, plates};
use crate::common::gmsh::{Cells, Mesh};
use crate::common::{Job, largest, max_error};

const BOLTZMANN: f64 = 1.380649e-23;

#[test]
fn a_gas_split_in_two_is_the_one_gas() {
    let runs = [
        ("collision.model=shakhov; scheme.reconstruction=linear", 1e-9),
        ("collision.model=es-bgk; scheme={method='direct', reconstruction='upwind'}", 1e-9),
        ("collision.model=shakhov; scheme.method=steady; steady.tolerance=1e-9", 1e-8),
        ("collision.model=boltzmann; scheme.method=steady", 1e-3),
    ];
    for (settings, limit) in runs {
        let job = |species: &str, fractions: &str| {
            let start = format!("initial=[{{number_density=1, temperature=1.1{fractions}}}]");
            plates(&format!(
                "species=[{species}]; {start}; scheme.time_order=1; time.dt=2e-3; {settings}"
            ))
            .run()
        };
        let one = job("{name='A', omega=0.7}", "");
        let two = job("{name='A', omega=0.7}, {name='B', omega=0.7}", ", fractions={A=0.3, B=0.7}");
        for field in ["density", "temperature", "heat_flux_x"] {
            let error = max_error(&one.last().get(field), &two.last().get(field));
            assert!(error < limit, "{settings}: {field} differs by {error:e}");
        }
    }
}

#[test]
fn hard_spheres_exchange_energy_at_the_exact_rate() {
    let runs = [
        (2.0, "boltzmann", "penalized"),
        (10.0, "boltzmann", "direct"),
        (100.0, "bgk", "penalized"),
    ];
    for (ratio, model, method) in runs {
        let (masses, kelvins, counts) = ([1e-26, ratio * 1e-26], [400.0, 300.0], [1e22, 2e22]);
        let case = format!(
            "units = 'si'
             domain = {{ x = [0, 1], cells = 1 }}
             species = [{{ name = 'A', mass = 1e-26, diameter = 2e-10 }}, {{ name = 'B', mass = {:e}, diameter = 4e-10 }}]
             collision = {{ model = '{model}' }}
             scheme = {{ method = '{method}' }}
             initial = [{{ species = 'A', number_density = 1e22, temperature = 400 }}, {{ species = 'B', number_density = 2e22, temperature = 300 }}]
             time = {{ end = 1e-9, dt = 2e-10 }}",
            masses[1]
        );
        let job = Job::text(&case).run();
        let speed =
            (8.0 / PI * BOLTZMANN * (kelvins[0] / masses[0] + kelvins[1] / masses[1])).sqrt();
        let exact =
            -8.0 / 3.0 * counts[1] * PI * 9e-20 * speed * ratio / (1.0 + ratio).powi(2) * 100.0;
        let [first, last] = [&job.snapshots()[0], &job.last()].map(|it| it.get("temperature_A")[0]);
        let error = (last - first) / 1e-9 / exact - 1.0;
        assert!(error.abs() < 0.01, "{model} at {ratio}: {error}");
    }
}

#[test]
fn dense_gases_take_one_velocity_and_temperature_at_the_step_of_transport() {
    let case = "domain = { x = [0, 1], cells = 8 }
        species = [{ name = 'A', mass = 1 }, { name = 'B', mass = 5 }, { name = 'C', mass = 2, omega = 1, rotational_dof = 2 }]
        velocity = { points = 16, max = 7.5 }
        time = { end = 0.04 }
        initial = [
            { species = 'A', density = '1 + sin(2*pi*x)/3', velocity = 0.3, temperature = 1.2 },
            { species = 'B', density = 2, velocity = -0.1, temperature = 1 },
            { species = 'C', density = 'max(0, cos(2*pi*x))', temperature = 1 },
        ]";
    for (model, order) in [("bgk", 2), ("boltzmann", 1)] {
        let job = Job::text(case).set(&format!("collision={{model='{model}', knudsen=1e-9}}; scheme.time_order={order}; time.end={}", 0.3 / f64::from(order * order))).run();
        let (history, last) = (job.history(), job.last());
        assert!(history.last("step") < 60.0);
        for column in ["mass_A", "mass_B", "mass_C", "momentum_x_mf", "energy_mf"] {
            assert!(history.drift(column) < 1e-13, "{model}: {column}");
        }
        for field in ["velocity_x", "temperature"] {
            let gap = max_error(&last.get(&format!("{field}_A")), &last.get(&format!("{field}_B")));
            assert!(gap < 1e-4, "{model}: {field} differs by {gap:e}");
        }
    }
}

#[test]
fn helium_gathers_at_the_hot_plate_and_each_gas_keeps_its_mass() {
    for density in ["1e22", "1e24"] {
        let job = Job::case("helium_argon")
            .set(&format!(
                "domain.cells=10; velocity.points=16; initial.0.number_density={density}"
            ))
            .run();
        let (history, last) = (job.history(), job.last());
        assert!(history.last("step") <= 60.0);
        for name in ["He", "Ar"] {
            let masses = history.get(&format!("mass_{name}"));
            assert!(largest(masses.iter().map(|mass| mass / masses[0] - 1.0)) < 1e-13);
        }
        let share =
            |cell: usize| last.get("number_density_He")[cell] / last.get("number_density")[cell];
        assert!((0.005..0.05).contains(&(share(9) - share(0))), "{}", share(9) - share(0));
    }
}

#[test]
fn gases_diffuse_between_two_reservoirs_on_a_gmsh_mesh() {
    let mesh = Mesh::new(2, Cells::Simplices, 4);
    let reservoir =
        |gas: &str| format!("{{type='inflow', pressure=1, temperature=1, fractions={{{gas}=1}}}}");
    let job = mesh.job("'wall'").set(&format!(
        "species=[{{name='A', mass=1}}, {{name='B', mass=3}}]; velocity={{dims=2, points=12, max=5}}; scheme={{method='steady'}}; \
         collision={{model='bgk', knudsen=0.1}}; initial=[{{pressure=1, temperature=1, fractions={{A=0.5, B=0.5}}}}]; \
         boundary.left={}; boundary.right={}",
        reservoir("A"),
        reservoir("B")
    ));
    let history = job.run().history();
    for (name, sign) in [("A", 1.0), ("B", -1.0)] {
        let [left, right, top] =
            ["left", "right", "top"].map(|side| history.last(&format!("{side}_mass_flow_{name}")));
        assert!(
            sign * right > 1e-3 && (left / right + 1.0).abs() < 1e-4 && top.abs() < 1e-14,
            "{name}"
        );
    }
}

#[test]
fn a_gas_that_rotates_trades_heat_by_its_translation_alone() {
    let case = "units = 'si'
        domain = { x = [0, 1], cells = 1 }
        species = [{ name = 'He' }, { name = 'N2' }]
        velocity = { points = 24, max = 6500 }
        initial = { pressure = 100, fractions = { He = 0.5, N2 = 0.5 }, temperature = 300, temperature_rotational = 100 }
        time = { end = 1e-7, dt = 4e-9 }";
    let cooling = |settings: &str| {
        300.0 - Job::text(case).set(settings).run().last().get("temperature_He")[0]
    };
    let exact = cooling("collision.model=boltzmann; scheme.method=direct");
    for scheme in ["method='direct'", "time_order=2"] {
        let found = cooling(&format!("collision.model=shakhov; scheme={{{scheme}}}"));
        assert!((found / exact - 1.0).abs() < 0.05, "{scheme}: {found} against {exact}");
    }
}

#[test]
fn reduced_axes_change_nothing_in_a_mixture_that_rotates() {
    let job = |storage: &str| {
        let rotor = "species.1.omega=0.8; species.1.rotational_dof=2; scheme={time_order=1, reconstruction='upwind'}";
        plates(&format!(
            "{rotor}; initial.0.velocity={{A=[0.5], B=[-0.3]}}; velocity.storage={storage}"
        ))
        .run()
    };
    let [reduced, whole] = ["reduced", "whole"].map(job);
    for field in ["temperature_A", "temperature_B", "temperature_rotational_B", "heat_flux_x"] {
        let error = max_error(&reduced.last().get(field), &whole.last().get(field));
        assert!(error < 1e-12, "{field} differs by {error:e}");
    }
}

#[test]
fn like_gases_are_not_steady_while_they_still_diffuse() {
    let job = plates(
        "species.1={name='B', mass=1}; initial.0.temperature=1; velocity={dims=1, points=16, max=6}; \
         collision={model='bgk', knudsen=0.1}; boundary={left='specular', right='specular'}; time={end=100, steady=1e-3}").run();
    assert!(job.history().last("time") < 99.0);
    assert!(max_error(&job.last().get("number_density_A"), &[0.5; 6]) < 1e-3);
}

#[test]
fn between_mirrors_the_steady_state_is_uniform_with_the_energy_of_the_start() {
    let job = plates("scheme.method=steady; boundary={left='specular', right='specular'}").run();
    for field in ["temperature_A", "temperature_B"] {
        assert!(max_error(&job.last().get(field), &[1.1; 6]) < 1e-7, "{field}");
    }
}

#[test]
#[ignore = "takes several seconds"]
fn a_mixture_has_the_same_bits_on_any_ranks_and_after_a_restart() {
    assert_restarts(
        || plates("scheme.time_order=2; collision.model=boltzmann; output.distribution=true"),
        1e-3,
    );
    assert_restarts(
        || plates("scheme.method=direct; species.1.omega=0.8; species.1.rotational_dof=2"),
        1e-3,
    );
    let steady = |iterations: usize| {
        plates(&format!("scheme.method=steady; steady.iterations={iterations}"))
    };
    let (first, mut second) = (steady(4).ranks(2), steady(60).args(&["--restart"]));
    first.attempt().assert_fails(1, &["steady.iterations"]);
    second.home = first.home;
    assert_eq!(
        second.run().last().get("temperature_B"),
        steady(60).run().last().get("temperature_B")
    );
}

#[test]
fn the_species_are_plotted() {
    let job = plates("output.distribution=true").run();
    let folder = job.output("");
    let outcome = Job::command(&["plot", folder.to_str().unwrap()]).attempt();
    assert_eq!(outcome.status, Some(0), "{outcome:?}");
    assert!(
        ["species", "phase_space"]
            .iter()
            .all(|stem| job.output(&format!("plots/{stem}.png")).exists())
    );
}
