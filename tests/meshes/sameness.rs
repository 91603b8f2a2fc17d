//! Different descriptions of one flow.

use crate::common::gmsh::{Cells, Mesh, box_job};
use crate::common::{max_error, mean_error};

pub const EVERY_SIDE: &str = "boundary.left={type='inflow', density='1 + t', velocity=[0.3, 0], temperature=1}; \
     boundary.right={type='pressure', pressure=0.9}; boundary.bottom=specular; \
     boundary.top={type='wall', temperature='1 + 0.1*x', accommodation=0.8}";

#[test]
fn a_box_from_gmsh_is_the_box() {
    for (dims, n, method) in [(2, 6, "direct"), (3, 4, "penalized")] {
        let [mesh, plain] =
            [Mesh::new(dims, Cells::Grid, n).job("'wall'"), box_job(dims, n, "'wall'")].map(
                |job| {
                    job.set(EVERY_SIDE)
                        .set(&format!("scheme.reconstruction=linear; scheme.method={method}"))
                        .run()
                },
            );
        let gap = mesh.last().distance(dims, &plain.last());
        println!("{dims}D: {gap:.1e}");
        assert!(gap < 1e-13);
        for (name, column) in &mesh.history().0 {
            assert!(max_error(column, plain.history().get(name)) < 1e-12, "{name}");
        }
    }
}

#[test]
fn the_four_formats_agree() {
    for (dims, n) in [(2, 4), (3, 2)] {
        let run = |options| {
            Mesh::saved(dims, Cells::Mixed, n, options)
                .job("'wall'")
                .set(EVERY_SIDE)
                .set("time.end=0.005")
                .run()
        };
        let first = run("-format msh41");
        for options in ["-format msh41 -bin", "-format msh22", "-format msh22 -bin -order 2"] {
            let gap = first.last().distance(dims, &run(options).last());
            println!("{options} in {dims}D: {gap:.1e}");
            assert!(gap < 1e-13);
        }
    }
}

#[test]
fn a_scale_multiplies_the_coordinates() {
    let mesh = Mesh::new(2, Cells::Mixed, 4);
    let millimetres = mesh.moved(|point| point.map(|part| 1e3 * part));
    let scaled = millimetres.job("'wall'").set("domain.scale=1e-3").run();
    assert!(scaled.last().distance(2, &mesh.job("'wall'").run().last()) < 1e-13);
}

#[test]
fn a_mirror_stands_for_the_other_half() {
    let even = "initial=[{density='1 + 0.2*cos(3*x)', velocity=['0.3*x', '0.1*x^2'], temperature='1 + 0.1*y'}]; \
                time.end=0.1; time.dt=0.005; scheme.time_order=2; scheme.reconstruction=linear";
    let half =
        Mesh::new(2, Cells::Grid, 4).job("'wall'").set(even).set("boundary.left=specular").run();
    let whole =
        box_job(2, 4, "'wall'").set(even).set("domain.x=[-1, 1]; domain.cells=[8, 4]").run();
    let gap = half.last().distance(2, &whole.last());
    assert!(gap < 1e-13, "{gap:e}");
}

/// The flow turns with its vessel, but for the errors of the mesh and the velocity grid. The
/// ends of the sliding wall are singular, so it is the mean that converges.
#[test]
fn oblique_walls_and_mirrors_act_as_straight_ones() {
    let mesh = Mesh::new(2, Cells::Grid, 12);
    let [straight, turned] = [0.0, 0.5].map(|angle: f64| {
        let (sin, cos) = angle.sin_cos();
        let job = mesh.moved(|[x, y, z]| [cos * x - sin * y, sin * x + cos * y, z]).job("'specular'");
        job.set(&format!(
            "initial=[{{density='1 + 0.3*exp(-4*(x^2 + y^2))', temperature=1}}]; velocity.points=24; time.end=0.4; \
             boundary.top={{type='wall', temperature='adiabatic', velocity=[{}, {}]}}",
            0.3 * cos,
            0.3 * sin
        ))
        .run()
    });
    for field in ["density", "temperature"] {
        let gap = mean_error(&straight.last().get(field), &turned.last().get(field));
        assert!(gap < 1e-3, "{field}: {gap:e}");
    }
}
