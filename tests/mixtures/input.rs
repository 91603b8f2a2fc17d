//! What a case of several species may say.

use std::fs;

use super::plates;
use crate::common::Job;

#[test]
fn mistakes_are_refused_by_name() {
    let mistakes = [
        ("initial.0.fractions={A=0.3, B=0.6}", "must sum to 1, but sum to 0.9"),
        ("initial.0.fractions={A=0.3, C=0.7}", "names `C`, an unknown species: the case has A, B"),
        ("initial=[{density=1, temperature=1}]", "initial.0.fractions is missing"),
        ("initial.0.temperature={A=1}", "has no value for B"),
        ("initial.0.species=A", "cannot stand beside `species`"),
        ("species.1.name=a", "the species a is repeated"),
        ("species.1.mass=100; collision.model=boltzmann", "use collision.model = \"shakhov\""),
        ("collision.model=landau", "\"landau\" has no form for a mixture"),
        ("collision.knudsen={A=1, B=2}", "is one for all the species"),
        ("scheme.method=micro-macro", "micro-macro does not take a mixture"),
        ("field={}", "no species has a charge"),
    ];
    for (settings, cause) in mistakes {
        plates(settings).attempt().assert_fails(2, &[cause]);
    }
    Job::case("ion_acoustic")
        .set("species.1.charge=2")
        .attempt()
        .assert_fails(2, &["must be neutral"]);
    Job::case("sheath")
        .set("field.solver=poisson")
        .attempt()
        .assert_fails(2, &["a side that floats"]);
}

#[test]
fn the_case_as_run_reads_back_to_the_same_bits() {
    for job in [plates("species.1.omega=0.8"), Job::case("sheath").set("time.end=0.1")] {
        let job = job.run();
        Job::text(&fs::read_to_string(job.output("case.toml")).unwrap())
            .run()
            .assert_identical(&job);
    }
}
