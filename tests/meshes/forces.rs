//! `force.acceleration`, and a wall's voltage.

use crate::common::gmsh::{Cells, Mesh, box_job};
use crate::common::{largest, max_error};

#[test]
fn a_force_accelerates_the_gas_and_does_its_work() {
    for method in ["direct", "penalized"] {
        let job = box_job(1, 4, "'periodic'").set(&format!(
            "initial=[{{density=2, temperature=1}}]; force.acceleration=[0.3, 'cos(t)']; \
             velocity.points=24; velocity.max=8; time.end=1; scheme.method={method}"
        ));
        let outcome = job.attempt();
        let (history, last, speed) = (job.history(), job.last(), 1f64.sin());
        assert!(max_error(&last.get("velocity_x"), &[0.3; 4]) < 1e-12, "{method}");
        assert!(max_error(&last.get("velocity_y"), &[speed; 4]) < 1e-4, "{method}");
        assert!(max_error(&last.get("temperature"), &[1.0; 4]) < 1e-4, "{method}");
        assert!(history.drift("energy_mf") < 1e-13 && history.drift("momentum_y_mf") < 1e-13);
        let (_, rest) = outcome.stdout.split_once("The work of the force is ").unwrap();
        let work: f64 = rest.split(' ').next().unwrap().parse().unwrap();
        assert!((work - (0.09 + speed * speed)).abs() < 3e-4, "{method}: {work}");
    }
}

#[test]
fn an_atmosphere_stays_at_rest_and_weighs_on_its_floor() {
    let job = Mesh::new(2, Cells::Simplices, 8).job("'wall'").set(
        "initial=[{density='exp(-0.5*y)', temperature=1}]; force.acceleration=[0, -0.5]; \
         velocity.points=16; velocity.max=6; time.end=0.3",
    );
    let job = job.run();
    let (history, speed) = (job.history(), largest(job.last().get("velocity_y")));
    let load = history.last("bottom_force_y") + history.last("top_force_y");
    let ratio = load / (-0.5 * history.last("mass_me"));
    assert!(speed < 5e-4 && (ratio - 1.0).abs() < 3e-3, "{speed:e}, {ratio}");
}

/// Before the charges have moved, the potential is the straight line between the walls.
#[test]
fn a_walls_voltage_may_change_in_time() {
    for choice in ["scheme.method=direct", "scheme.method=penalized", "field.solver=poisson"] {
        let job = box_job(1, 8, "'wall'").set(&format!(
            "initial=[{{density=1e-6, temperature=1}}]; field={{solver='ampere', background=1e-6}}; \
             boundary.right={{type='wall', potential='sin(5*t)'}}; domain.spacing=1 + x; \
             velocity.points=24; velocity.max=6; time.end=0.2; {choice}"
        ));
        let job = job.run();
        let line: Vec<_> = job.last().get("x").iter().map(|x| x * 1f64.sin()).collect();
        let error = max_error(&job.last().get("potential"), &line);
        assert!(error < 1e-5, "{choice}: {error:e}");
        assert!(largest(job.history().get("gauss_residual").iter().copied()) < 1e-11, "{choice}");
    }
}
