//! Stretched and 3D boxes.

use super::accuracy::{assert_second_order, cloud};
use crate::common::gmsh::box_job;
use crate::common::{Job, Table, largest, max_error};

#[test]
fn stretched_boxes_are_of_second_order() {
    for reconstruction in ["linear", "weno5"] {
        let settings = format!(
            "domain.spacing=['1 + 2*x', '1 + sin(pi*y)']; scheme.reconstruction={reconstruction}"
        );
        assert_second_order(2, [10, 20].map(|n| cloud(2, |side| box_job(2, n, side), &settings)));
    }
}

#[test]
fn a_3d_box_is_of_second_order() {
    let settings = "domain.spacing=1 + z; scheme.reconstruction=linear";
    assert_second_order(3, [5, 10].map(|n| cloud(3, |side| box_job(3, n, side), settings)));
}

#[test]
fn each_axis_of_a_3d_box_gives_the_1d_flow() {
    let along = |dims: usize, axis: usize, method: &str| {
        let (x, sides) = (["x", "y", "z"][axis], &crate::common::gmsh::SIDES[2 * axis..]);
        let cells: Vec<_> = (0..dims).map(|other| if other == axis { 6 } else { 1 }).collect();
        let job = box_job(dims, 1, "'periodic'").set(&format!(
            "domain.cells={cells:?}; domain.spacing=1 + {x}; velocity.dims=3; velocity.points=8; velocity.storage=half; \
             initial=[{{density='1 + {x}^2', temperature=1}}]; time.dt=0.002; scheme={{{method}}}; \
             boundary.{}={{type='wall', temperature=1.2}}; boundary.{}=specular",
            sides[0], sides[1]
        ));
        job.run().last().get("temperature")
    };
    for method in
        ["method='direct', reconstruction='weno5'", "method='penalized', reconstruction='linear'"]
    {
        let line = along(1, 0, method);
        for axis in 0..3 {
            assert!(max_error(&line, &along(3, axis, method)) < 1e-13, "{method}, axis {axis}");
        }
    }
}

#[test]
fn a_plasma_wave_on_stretched_cells_is_damped_alike() {
    let job = |settings: &str| {
        let job =
            Job::case("landau_damping").set("domain.cells=48; velocity.points=48; time={end=4}");
        job.set(settings).run().history()
    };
    let even = job("").last("field_energy");
    for choice in ["field.solver=ampere", "field.solver=poisson", "scheme.reconstruction=linear"] {
        let history = job(&format!("domain.spacing=1 + 0.4*sin(x/2); {choice}"));
        let ratio = history.last("field_energy") / even;
        assert!((ratio - 1.0).abs() < 0.03, "{choice}: {ratio}");
        assert!(largest(history.get("gauss_residual").iter().copied()) < 1e-11, "{choice}");
        assert!(history.drift("mass_mf") < 1e-13, "{choice}");
    }
}

#[test]
fn the_profile_is_the_last_snapshot() {
    let job = box_job(1, 7, "'wall'").set("domain.spacing=1 + x").ranks(2).run();
    let profile = Table::read(&job.output("profile.csv"));
    for name in ["x", "density", "velocity_x", "velocity_y", "temperature"] {
        assert_eq!(profile.get(name), job.last().get(name));
    }
    // Widths in proportion to 1 + x form a geometric series.
    let volume = job.last().get("volume");
    assert!(largest(volume.windows(2).map(|pair| pair[1] / pair[0] - 2f64.powf(1.0 / 7.0))) < 1e-6);
}
