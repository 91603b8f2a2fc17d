//! Every bundled case runs, and the portable instructions give what the processor's own do.

use std::fs;
use std::path::Path;

use crate::common::{Job, MARCHING, largest, max_error, repository};

/// Along each axis of a box. The largest cases need gigabytes as they stand.
const MOST_CELLS: i64 = 6;

/// The setting that gives a case a coarser box, if it has a box.
fn coarser(path: &Path) -> String {
    let case: toml::Table = fs::read_to_string(path).unwrap().parse().unwrap();
    let fewer = |count: &toml::Value| count.as_integer().unwrap().min(MOST_CELLS);
    let cells: Vec<_> = match case["domain"].get("cells") {
        Some(toml::Value::Array(counts)) => counts.iter().map(fewer).collect(),
        Some(count) => return format!("domain.cells={}", fewer(count)),
        None => return String::new(),
    };
    format!("domain.cells={cells:?}")
}

/// The step that the case asks for or is given, as `check` prints it. A steady case has none, and the implicit ones
/// are in SI.
fn step_of(path: &Path) -> Option<f64> {
    let outcome = Job::command(&["check", path.to_str().unwrap()]).set(&coarser(path)).attempt();
    assert_eq!(outcome.status, Some(0), "{outcome:?}");
    if outcome.stdout.contains("chosen to a tolerance") {
        return Some(1e-8);
    }
    let (_, rest) = outcome.stdout.split_once("dt = ")?;
    Some(rest.split([',', ':', ' ', '\n']).next().unwrap().parse().unwrap())
}

fn marched(job: Job, name: &str, end: f64) -> Job {
    let job = job.set(&format!("time.end={end:e}; output.every={end:e}"));
    let outcome = job.attempt();
    assert_eq!(outcome.status, Some(0), "{name}: {outcome:?}");
    let history = job.history();
    assert!(history.last("step") >= 3.0 && job.last().time() == end, "{name}");
    assert!(history.drift("mass_me") < 1e-12, "{name}");
    job
}

fn iterated(job: Job, name: &str) -> Job {
    let job = job.set("steady.iterations=3");
    job.attempt().assert_fails(1, &["steady.iterations"]);
    let [first, last] = [&job.snapshots()[0], &job.last()].map(|it| it.get("temperature"));
    assert!(job.last().time() == 3.0 && max_error(&first, &last) > 1e-6, "{name}");
    job
}

#[test]
fn every_bundled_case_takes_a_few_steps() {
    let paths = fs::read_dir(repository("cases")).unwrap().map(|entry| entry.unwrap().path());
    let cases: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|it| it == "toml")).collect();
    assert!(cases.len() > 30);
    for path in &cases {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let job = Job::case(name).set(&coarser(path));
        let job = match step_of(path) {
            Some(step) => marched(job, name, 2.9 * step),
            None => iterated(job, name),
        };
        let last = job.last();
        for field in ["density", "temperature"] {
            assert!(
                last.get(field).iter().all(|&it| it > 0.0 && it.is_finite()),
                "{name}: {field}"
            );
        }
    }
}

#[test]
fn a_whole_run_on_the_portable_path_agrees_with_the_native_one() {
    let plane = format!(
        "domain.cells=[6, 5]; domain.spacing=1; velocity.points=[16, 16, 8]; time.end=0.3; {MARCHING}"
    );
    for (case, settings) in [
        ("mixed_eps", "domain.cells=24; time.end=0.05"),
        ("landau_smooth", "domain.cells=12; time.end=0.05"),
        ("cavity", &plane),
        ("cavity", &format!("{plane}; scheme.reconstruction=linear")),
    ] {
        let job = |path: &str| {
            Job::case(case)
                .set(settings)
                .set("collision.precision=double")
                .env("KINETIC_HPC_SIMD", path)
        };
        let (native, portable) = (job("").run(), job("portable"));
        let outcome = portable.attempt();
        assert!(
            outcome.status == Some(0) && outcome.stdout.contains("path portable"),
            "{outcome:?}"
        );
        for field in ["density", "velocity_x", "temperature", "heat_flux_x"] {
            let [ours, theirs] = [&native, &portable].map(|job| job.last().get(field));
            let (error, change) =
                (max_error(&ours, &theirs), max_error(&ours, &native.snapshots()[0].get(field)));
            assert!(
                error < 1e-11 * largest(ours).max(1.0) && change > 1e-6,
                "{case}, {field}: {error}, {change}"
            );
        }
    }
}
