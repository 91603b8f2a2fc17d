//! The errors that a run states, against exact loads and far finer runs.

use std::f64::consts::TAU;

use super::cases::{LID, SLIDING, meshed, plates, walled};
use crate::common::gmsh::Cells;

/// Without collisions the shear is exact in space, and only the velocities are off.
#[test]
fn free_molecular_shear_is_within_its_error() {
    let job = plates(SLIDING).set("collision={model='none'}; velocity.graded=false").run();
    let ([shear, stated], exact) = (job.load("left", "force_y"), 0.1 / TAU.sqrt());
    assert!((0.1 * stated..stated).contains(&(shear - exact).abs()), "{shear} ± {stated}");
    let sources = &job.summary()["loads"]["left"]["force_y"]["sources"];
    assert!(sources["velocities"].as_f64() > sources["mesh"].as_f64().map(|mesh| 100.0 * mesh));
    assert!(job.stdout().contains("mostly from the velocities"));
}

#[test]
fn the_heat_of_a_cavity_is_within_its_error_on_a_box_and_on_triangles() {
    let gas = "collision.knudsen=0.02; initial=[{density=1, temperature=1}]; \
               boundary.top={type='wall', temperature='1 + 0.3*sin(pi*x)^2'}";
    let finer = "steady={estimate=false, tolerance=1e-4}; velocity.points=20";
    let [exact, _] = walled(2, 32).set(gas).set(finer).run().load("top", "heat_flow");
    for job in [walled(2, 8), meshed(2, Cells::Simplices, 8)] {
        let [heat, error] = job.set(gas).run().load("top", "heat_flow");
        assert!(
            (heat - exact).abs() < error && error < 0.3 * exact.abs(),
            "{heat} ± {error}, {exact}"
        );
    }
}

#[test]
fn the_summary_has_every_load_of_the_history_and_the_estimate_changes_none() {
    let [with, without] =
        ["", "steady.estimate=false"].map(|it| walled(2, 6).set(LID).set(it).run());
    with.assert_identical(&without);
    let (history, summary, plain) = (with.history(), with.summary(), without.summary());
    assert!(summary["converged"] == true && summary["cells"] == 36 && summary["velocities"] == 144);
    assert_eq!(summary["iterations"], with.iterations());
    assert_eq!(summary["warnings"].as_array().unwrap().len(), with.stderr().lines().count());
    for column in history.0.keys().filter_map(|name| name.strip_prefix("top_")) {
        let (load, [value, error]) = (&summary["loads"]["top"][column], with.load("top", column));
        let parts =
            ["mesh", "velocities", "iteration"].map(|it| load["sources"][it].as_f64().unwrap());
        assert!((value - history.last(&format!("top_{column}"))).abs() <= 1e-15 * value.abs());
        assert!((parts.iter().sum::<f64>() - error).abs() <= 1e-12 * error);
        assert!(plain["loads"]["top"][column]["error"].is_null());
    }
    assert_eq!(with.load("top", "mass_flow"), [0.0; 2]);
    assert!(with.stdout().contains(" ± ") && !without.stdout().contains(" ± "));
}

#[test]
fn a_large_error_is_warned_of_and_a_gas_at_rest_has_none() {
    let parts = ["heat_flow may be off by", "mostly from the mesh", "steady.accuracy"];
    walled(2, 6).set(LID).set("collision.knudsen=1e-3").warns(&parts);
    let [pressure, error] = plates("").run_quietly().load("right", "force_x");
    assert!(error < 1e-5 * pressure, "{pressure} ± {error}");
}

#[test]
fn a_restart_adds_an_estimate_that_is_missing() {
    let job = || plates(SLIDING).args(&["--restart"]);
    let later = job().set("steady.estimate=false").run().set("steady.estimate=true").run();
    assert_eq!(later.summary()["loads"], job().run().summary()["loads"]);
}
