//! Noise must not grow. Without collisions, nothing but upwinding damps it.

use crate::common::largest;
use crate::gmsh::{Cells, Mesh};

fn assert_stable(mesh: &Mesh, side: &str, end: f64) {
    let job = mesh.job(side).set(&format!(
        "collision={{model='none'}}; velocity.points=6; velocity.max=3.3; time.end={end}; \
         initial=[{{density='1 + 1e-4*sin(37*x*y + 91*x)', temperature=1}}]"
    ));
    let job = job.run();
    let density = job.last().get("density");
    let spread = largest(density.iter().map(|other| other - density[0]));
    assert!(spread < 2e-4, "{side}: {spread:e}");
}

fn irregular_quadrilaterals() -> Mesh {
    Mesh::saved(2, Cells::Simplices, 6, "-format msh22 -string Mesh.RecombineAll=1;")
}

#[test]
fn thin_irregular_cells_are_stable() {
    for mesh in [Mesh::new(2, Cells::Simplices, 6), irregular_quadrilaterals()] {
        assert_stable(&mesh.moved(|[x, y, z]| [20.0 * x, y, z]), "'wall'", 6.0);
    }
}

#[test]
fn a_mixed_3d_mesh_is_stable() {
    assert_stable(&Mesh::new(3, Cells::Mixed, 2), "'wall'", 3.0);
}

#[test]
fn free_outflow_is_stable() {
    for mesh in [Mesh::new(2, Cells::Simplices, 6), irregular_quadrilaterals()] {
        assert_stable(&mesh, "'outflow'", 2.0);
    }
}
