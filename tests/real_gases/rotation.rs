use super::{BOLTZMANN, NITROGEN, PLATES, viscosity};
use crate::common::{Job, assert_near, largest};

const MODELS: [&str; 4] = ["bgk", "es-bgk", "shakhov", "boltzmann"];

#[test]
fn rotation_relaxes_at_the_collision_frequency_over_its_number() {
    let case = "units = 'si'
        domain = { x = [0, 1], cells = 1 }
        species = { name = 'N2', rotational_collisions = 3 }
        initial = { pressure = 100, temperature = 300, temperature_rotational = 295 }
        time = { end = 2e-7 }";
    let frequency = 100.0 * 298.0 / 300.0 / viscosity(NITROGEN, 298.0) * 30.0 / (3.52 * 5.52);
    for (model, method) in MODELS.into_iter().zip(["direct", "penalized", "penalized", "direct"]) {
        let job = Job::text(case)
            .set(&format!("collision.model={model}; scheme.method={method}"))
            .run_quietly();
        let [moving, turning] =
            ["temperature", "temperature_rotational"].map(|name| job.last().get(name)[0]);
        assert_near(-((moving - turning) / 5.0).ln() / 2e-7, frequency / 3.0, 0.005);
        assert_near(3.0 * moving + 2.0 * turning, 5.0 * 298.0, 1e-4);
        assert!(job.history().drift("energy_mf") < 1e-14);
        assert!(job.history().get("entropy").windows(2).all(|pair| pair[1] < pair[0]));
    }
}

#[test]
fn nitrogen_has_its_prandtl_number() {
    let dense = "species.name=N2; initial.number_density=1e26; domain={x=[0, 1e-3], cells=8}; \
                 boundary.left.temperature=272.9; boundary.right.temperature=273.1";
    let models = MODELS.into_iter().chain(["shakhov; collision.prandtl=0.9"]);
    for (model, prandtl) in models.zip([1.0, 0.72, 0.72, 0.72, 0.9]) {
        let job =
            Job::text(PLATES).set(dense).set(&format!("collision.model={model}")).run_quietly();
        let conductivity = job.history().last("left_heat_flow") * 1e-3 / 0.2;
        assert_near(
            viscosity(NITROGEN, 273.0) * 3.5 * BOLTZMANN / NITROGEN.1 / conductivity,
            prandtl,
            0.01,
        );
    }
}

#[test]
fn in_free_flight_rotation_carries_its_share_of_the_heat() {
    let heat = |dof: usize| {
        let job =
            Job::text(PLATES).set(&format!("collision.model=none; species.rotational_dof={dof}"));
        job.run_quietly().history().last("left_heat_flow")
    };
    let atoms = heat(0);
    assert_near(heat(2), 1.5 * atoms, 1e-3);
    assert_near(heat(3), 1.75 * atoms, 1e-3);
}

/// A piston drives it, so that nothing in the case knows the state behind it.
#[test]
fn a_mach_3_shock_meets_rankine_and_hugoniot() {
    let (density_ratio, heating) = (27.0 / 7.0, 217.0 / 81.0);
    let speed = 3.0 * (1.4 * BOLTZMANN * 200.0 / NITROGEN.1).sqrt() * (1.0 - 1.0 / density_ratio);
    let stream = format!("pressure = 50, temperature = 200, velocity = [{speed}]");
    let job = Job::text(&format!(
        "units = 'si'
         domain = {{ x = [0, 0.02], cells = 40 }}
         species = {{ name = 'N2' }}
         collision = {{ model = 'shakhov' }}
         initial = {{ {stream} }}
         boundary = {{ left = {{ type = 'inflow', {stream} }}, right = 'specular' }}
         scheme = {{ time_order = 1 }}
         time = {{ end = 6.5e-5 }}"
    ))
    .run_quietly();
    let behind = |name: &str| job.last().get(name)[20..30].iter().sum::<f64>() / 10.0;
    assert_near(behind("density"), density_ratio * job.last().get("density")[0], 0.005);
    assert_near(behind("temperature"), heating * 200.0, 0.005);
    assert_near(behind("temperature_rotational"), heating * 200.0, 0.005);
    assert!(job.history().drift("energy_mf") < 1e-13);
}

/// Between turning cylinders: the inner takes no heat, and the outer mirrors half of the molecules.
fn between_cylinders() -> Job {
    Job::case("couette_cylinders").set(
        "species.name=N2; velocity={points=[10, 10, 8], max=4.9}; force.acceleration=[0.01, 0]; \
         boundary.inner.temperature=adiabatic; boundary.outer.accommodation=0.5",
    )
}

#[test]
fn curved_walls_and_forces_keep_the_energy_on_any_ranks() {
    let marching =
        || between_cylinders().set("scheme={method='penalized', time_order=2}; time={end=0.01}");
    let (one, three) = (marching().run(), marching().ranks(3).run());
    one.assert_identical(&three);
    let history = one.history();
    assert!(history.drift("mass_mf") < 1e-14 && history.drift("energy_mf") < 1e-14);
    assert!(largest(history.get("inner_heat_flow").iter().copied()) < 1e-13);
}

#[test]
#[ignore = "takes several seconds"]
fn a_steady_state_is_the_same_after_a_restart_on_other_ranks() {
    let job = || between_cylinders().set("steady.tolerance=1e-3");
    let (whole, cut) = (job().run(), job().set("steady.iterations=3").ranks(2));
    assert_eq!(cut.attempt().status, Some(1));
    let cut = cut.args(&["--restart", "--set", "steady.iterations=500"]).ranks(3).run();
    assert_eq!(whole.history().0, cut.history().0);
    assert!(whole.history().last("step") < 20.0);
}

#[test]
fn a_gas_hot_enough_to_vibrate_gets_a_warning() {
    Job::text(PLATES)
        .set("species.name=O2; boundary.right.temperature=700")
        .warns(&["O2", "700 K", "vibrate"]);
    let atoms = Job::text(PLATES).set("boundary.right.temperature=2000").run();
    assert!(!atoms.stderr().contains("vibrate"));
}
