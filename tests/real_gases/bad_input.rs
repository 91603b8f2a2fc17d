use super::PLATES;
use crate::common::Job;

#[test]
fn each_slip_is_named_with_what_to_do() {
    let slips: [(&str, &[&str]); 20] = [
        ("species.name=argn", &["unknown gas", "did you mean `Ar`?"]),
        ("species.name=CO2", &["unknown gas", "He, Ne, Ar", "mass"]),
        ("species=[{name='CO2', mass=7.3e-26}]", &["diameter is missing"]),
        ("species.mass=40", &["one molecule in kg"]),
        ("species.diameter=4.17", &["in metres"]),
        ("species.diameter=4e-10; species.viscosity=2e-5", &["cannot stand beside `diameter`"]),
        ("species.rotational_dof=1", &["0, 2 or 3"]),
        ("species=[{name='Ar'}, {name='He'}]", &["fractions is missing"]),
        ("collision.knudsen=0.1", &["collision.knudsen", "SI case", "remove it"]),
        ("collision.omega=0.5", &["0.81 of Ar", "[[species]]"]),
        ("collision.model=landau", &["charged", "boltzmann"]),
        (
            "collision={model='boltzmann', kernel='hard-sphere'}",
            &["omega = 0.81", "leave collision.kernel out"],
        ),
        ("initial.pressure=50", &["number_density", "cannot stand beside `pressure`"]),
        ("boundary.left.temperature=20", &["Celsius", "293.15", "\"20 K\""]),
        ("initial.temperature=-40", &["Celsius", "233.15"]),
        ("initial.temperature=1 + x", &["dimensionless", "kelvin"]),
        ("boundary.left=wall", &["boundary.left.temperature is missing", "293.15"]),
        ("species.name=N2; velocity.dims=2", &["rotates", "dims = 3"]),
        ("collision.model=boltzmann; velocity.graded=true", &["velocity.graded must be false"]),
        ("velocity.max=6", &["cannot hold", "263 K", "raise velocity.max"]),
    ];
    for (setting, parts) in slips {
        Job::text(PLATES).set(setting).attempt().assert_fails(2, parts);
    }
    Job::text(&PLATES.replace("species =", "# "))
        .attempt()
        .assert_fails(2, &["[[species]]", "kinetic-hpc gases"]);
    Job::text(&PLATES.replace("units =", "# ")).attempt().assert_fails(2, &["units = \"si\""]);
}

#[test]
fn a_low_temperature_is_doubted_unless_it_has_its_unit() {
    Job::text(PLATES).set("boundary.left.temperature=80").warns(&["Celsius", "353.15", "\"80 K\""]);
    Job::text(PLATES).set("species.name=He; boundary.left.temperature=40 K").run_quietly();
}
