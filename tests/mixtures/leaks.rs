//! One pure gas that runs into another.

use crate::common::Job;

const LEAK: &str = "units = 'si'
    domain = { x = [0, 1e-3], cells = 16 }
    species = [{ name = 'He' }, { name = 'N2' }]
    collision = { model = 'shakhov' }
    boundary.left = { type = 'inflow', pressure = 100, temperature = 293, fractions = { He = 1 } }
    boundary.right = { type = 'inflow', pressure = 100, temperature = 293, fractions = { N2 = 1 } }";

#[test]
fn two_pure_gases_mix_to_the_steady_state() {
    let start =
        "initial=[{pressure=100, temperature=293, fractions={He='x < 5e-4', N2='x > 5e-4'}}]";
    let flow = |job: Job| job.history().last("right_mass_flow_He");
    let marched = flow(Job::text(LEAK).set(start).set("time.end=2e-5").run());
    let steady = flow(Job::text(LEAK).set("scheme.method=steady; domain.cells=128").run());
    assert!((marched / steady - 1.0).abs() < 0.005, "{marched} against {steady}");
}

#[test]
fn dense_gases_mix_in_few_iterations() {
    for (pressure, settings) in
        [("3e3", ""), ("1e5", ""), ("1e4", "collision.model=boltzmann; velocity.points=16")]
    {
        let job = Job::text(LEAK).set(settings).set(&format!("scheme.method=steady; boundary.left.pressure={pressure}; boundary.right.pressure={pressure}"));
        assert!(job.run().history().last("step") <= 60.0, "{pressure}");
    }
}

#[test]
fn a_start_under_bgk_has_the_same_bits_on_any_ranks_and_after_a_restart() {
    let until = |iterations: usize| {
        Job::text(LEAK).set(&format!("scheme.method=steady; collision.model=boltzmann; velocity.points=16; domain.cells=6; steady.iterations={iterations}"))
    };
    let (first, mut second) = (until(3).ranks(2), until(60).args(&["--restart"]));
    first.attempt().assert_fails(1, &["steady.iterations"]);
    second.home = first.home;
    assert_eq!(
        second.run().last().get("temperature_N2"),
        until(60).run().last().get("temperature_N2")
    );
}

#[test]
fn a_heavy_gas_that_runs_into_a_light_one_stays_warm_on_the_automatic_grids() {
    let job = Job::text(LEAK).set(
        "initial=[{pressure=100, temperature=293, fractions={He='x < 5e-4', N2='x > 5e-4'}}]; \
         boundary={left='specular', right='specular'}; domain.cells=32; time.end=6e-7",
    );
    let outcome = job.attempt();
    assert!(outcome.status == Some(0) && !outcome.stderr.contains("warning"), "{outcome:?}");
    // Under the Boltzmann operator, both stay between 245 and 305 K at the front.
    for field in ["temperature_N2", "temperature_rotational_N2"] {
        let kelvins = job.last().get(field);
        assert!(
            kelvins[4..].iter().all(|kelvin| (200.0..330.0).contains(kelvin)),
            "{field}: {kelvins:?}"
        );
    }
}

#[test]
fn a_species_that_drains_leaves_the_steady_flow_of_the_other() {
    let job = || {
        Job::text(LEAK)
            .set("scheme.method=steady; boundary.right=vacuum; velocity={points=16, max=5000}")
    };
    let flow = |job: Job| job.run().history().last("right_mass_flow");
    let alone = flow(job().set(
        "species=[{name='He'}]; boundary.left={type='inflow', pressure=100, temperature=293}",
    ));
    for job in
        [job(), job().set("initial=[{pressure=50, temperature=293, fractions={He=0.5, N2=0.5}}]")]
    {
        assert!((flow(job) / alone - 1.0).abs() < 1e-5);
    }
}
