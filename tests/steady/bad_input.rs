//! Cases that have no steady state, or that the method does not take, are refused by name.

use super::cases::plates;
use crate::common::Job;

const PERIODIC: &str = "boundary={}";
const ADIABATIC: &str = "boundary.left.temperature=adiabatic; boundary.right.temperature=adiabatic";

fn assert_refused(job: Job, parts: &[&str]) {
    job.attempt().assert_fails(2, parts);
    assert!(!job.output("history.csv").exists());
}

#[test]
fn a_case_with_no_steady_state() {
    for (sides, more, cause) in [
        (PERIODIC, "force.acceleration=[0.1, 0]", "force along x"),
        (
            "boundary={left='specular', right='specular'}",
            "force.acceleration=[0, 0.1]",
            "force along y",
        ),
        (
            "boundary.left.accommodation=0; boundary.right.accommodation=0",
            "force.acceleration=[0, 0.1]",
            "force along y",
        ),
        (ADIABATIC, "force.acceleration=[0, 0.1]", "no wall takes the heat away"),
        (ADIABATIC, "boundary.right.velocity=[0, 0.1]", "rubs the gas"),
        (PERIODIC, "collision={model='none'}", "never forgets its start"),
        (
            "",
            "boundary.left.temperature='1 + 0.1*sin(t)'",
            "boundary.left.temperature depends on t",
        ),
        ("", "force.acceleration=[0, 'exp(-t)']", "depends on t"),
    ] {
        assert_refused(plates(sides).set(more), &["no steady state", cause]);
    }
}

#[test]
fn what_the_method_does_not_take() {
    assert_refused(plates("field.solver=poisson"), &["an electric field", "field.electrons"]);
    let cure = "scheme.method = \"penalized\"";
    assert_refused(plates("collision.conserve=false"), &["conserve = false", cure]);
}

#[test]
fn a_domain_that_nothing_fills() {
    let closed = "boundary.inlet=wall; boundary.outlet=wall";
    assert_refused(Job::case("poiseuille").set(closed), &["[[initial]] is missing"]);
    let drained = "boundary.inlet=wall; boundary.outlet=vacuum";
    for start in ["", "initial={density=1, temperature=1}"] {
        assert_refused(
            Job::case("poiseuille").set(drained).set(start),
            &["no boundary lets gas in"],
        );
    }
}

#[test]
fn its_keys_out_of_range() {
    for setting in ["tolerance=0", "tolerance=1", "tolerance=nan", "iterations=0", "iterations=2.5"]
    {
        let key = format!("steady.{}", setting.split('=').next().unwrap());
        assert_refused(plates(&format!("steady.{setting}")), &[&key]);
    }
    assert_refused(plates("steady.max_iterations=9"), &["max_iterations", "iterations"]);
}

#[test]
fn the_keys_of_marching_are_ignored_with_a_note() {
    for setting in
        ["time.end=1", "output.every=1", "scheme.time_order=2", "scheme.reconstruction=weno5"]
    {
        plates(setting).warns(&[setting.split('=').next().unwrap(), "is ignored"]);
    }
}

#[test]
fn a_refusal_ends_every_rank() {
    let job = plates(PERIODIC)
        .set("force.acceleration=[0.1, 0]")
        .ranks(3)
        .env("OMPI_MCA_odls_base_sigkill_timeout", "0");
    assert_refused(job, &["force along x"]);
}
