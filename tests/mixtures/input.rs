//! What a case of several species may say.

use std::fs;

use super::plates;
use crate::common::{Job, max_error};

#[test]
fn mistakes_are_refused_by_name() {
    let mistakes = [
        ("initial.0.fractions={A=0.3, B=0.6}", "must sum to 1, but sum to 0.9"),
        ("initial.0.fractions={A=0.3, C=0.7}", "names `C`, an unknown species: the case has A, B"),
        ("initial=[{density=1, temperature=1}]", "initial.0.fractions is missing"),
        ("species.1.name='B+'; initial=[{density=1, temperature=1}]", "{ A = 0.5, \"B+\" = 0.5 }"),
        ("initial.0.temperature={A=1}", "has no value for B"),
        ("initial.0.species=A", "cannot stand beside `species`"),
        ("species.1.name=a", "the species a is repeated"),
        ("species.1.mass=100; collision.model=boltzmann", "use collision.model = \"shakhov\""),
        ("collision.model=landau", "landau is for charged particles"),
        ("collision.knudsen={A=1, B=2}", "is one for all the species"),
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

/// The path of a file that `job` wrote, as a value in a case.
fn file(job: &Job, name: &str) -> String {
    format!("file='{}'", job.output(name).display())
}

#[test]
fn each_species_starts_from_its_own_part_of_a_file() {
    let first = plates("").run();
    for name in ["snapshot_0001.h5", "checkpoint.h5", "profile.csv"] {
        let swapped =
            "species=[{name='B', mass=4}, {name='A', mass=1}]; velocity={dims=3}; time.end=1e-3";
        let second = plates(&format!("{swapped}; initial=[{{{}}}]", file(&first, name))).run();
        for field in [
            "number_density_A",
            "number_density_B",
            "temperature_A",
            "temperature_B",
            "velocity_x_B",
        ] {
            let error = max_error(&second.snapshots()[0].get(field), &first.last().get(field));
            assert!(error < 1e-12, "{name}: {field} differs by {error:e}");
        }
    }
    let same = plates(&format!("initial=[{{{}}}]", file(&first, "checkpoint.h5"))).run();
    assert!(
        max_error(&same.snapshots()[0].get("heat_flux_x"), &first.last().get("heat_flux_x"))
            < 1e-12
    );
}

#[test]
fn a_file_must_hold_the_species_that_starts_from_it() {
    let alone = "species=[{name='C', mass=1}]; initial=[{density=1, temperature=1}]";
    let [one, two] = [alone, ""].map(|settings| plates(settings).run());
    let mistakes = [
        ("", file(&one, "checkpoint.h5"), "it holds one gas"),
        ("", file(&one, "profile.csv"), "no column number_density_A"),
        (alone, file(&two, "checkpoint.h5"), "it holds A, B, and not C"),
    ];
    for (settings, file, cause) in mistakes {
        plates(settings).set(&format!("initial=[{{{file}}}]")).attempt().assert_fails(2, &[cause]);
    }
    let start = format!(
        "initial=[{{species='B', {}}}, {{species='A', density=2, temperature=1}}]",
        file(&one, "checkpoint.h5")
    );
    let job = plates(&start).run();
    let begun = &job.snapshots()[0];
    assert!(max_error(&begun.get("number_density_B"), &one.last().get("density")) < 1e-12);
    assert!(max_error(&begun.get("number_density_A"), &[2.0; 6]) < 1e-6);
}
