//! What the commands show of a steady case.

use std::fs;

use super::cases::{SLIDING, meshed, plates, walled};
use crate::common::gmsh::Cells;
use crate::common::{Job, Outcome, repository};

fn command(arguments: &[&str]) -> (Outcome, Job) {
    let job = Job::command(arguments).env("RAYON_NUM_THREADS", "1");
    (job.attempt(), job)
}

fn couette(name: &str, options: &str) -> (Outcome, Job) {
    let case = repository("cases/couette_bgk.toml");
    let options: Vec<_> = options.split_whitespace().collect();
    command(&[&[name, case.to_str().unwrap()], &options[..]].concat())
}

#[test]
fn a_run_prints_and_records_each_iteration() {
    let job = plates(SLIDING);
    let (outcome, history) = (job.attempt(), job.history());
    let printed = outcome.stdout.lines().filter_map(|line| line.split_once(": residual "));
    let recorded = history.get("residual")[1..].iter().map(|value| format!("{value:.2e}"));
    assert_eq!(printed.map(|it| it.1).collect::<Vec<_>>(), recorded.collect::<Vec<_>>());
    assert!(job.iterations() > 3 && history.get("time") == history.get("step"));
    assert!(!history.0.keys().any(|column| column.ends_with("_supplied")));
}

#[test]
fn plot_draws_the_residual_in_place_of_the_drifts() {
    let job = plates(SLIDING).run();
    let (outcome, _) = command(&["plot", job.output("").to_str().unwrap()]);
    assert_eq!(outcome.status, Some(0), "{outcome:?}");
    let is_drawn = |name: &str| job.output(&format!("plots/{name}.png")).exists();
    assert!(is_drawn("residual") && is_drawn("profiles") && !is_drawn("conservation"));
}

/// Gas at rest under gravity has no Knudsen layer, so the order shows on few cells.
#[test]
fn converge_finds_the_second_order() {
    let (outcome, job) = couette(
        "converge",
        "--output study --levels 3 --set domain.cells=32 --set velocity.points=12 \
         --set boundary.left=wall --set boundary.right=wall \
         --set force.acceleration=[-0.5,0]",
    );
    assert_eq!(outcome.status, Some(0), "{outcome:?}");
    let table = fs::read_to_string(job.home.path().join("study/convergence.csv")).unwrap();
    let column = table.split([',', '\n']).position(|name| name == "density_order").unwrap();
    let order: f64 = table.lines().nth(2).unwrap().split(',').nth(column).unwrap().parse().unwrap();
    assert!((order - 2.0).abs() < 0.3, "{table}");
}

#[test]
fn converge_has_no_step_to_refine_and_takes_no_level_that_gave_up() {
    couette("converge", "--refine time").0.assert_fails(2, &["no step to refine"]);
    couette("converge", "--set steady.iterations=2").0.assert_fails(1, &["not converged"]);
}

/// With few velocities, the moment solve is most of the memory. A dense gas widens its rows.
#[test]
#[ignore = "takes several seconds"]
fn check_bounds_the_memory() {
    let megabytes = |text: &str, label: &str| -> f64 {
        let (_, rest) = text.split_once(label).unwrap_or_else(|| panic!("{text}"));
        rest.split_once(" MB").unwrap().0.parse().unwrap()
    };
    for (job, knudsen) in [
        (walled(2, 48), 1.0),
        (walled(2, 32), 1e-4),
        (meshed(2, Cells::Simplices, 20), 1e-4),
        (walled(3, 10), 1e-4),
    ] {
        let small = "velocity.points=6; velocity.max=4; steady.iterations=1";
        let job = job.set(small).set(&format!("collision.knudsen={knudsen:e}"));
        let told = job.attempt().stdout;
        let (estimate, peak) =
            (megabytes(&told, "memory     about "), megabytes(&told, "of a rank: "));
        assert!(peak < estimate && estimate < 2.0 * peak, "{told}");
        assert!(megabytes(&told, "with up to ") > estimate / 3.0, "{told}");
    }
}
