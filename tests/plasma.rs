//! The electric field: Gauss's law, energy, the potential and its boundary conditions.

use std::f64::consts::TAU;

use crate::common::{Job, Table, assert_near, largest, max_error, some};

fn assert_lawful(history: &Table, what: &str) {
    assert!(largest(history.get("gauss_residual").to_vec()) < 1e-11, "{what}");
    for total in ["mass_me", "energy_me", "energy_mf"] {
        assert!(history.drift(total) < 1e-12, "{total} with {what}");
    }
}

#[test]
fn a_charged_plasma_between_mirrors_forms_its_sheaths() {
    for solver in some(1, ["ampere", "poisson"]) {
        let job = Job::fault("gauss_mirrors").set(&format!("field.solver={solver}")).run_quietly();
        assert_near(job.last().get("electric_field")[0].abs(), 0.230, 0.03);
        assert_near(job.last().get("density")[0], 1.248, 0.03);
        assert_lawful(&job.history(), solver);
    }
}

#[test]
fn electrons_settle_on_a_rippled_background() {
    let job = Job::fault("gauss_periodic").run_quietly();
    let [density, potential, temperature] =
        ["density", "potential", "temperature"].map(|name| job.last().get(name));
    assert_near(density[0], 1.374, 0.03);
    assert_near(density[16], 0.665, 0.03);
    assert_near(job.last().get("electric_field")[8], 0.231, 0.03);
    assert_near(temperature[8], 0.975, 0.01);
    // Boltzmann's relation.
    assert_near(
        (density[0] / density[16]).ln(),
        (potential[0] - potential[16]) / temperature[8],
        1e-3,
    );
}

#[test]
fn gauss_and_energy_hold_in_every_scheme_and_at_every_kind_of_side() {
    let sides = [
        "field.mean_current=keep",
        "field.mean_current=remove",
        "boundary.left=specular; boundary.right={type='wall', temperature=1.2}",
        "boundary.left={type='wall', potential=-1}; boundary.right=vacuum",
        "boundary.left={type='inflow', pressure=1, temperature=1}; boundary.right=specular",
        "boundary.left=outflow; boundary.right={type='pressure', pressure=0.9, potential=0.5}",
    ];
    for sides in sides {
        for scheme in ["time_order=1", "time_order=2", "reconstruction=weno5", "method=direct"] {
            let choice = format!("{sides}; scheme.{scheme}");
            let [ampere, poisson] = ["ampere", "poisson"].map(|solver| {
                let start = "initial.0.velocity=[0.2]; domain.cells=12; time.end=2";
                let job = Job::fault("gauss_periodic").set(start).set(&choice);
                job.set(&format!("field.solver={solver}")).run()
            });
            assert_lawful(&ampere.history(), &choice);
            assert_lawful(&poisson.history(), &choice);
            for name in ["electric_field", "temperature", "potential"] {
                assert!(
                    max_error(&ampere.last().get(name), &poisson.last().get(name)) < 1e-9,
                    "{choice}"
                );
            }
        }
    }
}

#[test]
fn the_bundled_plasmas_obey_gauss_and_keep_their_energy() {
    for case in some(3, ["vlasov_ampere", "vlasov_boltzmann", "landau_damping", "two_stream"]) {
        assert_lawful(&Job::case(case).run_quietly().history(), case);
    }
}

/// A weak voltage is shielded over a Debye length: the potential is `V sinh(x - 4) / (2 sinh 4)`.
#[test]
fn walls_hold_their_voltage() {
    let job = Job::fault("gauss_mirrors")
        .set("domain.x=[0, 8]; domain.cells=32; initial.0.density=1; time.end=60")
        .set("boundary.left={type='wall', potential=-0.01}; boundary.right={type='wall', potential=0.01}")
        .run();
    let exact: Vec<f64> =
        job.last().get("x").iter().map(|x| 0.01 * (x - 4.0).sinh() / 4_f64.sinh()).collect();
    assert!(max_error(&job.last().get("potential"), &exact) < 1e-4);
}

#[test]
fn mirrors_give_half_of_a_symmetric_plasma() {
    let run = |domain: &str| {
        Job::fault("gauss_periodic").set("initial.0.density=1; time.end=3").set(domain).run()
    };
    let half = "domain.x=[0, 5]; domain.cells=16; boundary.left=specular; boundary.right=specular";
    let (whole, half) = (run(""), run(half));
    for name in ["density", "electric_field"] {
        assert!(max_error(&whole.last().get(name)[..16], &half.last().get(name)) < 1e-7, "{name}");
    }
}

#[test]
fn a_net_current_is_warned_of_or_removed() {
    Job::fault("net_current").set("time.end=0.1").warns(&["field.mean_current"]);
    let history =
        Job::fault("net_current").set("field.mean_current=remove").run_quietly().history();
    let (time, energy) = (history.get("time"), history.get("field_energy"));
    let first = time.partition_point(|&time| time < 28.0);
    assert_near(
        0.5 * (history.last("field_energy") / energy[first]).ln() / (40.0 - time[first]),
        0.198,
        0.03,
    );
}

#[test]
fn a_long_langmuir_wave_neither_grows_nor_decays() {
    let history = Job::fault("plasma_wave_grows").run().history();
    let (time, energy) = (history.get("time"), history.get("field_energy"));
    let peak = |from: f64| {
        largest(
            time.iter()
                .zip(energy)
                .filter(|(t, _)| (from..from + TAU).contains(t))
                .map(|(_, e)| *e),
        )
    };
    for from in (2..=29).map(|tens| 10.0 * f64::from(tens)) {
        assert_near(peak(from), energy[0], 0.05);
        // Phase mixing takes its share at the start, and nothing after that.
        assert_near(peak(from), peak(30.0), 0.005);
    }
    Job::fault("plasma_wave_grows")
        .set("scheme.time_order=1; time.end=30")
        .warns(&["unstable", "plasma oscillations"]);
}
