//! The same bits on any number of ranks, and restarts.

use std::fs;

use super::sameness::EVERY_SIDE;
use crate::common::Job;
use crate::common::gmsh::{Cells, Mesh, box_job};

/// Also compares the files byte by byte.
fn assert_same(ours: &Job, theirs: &Job) {
    ours.assert_identical(theirs);
    for name in ["snapshot_0001.h5", "checkpoint.h5", "solution.xdmf", "surface.xdmf"] {
        assert!(
            fs::read(ours.output(name)).unwrap() == fs::read(theirs.output(name)).unwrap(),
            "{name}"
        );
    }
}

fn busy(job: Job) -> Job {
    job.set(EVERY_SIDE)
        .set("output.distribution=true; force.acceleration=['t', -0.5]; time.end=0.004")
}

fn compare_mixed_3d_mesh(layouts: &[(usize, usize)]) {
    let mesh = Mesh::new(3, Cells::Mixed, 2);
    let job = || busy(mesh.job("'specular'"));
    let alone = job().run();
    for &(ranks, threads) in layouts {
        assert_same(&alone, &job().ranks(ranks).threads(threads).run());
    }
}

#[test]
#[ignore = "takes several seconds"]
fn a_mixed_3d_mesh_is_the_same_on_any_ranks() {
    compare_mixed_3d_mesh(&[(2, 2), (7, 1)]);
}

#[test]
#[ignore = "64 ranks take half a minute of processor time"]
fn a_mixed_3d_mesh_is_the_same_on_64_ranks() {
    compare_mixed_3d_mesh(&[(64, 1)]);
}

#[test]
fn a_mesh_may_have_fewer_cells_than_there_are_ranks() {
    let mesh = Mesh::new(2, Cells::Grid, 2).bent();
    let job = || busy(mesh.job("'wall'")).set("scheme.method=direct");
    assert_same(&job().run(), &job().ranks(5).run());
}

#[test]
#[ignore = "takes several seconds"]
fn a_stretched_3d_box_is_the_same_on_any_ranks() {
    for reconstruction in ["weno5", "linear"] {
        let job = || {
            busy(box_job(3, 4, "'periodic'")).set(&format!(
                "domain.spacing=['1 + x', '2 - y', '1 + z']; scheme.reconstruction={reconstruction}"
            ))
        };
        assert_same(&job().run(), &job().ranks(8).run());
    }
}

fn restart(earlier: &Job, later: Job) -> Job {
    fs::rename(earlier.output(""), later.output("")).unwrap();
    later.args(&["--restart"])
}

#[test]
fn a_checkpoint_restarts_on_other_ranks() {
    let mesh = Mesh::new(2, Cells::Mixed, 4).bent();
    for method in ["penalized", "direct"] {
        let job = |end: f64| {
            busy(mesh.job("'wall'")).set(&format!(
                "scheme.method={method}; scheme.time_order=2; time.dt=0.002; output.every=0.01; time.end={end}"
            ))
        };
        let resumed = restart(&job(0.01).ranks(3).run(), job(0.02).ranks(2));
        job(0.02).run().assert_identical(&resumed.run());
    }
}

#[test]
fn a_checkpoint_knows_its_mesh() {
    let mesh = Mesh::new(2, Cells::Simplices, 3);
    let first = mesh.job("'wall'").run();
    let nudged = mesh.moved(|[x, y, z]| [x, y + 1e-6 * x * (1.0 - x) * y * (1.0 - y), z]);
    let refused = restart(&first, nudged.job("'wall'").ranks(2));
    refused.attempt().assert_fails(2, &["another mesh", "initial.file"]);
    let binary = Mesh::saved(2, Cells::Simplices, 3, "-format msh22 -bin");
    let resumed = restart(&refused, binary.job("'wall'").set("time.end=0.03")).run();
    assert_eq!(resumed.snapshots().len(), 3);

    let even = box_job(1, 8, "'wall'").run();
    let stretched = restart(&even, box_job(1, 8, "'wall'").set("domain.spacing=1 + x"));
    stretched.attempt().assert_fails(2, &["cannot restart"]);
}
