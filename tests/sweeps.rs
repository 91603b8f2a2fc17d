//! Parameter studies.

use std::collections::BTreeMap;
use std::fs;
use std::time::Duration;

use crate::common::{Job, assert_near, repository};

const GAP: &str = "units = 'si'
    domain = { x = [0, '1 mm'], cells = 12 }
    species = { name = 'Ar' }
    collision = { model = 'shakhov' }
    initial = { pressure = 10, temperature = 300 }
    boundary = { left = { type = 'wall', temperature = 300 }, right = { type = 'wall', temperature = 330 } }
    scheme = { method = 'steady' }";

const PRESSURES: &str = "initial.pressure=log:0.1:100:10";

fn sweep(over: &[&str]) -> Job {
    let job = Job::command(&["sweep", "gap.toml", "--output", "out", "--threads", "1"]);
    fs::write(job.home.path().join("gap.toml"), GAP).unwrap();
    over.iter().fold(job, |job, over| job.args(&["--over", over]))
}

fn table(job: &Job) -> String {
    fs::read_to_string(job.home.path().join("out/sweep.csv")).unwrap()
}

fn rows(job: &Job) -> Vec<BTreeMap<String, String>> {
    csv::Reader::from_reader(table(job).as_bytes()).deserialize().map(Result::unwrap).collect()
}

#[test]
fn points_have_the_loads_of_separate_runs_in_fewer_iterations() {
    let job = sweep(&["boundary.right.temperature=330,400", PRESSURES]).run();
    let rows = rows(&job);
    assert!(rows.len() == 20 && job.home.path().join("out/sweep.png").exists());
    let [mut near, mut alone] = [0.0; 2];
    for row in rows.iter().skip(4).step_by(5) {
        let number = |column: &str| row[column].parse::<f64>().unwrap();
        let settings = ["boundary.right.temperature", "initial.pressure"]
            .map(|key| format!("{key}={}", row[key]));
        let run = Job::text(GAP).set(&settings.join(";")).run();
        let [heat, error] = run.load("left", "heat_flow");
        assert_near(number("left_heat_flow"), heat, 1e-5);
        assert_near(number("left_heat_flow_error"), error, 0.1);
        (near, alone) = (near + number("iterations"), alone + run.history().last("step"));
    }
    assert!(near < 0.8 * alone, "{near} of {alone}");
}

#[test]
fn the_table_is_the_same_after_kills_and_signals_and_on_any_ranks() {
    let (whole, broken) = (sweep(&[PRESSURES]).run(), sweep(&[PRESSURES]));
    let file =
        |point: usize, name: &str| broken.home.path().join(format!("out/point_{point:04}/{name}"));
    for (point, name, signal) in [
        (1, "history.csv", libc::SIGKILL),
        (3, "seed.h5", libc::SIGKILL),
        (5, "case.toml", libc::SIGTERM),
    ] {
        let mut child = broken.spawn();
        while !file(point, name).exists() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_micros(200));
        }
        if child.try_wait().unwrap().is_none() {
            crate::common::live::send(signal, child.id().try_into().unwrap());
        }
        broken.wait(child);
    }
    let first = file(0, "summary.json");
    let written = || fs::metadata(&first).unwrap().modified().unwrap();
    let (before, resumed) = (written(), broken.ranks(3).run());
    assert_eq!(table(&whole), table(&resumed));
    assert_eq!(before, written());
}

#[test]
fn the_tasks_of_an_array_fill_one_table_in_any_order() {
    let script = repository("jobs/sweep.sbatch");
    let tables = [[1, 2, 3], [0, 2, 1]].map(|order| {
        let mut job = sweep(&[]).env("SCRIPT", script.to_str().unwrap()).prelude(&format!(
            "export KINETIC_HPC=$0 LAUNCHER=env SLURM_ARRAY_TASK_COUNT=3
            exec bash \"$SCRIPT\" gap.toml out --over {PRESSURES}"
        ));
        for task in order {
            job = job.env("SLURM_ARRAY_TASK_ID", &task.to_string()).run();
            assert_eq!(table(&job).contains("pending"), task != order[2]);
        }
        table(&job)
    });
    assert_eq!(tables[0], tables[1]);
}

#[test]
fn a_point_that_fails_is_recorded_and_the_rest_go_on() {
    let job = sweep(&["steady.iterations=1,100", "initial.pressure=-1,1 mbar"]);
    job.attempt().assert_fails(1, &["3 of 4 points failed"]);
    let rows = rows(&job);
    assert!(
        rows[0]["failure"].contains("pressure") && rows[1]["failure"].contains("not converged")
    );
    assert!(rows[1]["left_heat_flow"].is_empty() && rows[1]["status"] == "failed");
    assert!(rows[3]["status"] == "done" && !rows[3]["left_heat_flow"].is_empty());
}

#[test]
fn meshes_models_and_marching_can_be_swept() {
    let steady =
        sweep(&["domain.cells=6:12:2", "collision.model=bgk,shakhov", "species.name=Ar,N2"]).run();
    let marched = sweep(&["time.end=1e-7,2e-7"]).set("scheme={}").run();
    assert!(
        rows(&steady).iter().chain(&rows(&marched)).all(|row| !row["right_heat_flow"].is_empty())
    );
}

#[test]
fn a_mistake_is_refused_before_anything_runs() {
    for (over, cause) in [
        (&["initial.presure=1,2"][..], "pressure"),
        (&["initial.pressure=1:2"], "first:last:count"),
        (&["initial.pressure=1,2", "initial.pressure=3"], "twice"),
    ] {
        let job = sweep(over);
        job.attempt().assert_fails(2, &[cause]);
        assert!(!job.home.path().join("out").exists());
    }
    sweep(&[PRESSURES]).args(&["--part", "0/8"]).attempt().assert_fails(2, &["K from 1 to N"]);
    let job = sweep(&["initial.pressure=1"]).run();
    let before = table(&job);
    let other = job.set("domain.cells=10");
    other.attempt().assert_fails(2, &["holds a sweep with another case"]);
    assert_eq!(table(&other), before);
}
