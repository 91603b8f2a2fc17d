//! `domain.refine`, `steady.accuracy`, and `converge` on a Gmsh mesh.

use std::f64::consts::PI;
use std::fs;

use super::cases::{LID, SLIDING, meshed, plates, steady, walled};
use crate::common::gmsh::{Cells, Mesh};
use crate::common::{Job, Table, assert_near, some};

/// Heat through a patch of the top, into a rather dense gas.
const HEATED: &str = "collision.knudsen=0.02; initial=[{density=1, temperature=1}]; velocity.adapt=true; \
                      boundary.top={type='wall', temperature='1 + 0.3*sin(pi*x)^8'}";

fn cells(job: &Job) -> u64 {
    job.summary()["cells"].as_u64().unwrap()
}

fn heated() -> Job {
    walled(2, 6).set(HEATED).set("steady.accuracy=0.04; output.probes={gauge=[0.5, 0.9]}")
}

#[test]
fn a_box_that_is_split_is_the_box_of_twice_the_cells() {
    let job =
        |cells| walled(2, cells).set(LID).set("domain.spacing='1 + x'; steady.estimate=false");
    job(3).set("domain.refine=1").run().assert_identical(&job(6).run());
}

fn disc(options: &str) -> Job {
    let job = steady(Mesh::of("disc", 2, options).job("'wall'"));
    job.set("boundary={rim='wall'}; initial=[{density=1, temperature=1}]")
}

#[test]
fn split_cells_follow_second_order_nodes_and_facets_get_a_note() {
    let area = |job: &Job| job.last().get("volume").iter().sum::<f64>();
    let [flat, curved] = ["", "-order 2"].map(|order| disc(order).set("domain.refine=2").run());
    assert_near(area(&flat), 3.0, 1e-12);
    assert_near(area(&curved), PI, 4e-3);
    let note = "the facets of rim meet at about 30 degrees";
    assert!(flat.stdout().contains(note) && !curved.stdout().contains("facets"));
    curved.assert_identical(&disc("-order 2").set("domain.refine=2").ranks(3).run());
}

#[test]
fn an_accuracy_is_met_with_fewer_cells_than_even_ones_and_can_be_drawn() {
    let (job, finer) =
        (heated().run(), "steady={estimate=false, tolerance=1e-4}; velocity.points=20");
    let [exact, _] = walled(2, 40).set(HEATED).set(finer).run().load("top", "heat_flow");
    let [heat, error] = job.load("top", "heat_flow");
    assert!((heat - exact).abs() < error && error < 0.04 * heat.abs(), "{heat} ± {error}, {exact}");
    let volumes = job.last().get("volume");
    let smallest = volumes.iter().copied().fold(1.0, f64::min);
    assert!(volumes.len() as u64 == cells(&job) && (volumes.len() as f64) < 0.6 / smallest);
    assert!(job.output("previous_1/snapshot_0001.h5").exists());
    let view = fs::read_to_string(job.output("solution.xdmf")).unwrap();
    assert_eq!(view.matches(&format!("NumberOfElements=\"{}\"", volumes.len())).count(), 2);
    assert!(Table::read(&job.output("probes.csv")).last("gauge_temperature") > 1.05);
    Job::command(&["plot", job.output("").to_str().unwrap()]).run_quietly();
}

#[test]
fn the_bits_are_the_same_on_any_ranks_and_through_restarts() {
    let (unbroken, mut broken) = (heated().run(), heated().args(&["--restart"]));
    let spread = heated().ranks(3).run();
    unbroken.assert_identical(&spread);
    assert_eq!(unbroken.summary()["loads"], spread.summary()["loads"]);
    let (history, last) = (unbroken.history(), unbroken.iterations());
    let first = history.get("residual").iter().skip(1).position(|&it| it < 1e-6).unwrap() + 1;
    for (count, ranks) in [(first, 1), (first + 2, 2), (last - 1, 1)] {
        broken = broken.set(&format!("steady.iterations={count}")).ranks(ranks);
        let outcome = broken.attempt();
        assert!(
            outcome.status == Some(1) && outcome.stdout.contains("best result so far"),
            "{outcome:?}"
        );
    }
    let broken = broken.set("steady.iterations=500").run();
    assert_eq!(unbroken.history().0, broken.history().0);
    assert_eq!(unbroken.summary()["loads"], broken.summary()["loads"]);
}

#[test]
#[ignore = "takes several seconds"]
fn every_kind_of_domain_is_refined() {
    let round = "domain.axisymmetric=true; velocity={dims=3}; boundary={default='wall'}";
    let jobs = [
        plates(SLIDING).set("domain.cells=6; velocity.adapt=true; steady.accuracy=2e-3"),
        meshed(2, Cells::Mixed, 4).set(HEATED).set("steady.accuracy=0.08"),
        walled(2, 4).set(round).set(HEATED).set("steady.accuracy=0.06"),
        meshed(3, Cells::Mixed, 2).set(HEATED).set("collision.knudsen=0.1; steady.accuracy=0.15"),
    ];
    for job in some(3, jobs) {
        let job = job.run();
        assert!(job.stdout().contains("refining to"), "{}", job.stdout());
        assert!(job.history().drift("mass_me") < 1e-12);
    }
}

#[test]
fn an_accuracy_that_is_out_of_reach_leaves_the_best_result_and_its_cost() {
    let job = heated().set("steady.accuracy=1e-9");
    job.attempt()
        .assert_fails(1, &["steady.accuracy = 1e-9 is not met", "would take about", "of memory"]);
    assert!(job.stdout().contains("best result so far") && job.load("top", "heat_flow")[1] > 0.0);
    let named = plates(SLIDING).set("steady.accuracy=1e-4");
    named.attempt().assert_fails(1, &["mostly from the velocities", "velocity.adapt = true"]);
    plates("steady={accuracy=0.01, estimate=false}")
        .attempt()
        .assert_fails(2, &["needs the estimate"]);
    meshed(2, Cells::Grid, 4)
        .set("domain.refine=15")
        .attempt()
        .assert_fails(2, &["domain.refine", "cells"]);
}

#[test]
fn the_wall_time_leaves_the_best_result_too() {
    let first = heated().args(&["--restart"]).run();
    let (before, job) =
        (cells(&first), first.set("steady.accuracy=1e-3").args(&["--wall-time", "00:00:02"]));
    let outcome = job.attempt();
    assert_eq!(outcome.status, Some(75), "{outcome:?}");
    assert!(
        outcome.stdout.contains("best result so far")
            && outcome.stdout.contains("would take about")
    );
    assert!(job.summary()["converged"] == false && cells(&job) > 36 && before > 36);
}

#[test]
fn converge_splits_a_gmsh_mesh() {
    let case = meshed(2, Cells::Mixed, 4);
    let study =
        Job::command(&["converge", case.path("input.toml").to_str().unwrap(), "--levels", "3"]);
    let job = study.args(&["--output", "out"]).set("time.end=0.01").run();
    let table = fs::read_to_string(job.output("convergence.csv")).unwrap();
    let rows = Vec::from_iter(table.lines().map(|line| Vec::from_iter(line.split(','))));
    let number = |row: usize, name: &str| {
        rows[row][rows[0].iter().position(|&it| it == name).unwrap()].parse::<f64>().unwrap()
    };
    assert!(number(3, "cells") == 16.0 * number(1, "cells") && number(2, "density_order") > 0.5);
}
