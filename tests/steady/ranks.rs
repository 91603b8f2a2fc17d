//! The same bits, and so the same count of iterations, on any ranks and threads.

use super::cases::{LID, SLIDING, meshed, plates, walled};
use crate::common::gmsh::Cells;
use crate::common::{Job, some};

fn assert_same(job: impl Fn() -> Job) {
    let job = || job().set("output.distribution=true");
    let serial = job().converges_with_errors_in(60);
    assert!(serial.iterations() > 3);
    for (ranks, threads) in some(2, [(1, 2), (3, 1), (2, 1), (7, 1)]) {
        let other = job().ranks(ranks).threads(threads).run();
        serial.assert_identical(&other);
        assert_eq!(serial.summary()["loads"], other.summary()["loads"]);
    }
}

#[test]
fn with_fewer_cells_than_ranks() {
    assert_same(|| plates(SLIDING).set("domain.cells=5; force.acceleration=[0.2, 0]"));
}

#[test]
fn on_a_box_with_boltzmann_collisions() {
    let gas = "collision.model=boltzmann; velocity.points=16; velocity.max=6.5";
    assert_same(|| walled(2, 5).set("domain.cells=[7, 5]").set(LID).set(gas));
}

/// Its corrections are held back by their inertia.
#[test]
#[ignore = "takes several seconds"]
fn in_a_dense_flow_on_a_gmsh_mesh() {
    let gas = "collision.knudsen=7e-4; boundary.left=specular; boundary.bottom={type='pressure', pressure=1}";
    assert_same(|| meshed(2, Cells::Mixed, 6).set(LID).set(gas));
}

#[test]
fn with_a_free_shock() {
    assert_same(|| Job::case("nitrogen_shock").set("domain.cells=12"));
}

/// A start at this speed has to be damped.
#[test]
fn in_a_supersonic_flow_on_a_gmsh_mesh() {
    let sides = "boundary.left={type='inflow', density=1, velocity=[3, -1], temperature=1}; \
                 boundary.top={type='inflow', density=1, velocity=[3, -1], temperature=1}; \
                 boundary.right=vacuum; velocity.points=16; velocity.max=9; collision.knudsen=0.05";
    assert_same(|| meshed(2, Cells::Mixed, 6).set(sides));
}

/// It starts from a merged mesh, and its moment solve needs the compact matrix on several levels.
#[test]
#[ignore = "takes several seconds"]
fn with_multigrid_in_a_dense_gas() {
    let gas = "collision.knudsen=1e-4; boundary.top={type='wall', velocity=[1e-3, 0]}; velocity.points=8; \
               initial=[{density=1, temperature=1}]; steady={tolerance=1e-4, estimate=false}";
    let job = || meshed(2, Cells::Simplices, 31).set(gas);
    let serial = job().converges_in(10);
    assert!(serial.last().get("density").len() > 2000);
    serial.assert_identical(&job().ranks(3).run());
}

/// Beyond 300 cells in 3D the moment solve is iterative, and beyond 512 it has several patches.
#[test]
fn with_an_iterative_moment_solve() {
    let small =
        "domain.cells=[11, 10, 10]; velocity.points=6; velocity.max=4; steady.tolerance=1e-3";
    assert_same(|| walled(3, 10).set(LID).set(small));
}
