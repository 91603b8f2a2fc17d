//! Probes, torques and the rate of impingement.

use std::f64::consts::TAU;

use super::{MARCHED, chamber, probes};
use crate::common::gmsh::{Cells, Mesh};
use crate::common::{Job, assert_near, some};

#[test]
fn a_probe_is_exact_in_a_linear_field_and_has_every_row_of_the_history() {
    for dims in some(1, [2, 3]) {
        let place = &[0.37, 0.02, 0.6][..dims];
        let job = Mesh::new(dims, Cells::Mixed, 4).job("'wall'");
        let job = job
            .set(&format!(
                "initial={{density='1 + x/2 + y/4', temperature=1}}; output.probes.a={place:?}"
            ))
            .run();
        assert_near(probes(&job).get("a_density")[0], 1.19, 1e-5);
        assert_near(probes(&job).get("a_pressure")[0], 1.19, 1e-5);
        assert_eq!(probes(&job).get("time"), job.history().get("time"));
    }
    chamber("output.probes.far=[1, 1]").attempt().assert_fails(2, &["output.probes.far", "no gas"]);
}

#[test]
fn a_restart_with_other_probes_keeps_the_rows_of_the_first() {
    let job = chamber(MARCHED).args(&["--restart"]).run();
    let rows = std::fs::read(job.output("probes.csv")).unwrap();
    let job = job.set("time.end=3e-5; output.probes={other=[0.01, 0.01]}").run();
    assert_eq!(std::fs::read(job.output("previous_1/probes.csv")).unwrap(), rows);
    assert_eq!(probes(&job).last("time"), 3e-5);
}

#[test]
fn a_gas_at_rest_strikes_a_wall_at_the_rate_of_kinetic_theory_and_turns_it_about_the_centre() {
    let job = chamber(&format!(
        "{MARCHED}; boundary={{default={{type='wall', temperature=293.15}}}}; output.torque_centre=['1 cm', 0]"
    ));
    let (job, mass) = (job.run(), 6.63e-26);
    let rate = 1e-3 / (TAU * mass * 1.380649e-23 * 293.15).sqrt();
    assert_near(job.last().get("surface/top/impingement_rate")[0], rate, 0.005);
    assert_near(job.history().last("top_torque_z"), 1e-3 * 0.1 * 0.04, 1e-4);
    assert!(job.stdout().contains("torque z"));
}

#[test]
fn the_torques_on_two_cylinders_balance() {
    let history = Job::case("couette_cylinders").run().history();
    assert_near(history.last("inner_torque_z"), -history.last("outer_torque_z"), 0.02);
}
