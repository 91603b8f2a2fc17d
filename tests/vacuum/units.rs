//! Numbers with units.

use super::chamber;
use crate::common::{Job, assert_near};

#[test]
fn a_standard_flow_states_its_conditions_and_the_saved_case_runs_alike() {
    let job = chamber("boundary.left.mass_flow=10 sccm").run();
    assert!(job.stdout().contains("at 0 degC and 101325 Pa"));
    let moles = 101325.0 * 10e-6 / 60.0 / (8.314462618 * 273.15);
    assert_near(-job.history().last("left_mass_flow"), moles * 6.02214076e23 * 6.63e-26, 1e-4);
    let again = Job::command(&[job.output("case.toml").to_str().unwrap(), "--output", "out"]);
    job.assert_identical(&again.threads(1).run());
}

#[test]
fn every_spelling_of_a_value_gives_the_same_run() {
    let flow = |wall: &str, pressure: &str, time: &str, speed: &str| {
        let gas =
            format!("initial={{pressure={pressure}, temperature={wall}, velocity=[{speed}, 0]}}");
        chamber(&format!("scheme={{}}; {gas}; time.end={time}"))
            .run()
            .history()
            .last("right_mass_flow")
    };
    let plain = flow("300", "2", "1e-5", "10");
    assert_near(flow("'26.85 °C'", "'0.02 mbar'", "'10 us'", "'36 km/h'"), plain, 1e-9);
    assert_near(flow("'300 K'", "'15.00123 mTorr'", "'0.01ms'", "'10 m/s'"), plain, 1e-5);
}

#[test]
fn a_throughput_may_be_spelt_as_in_catalogues() {
    for flow in
        ["1e-3 mbar·l/s", "1e-3 mbar.L/sec", "1e-3 mbar l s^-1", "1e-4 Pa.m³/s", "1e-3 mbar-L/s"]
    {
        let job =
            Job::command(&["check", "input.toml"]).set(&format!("boundary.left.mass_flow={flow}"));
        std::fs::write(job.path("input.toml"), super::CHAMBER).unwrap();
        assert!(job.run().stdout().contains("\"0.0001 Pa m3/s\""), "{flow}");
    }
}

#[test]
fn a_unit_of_the_wrong_kind_is_refused() {
    for (settings, parts) in [
        ("boundary.right.speed=3 mbar", &["boundary.right.speed", "a unit of pressure", "l/s"][..]),
        ("boundary.left.mass_flow=1 sccms", &["boundary.left.mass_flow", "`sccms`", "slm"]),
        ("boundary.default.temperature=3 mm", &["boundary.default.temperature", "length"]),
    ] {
        chamber(settings).attempt().assert_fails(2, parts);
    }
    Job::case("sod").set("time.end=3 ms").attempt().assert_fails(2, &["time.end", "si"]);
}
