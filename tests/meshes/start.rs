//! `initial.file`.

use std::fs;
use std::path::Path;

use crate::common::gmsh::{Cells, Mesh, box_job};
use crate::common::{Job, Snapshot, largest, max_error, repository};

fn from(job: Job, file: &Path) -> Job {
    job.set(&format!("initial=[{{file='{}'}}]", file.display()))
}

fn first(job: &Job) -> Snapshot {
    job.snapshots().remove(0)
}

#[test]
#[ignore = "takes several seconds"]
fn a_snapshot_or_a_checkpoint_gives_its_own_mesh_the_same_f() {
    let mesh = Mesh::new(2, Cells::Mixed, 4);
    let jobs: [&dyn Fn() -> Job; 3] =
        [&|| mesh.job("'wall'"), &|| box_job(2, 1, "'wall'").set("domain.cells=[3, 5]"), &|| {
            box_job(1, 6, "'wall'")
        }];
    for job in jobs {
        let job = || job().set("output.distribution=true");
        let earlier = job().ranks(2).run();
        for (name, ranks) in [("snapshot_0001.h5", 1), ("checkpoint.h5", 2)] {
            let later = from(job(), &earlier.output(name)).ranks(ranks).run();
            let gap =
                max_error(&first(&later).get("distribution"), &earlier.last().get("distribution"));
            assert!(gap < 1e-14, "{name}: {gap:e}");
        }
    }
}

#[test]
fn a_checkpoint_of_the_first_format_starts_a_run() {
    for name in ["penalized", "micro_macro"] {
        let folder = repository(&format!("tests/data/format_1/{name}"));
        let job = Job::text(&fs::read_to_string(folder.join("case.toml")).unwrap());
        let (job, earlier) = (
            from(job, &folder.join("checkpoint.h5")).run(),
            Snapshot(folder.join("snapshot_0001.h5")),
        );
        for field in ["density", "velocity_x", "temperature"] {
            let gap = max_error(&first(&job).get(field), &earlier.get(field));
            assert!(gap < 1e-12, "{name}, {field}: {gap:e}");
        }
    }
}

#[test]
fn a_gas_is_carried_to_another_mesh_and_velocity_grid() {
    let sloped = "initial=[{density='1 + 0.3*x - 0.2*y', velocity=['0.1*y', 0], temperature=1}]; time.end=1e-9";
    let earlier = Mesh::new(2, Cells::Simplices, 12).job("'outflow'").set(sloped).run();
    for (dims, job) in
        [(2, Mesh::new(2, Cells::Mixed, 6).job("'wall'")), (3, box_job(3, 3, "'wall'"))]
    {
        let job = from(job, &earlier.output("checkpoint.h5")).set("velocity.points=10").run();
        let (centres, density) = (first(&job).centres(dims), first(&job).get("density"));
        let exact: Vec<_> = centres.iter().map(|[x, y, _]| 1.0 + 0.3 * x - 0.2 * y).collect();
        assert!(max_error(&density, &exact) < 0.02);
    }
    let line = from(box_job(1, 4, "'wall'"), &earlier.output("snapshot_0000.h5"));
    line.attempt().assert_fails(2, &["it is 2D, and the domain is 1D"]);
}

fn from_table(text: &str) -> Job {
    let job = from(box_job(1, 5, "'outflow'"), Path::new("gas.csv"));
    fs::write(job.home.path().join("gas.csv"), text).unwrap();
    job
}

#[test]
fn a_table_is_interpolated() {
    for text in [
        "x,density,velocity_x,temperature\n0,1,0,1\n1,2,0.5,1\n",
        "X,Pressure,Velocity X,Temperature,Y\n0,0.9,0,0.9,7\n1,1.8,0.5,0.9,7\n",
        "\u{feff}Temperature;X;Density;velocity_x\r\n1;1;2;0,5\r\n1;0;1;0\r\n",
    ] {
        let job = from_table(text).run();
        let [x, density, speed] = ["x", "density", "velocity_x"].map(|name| first(&job).get(name));
        assert!(
            largest((0..5).flat_map(|k| [density[k] - 1.0 - x[k], speed[k] - 0.5 * x[k]])) < 1e-13
        );
    }
}

#[test]
fn a_table_of_points_in_a_plane_gives_each_cell_the_nearest() {
    let job = from(box_job(2, 2, "'wall'"), Path::new("gas.csv"));
    let text = "x,y,density,velocity_x,temperature\n1,1,4,0,1\n0,1,2,0,1\n0,0,1,0,1\n1,0,3,0,1\n";
    fs::write(job.home.path().join("gas.csv"), text).unwrap();
    assert!(max_error(&first(&job.run()).get("density"), &[1.0, 2.0, 3.0, 4.0]) < 1e-13);
}

#[test]
fn a_file_that_cannot_be_a_start_is_refused() {
    for (text, cause) in [
        ("x,density,velocity_x\n0,1,0\n", "temperature"),
        ("x,density,velocity_x,temperature\n0,1,0,1\n1,-2,0,1\n", "negative"),
        (
            "x,density,velocity_x,temperature\n0,1,0,1\n1,,0,1\n",
            "density is missing or not finite in row 2",
        ),
        (
            "x,y,density,velocity_x,temperature\n0,0,1,0,1\n1,1,1,0,1\n",
            "it is 2D, and the domain is 1D",
        ),
    ] {
        from_table(text).ranks(2).attempt().assert_fails(2, &[cause]);
    }
    let job = from_table("");
    let whole = fs::read(repository("tests/data/format_1/penalized/checkpoint.h5")).unwrap();
    fs::write(job.home.path().join("gas.csv"), &whole[..whole.len() / 2]).unwrap();
    job.attempt().assert_fails(2, &["not a whole snapshot or checkpoint"]);
    from(box_job(1, 5, "'wall'"), Path::new("none.h5"))
        .attempt()
        .assert_fails(2, &["no such file"]);
}
