//! The bundled cases that have a mesh.

use std::fs;

use crate::common::Job;

#[test]
fn an_example_is_written_with_its_mesh_and_runs_from_anywhere() {
    for (name, description) in [
        ("cylinder", "body: 32 faces"),
        ("sphere", "3D: 1920 hexahedra"),
        ("argon_cylinder", "body: 32 faces"),
        ("tube", "symmetry: 144 faces, area 2"),
        ("couette_cylinders", "2D: 576 quadrilaterals, in [-2, 2] x [-2, 2]"),
        ("poiseuille", "wall: 30 faces, length 10"),
    ] {
        let written = Job::command(&["example", name, "--output", "my case"]).run();
        let case = written.home.path().join(format!("my case/{name}.toml"));
        assert!(
            case.with_file_name(name.trim_start_matches("argon_")).with_extension("geo").exists()
        );
        let outcome = Job::command(&["check", case.to_str().unwrap()]).attempt();
        assert!(outcome.stdout.contains(description) && outcome.stderr.is_empty(), "{outcome:?}");
    }
}

#[test]
fn an_example_replaces_nothing() {
    let job = Job::command(&["example", "tube", "--output", "."]).run().run();
    fs::write(job.home.path().join("tube.geo"), "// mine").unwrap();
    job.attempt().assert_fails(2, &["tube.geo is already there"]);
}
