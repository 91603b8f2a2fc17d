//! Mass, momentum and energy: of the moment equations (ME), and of f (Mf).

use crate::common::{Job, Table, largest, some};

const SMALL: &str = "domain.cells=12; velocity.points=16; time.dt=2e-3; output.every=100";

fn drift(history: &Table, source: &str) -> f64 {
    largest(
        history
            .0
            .keys()
            .filter(|column| column.ends_with(source))
            .map(|column| history.drift(column)),
    )
}

#[test]
fn periodic_totals_hold_in_every_scheme() {
    for method in ["micro-macro", "penalized", "direct"] {
        for model in ["boltzmann", "landau", "shakhov"] {
            for order in ["scheme.time_order=1", "scheme.time_order=2; scheme.reconstruction=weno5"]
            {
                let choice = format!(
                    "scheme.method={method}; collision.model={model}; initial.0.velocity=[0.5, 0.3]"
                );
                let history =
                    Job::case("smooth_kinetic").set(SMALL).set(&choice).set(order).run().history();
                assert!(
                    drift(&history, "_me") < 1e-14 && drift(&history, "_mf") < 1e-13,
                    "{choice}; {order}"
                );
            }
        }
    }
}

#[test]
fn without_the_projection_only_the_moment_equations_conserve() {
    for method in ["micro-macro", "penalized", "direct"] {
        let job = Job::case("smooth_kinetic")
            .set(SMALL)
            .set(&format!("scheme.method={method}; collision.conserve=false"));
        let history = job.run().history();
        assert!(drift(&history, "_me") < 1e-14 && drift(&history, "_mf") > 1e-9, "{method}");
    }
}

#[test]
fn total_energy_holds_over_ten_thousand_steps_with_ampere() {
    let collisions = "velocity.dims=2; velocity.points=16; collision.model=boltzmann; collision.knudsen=0.05; domain.cells=8";
    for choice in some(
        2,
        ["", "scheme.time_order=2", "scheme.method=direct", "collision.conserve=false", collisions],
    ) {
        let history = Job::case("vlasov_ampere")
            .set("domain.cells=24; time.dt=5e-4; time.end=5; output.every=5")
            .set(choice)
            .run()
            .history();
        assert_eq!(history.last("step"), 10_000.0);
        assert!(largest(history.get("field_energy").iter().copied()) > 0.1);
        assert!(drift(&history, "_me") < 1e-13, "{choice}");
        assert!(choice.contains("conserve") || drift(&history, "_mf") < 1e-12, "{choice}");
    }
}

#[test]
fn a_cell_centre_may_lie_on_the_vacuum() {
    for case in ["vlasov_ampere", "vlasov_boltzmann"] {
        for choice in [
            "",
            "scheme.method=direct",
            "scheme.time_order=2",
            "collision.conserve=false",
            "field.solver=poisson",
        ] {
            let job = Job::case(case).set("domain.cells=25").set(choice).run();
            assert_eq!(job.snapshots()[0].get("density")[12], 0.0);
            assert!(
                job.last().get("density")[12] > 1e-3 && job.history().drift("mass_me") < 1e-14,
                "{case}: {choice}"
            );
        }
    }
}
