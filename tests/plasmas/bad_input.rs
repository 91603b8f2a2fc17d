//! What a plasma cannot be.

use crate::common::Job;

#[test]
fn each_mistake_is_named() {
    for (case, settings, cause) in [
        ("argon_discharge", "source.0.species=Ra", "unknown species"),
        ("argon_discharge", "source.0.rate=-1", "source.0.rate"),
        ("argon_discharge", "field.electrons.temperature=1e4*(1 + x)", "one number"),
        ("argon_discharge", "field.electrons.density=1", "number_density"),
        ("argon_discharge", "field={}", "field.electrons"),
        ("argon_discharge", "field.magnetic=[0, 0, 1]", "magnetic field"),
        ("argon_discharge", "field.magnetic=1", "three components"),
        ("argon_discharge", "collision.charge_exchange.neutral=Ar+", "two species of one mass"),
        (
            "argon_discharge",
            "collision.charge_exchange.cross_section=1e-19*(1 - speed)",
            "at a speed of",
        ),
        ("argon_discharge", "collision.charge_exchange.cross_section=x", "`speed`"),
        ("argon_discharge", "collision.model=landau", "neutral_model"),
        ("argon_discharge", "output.modes=25", "output.modes"),
        ("resistivity", "species.0.fixed=true", "every species is fixed"),
        ("resistivity", "collision.gamma=0", "Coulomb's law"),
        ("ion_acoustic", "source={species='e', rate=1, temperature=1}", "net charge"),
        ("ion_acoustic", "field.magnetic=[0, 0, 1]", "velocity.dims = 2"),
        ("landau_damping", "field.electrons={temperature=1, number_density=1}", "needs ions"),
    ] {
        Job::case(case).set(settings).attempt().assert_fails(2, &[cause]);
    }
}

#[test]
fn check_says_what_takes_more_than_a_day_and_what_would_cure_it() {
    let path = crate::common::repository("cases/sheath.toml");
    let outcome = Job::command(&["check", path.to_str().unwrap()]).set("time.end=1e9").attempt();
    assert!(
        outcome.stderr.contains("more than a day") && outcome.stderr.contains("field.electrons"),
        "{outcome:?}"
    );
}
