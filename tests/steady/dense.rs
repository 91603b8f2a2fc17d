//! Cells of many free paths, against Navier-Stokes.

use std::f64::consts::TAU;

use super::cases::{meshed, plates, walled};
use crate::common::gmsh::Cells;
use crate::common::{Job, largest};

fn assert_near(name: &str, ours: f64, exact: f64, bound: f64) {
    assert!((ours / exact - 1.0).abs() < bound, "{name}: {ours} against {exact}");
}

#[test]
fn a_wire_at_one_bar_loses_the_heat_of_fouriers_law_and_stirs_nothing() {
    let job = Job::fault("wire_at_one_bar").converges_with_errors_in(15);
    assert_eq!(job.stderr(), "");
    assert_near("heat", -job.history().last("wire_heat_flow"), 0.689, 0.03);
    assert!(largest(job.last().get("velocity_x")) < 1e-3);
}

#[test]
fn a_long_channel_carries_the_flow_of_poiseuille_with_slip() {
    let job = Job::fault("long_channel").converges_in(15);
    assert_near("flow", job.history().last("right_mass_flow"), 1.175e-6, 0.03);
}

/// The conductivity is in proportion to T, so that its square is linear in x.
#[test]
fn plates_have_the_temperature_of_fouriers_law() {
    let job = plates("collision.knudsen=1e-5; boundary.right.temperature=1.1").converges_in(15);
    let (x, temperature) = (job.last().get("x"), job.last().get("temperature"));
    let errors = x.iter().zip(temperature).map(|(x, ours)| ours - (1.0 + 0.21 * x).sqrt());
    let error = largest(errors) / 0.1;
    assert!(error < 1e-3, "{error:e}");
}

/// With `T^2 = 1 + 0.02 sin(pi x)` on the top, the heat through the bottom is `0.04 knudsen / sinh(pi)`.
#[test]
fn conduction_on_irregular_cells_does_not_depend_on_the_knudsen_number() {
    for cells in [Cells::Simplices, Cells::Mixed] {
        for knudsen in [1e-4, 1e-7] {
            let job = meshed(2, cells, 10).set(&format!(
                "collision.knudsen={knudsen:e}; initial={{density=1, temperature=1}}; velocity={{dims=2}}; \
                 boundary.top={{type='wall', temperature='sqrt(1 + 0.02*sin(pi*x))'}}"
            ));
            let heat = job.converges_in(30).history().last("bottom_heat_flow");
            assert_near(&format!("Kn {knudsen}"), heat, 0.04 * knudsen / (0.5 * TAU).sinh(), 0.05);
        }
    }
}

fn cavity(cells: usize, reynolds: f64) -> Job {
    let gas =
        format!("collision.knudsen={:e}; initial={{density=1, temperature=1}}", 0.1 / reynolds);
    walled(2, cells)
        .set(&gas)
        .set("velocity={dims=2}; boundary.top={type='wall', velocity=[0.1, 0]}")
}

#[test]
fn a_cavity_has_the_least_velocity_of_the_incompressible_one() {
    let u = cavity(25, 100.0).converges_in(15).last().get("velocity_x");
    let least = u[12 * 25..][..25].iter().fold(0.0_f64, |least, &u| least.min(u));
    assert_near("least u", least / 0.1, -0.2140, 0.05);
}

/// Newton's method alone diverges from rest, and the jet along the wall is thinner than a cell.
#[test]
fn a_cavity_converges_at_a_reynolds_number_of_1000_on_a_coarse_mesh() {
    cavity(12, 1000.0).converges_in(40);
}

/// Nothing but the openings fixes the direction of the gas, or keeps the pressures of the cells from alternating.
#[test]
fn static_pressures_drive_the_flow_of_poiseuille_through_a_short_channel() {
    for cells in [Cells::Grid, Cells::Simplices] {
        for knudsen in [1e-4_f64, 1e-6] {
            let drop = 24.0 * knudsen * knudsen;
            let job = meshed(2, cells, 10).set(&format!(
                "collision.knudsen={knudsen:e}; initial={{density=1, temperature=1}}; velocity={{dims=2}}; \
                 boundary.left={{type='pressure', pressure='1 + {drop:e}'}}; \
                 boundary.right={{type='pressure', pressure=1}}"
            ));
            let job = job.converges_in(15);
            assert_near(
                "flow",
                job.history().last("right_mass_flow"),
                drop / (12.0 * knudsen),
                0.02,
            );
            let [along, across] =
                ["velocity_x", "velocity_y"].map(|name| largest(job.last().get(name)));
            assert!(across < 0.05 * along, "{across} against {along}");
        }
    }
}

#[test]
fn a_fast_inflow_at_a_static_pressure_converges_and_is_reported() {
    let job = meshed(2, Cells::Simplices, 8).set(
        "collision.knudsen=1e-4; initial={density=1, temperature=1}; velocity={dims=2}; \
         boundary.left={type='pressure', pressure='1 + 2e-5'}; boundary.right={type='pressure', pressure=1}",
    );
    assert!(job.warns(&["boundary.left", "cell Reynolds number", "reservoir"]).iterations() < 30);
}
