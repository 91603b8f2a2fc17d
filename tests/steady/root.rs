//! The answer is the state at which marching under the same reconstruction comes to rest.

use super::cases::{LID, SLIDING, distance, meshed, plates, walled};
use crate::common::gmsh::Cells;
use crate::common::{Job, some};

/// At second order, whose Boltzmann operator has the same floor under its loss frequency.
const MARCHING: &str = "scheme={method='penalized', time_order=2, reconstruction='hybrid'}; time={end=1e3, steady=1e-9}";

fn assert_same_root(name: &str, job: impl Fn() -> Job) {
    let iterated = job().set("steady.tolerance=1e-10").converges_in(80);
    let marched = job().set(MARCHING).run();
    assert!(marched.history().last("time") < 1e3, "{name} does not settle");
    let error = distance(&iterated.last(), &marched.last());
    println!("{name}: {error:.1e}, in {} iterations", iterated.iterations());
    assert!(error < 1e-7, "{name}: {error:e}");
}

#[test]
fn with_each_model() {
    for model in ["bgk", "es-bgk", "shakhov", "boltzmann", "none"] {
        assert_same_root(model, || {
            plates(SLIDING).set(&format!(
                "collision.model={model}; collision.knudsen=0.3; domain.cells=6; velocity.max=6.5; \
                 boundary.left.temperature=1.2"
            ))
        });
    }
}

#[test]
#[ignore = "takes several seconds"]
fn with_each_kind_of_boundary() {
    let inflow = "{type='inflow', density=1, velocity=[0.3, 0.1], temperature=1.1}";
    for (left, right) in some(
        2,
        [
            (
                "{type='wall', accommodation=0.6, velocity=[0, 0.2]}",
                "{type='wall', temperature=1.2}",
            ),
            ("{type='wall', temperature='adiabatic'}", "{type='wall', velocity=[0, 0.3]}"),
            (inflow, "'vacuum'"),
            (inflow, "{type='pressure', pressure=0.9}"),
        ],
    ) {
        let sides = format!("domain.cells=6; boundary.left={left}; boundary.right={right}");
        assert_same_root(&sides, || plates(&sides));
    }
    let periodic = "boundary.left=periodic; boundary.right=periodic; \
                    boundary.top={type='wall', temperature='1 + 0.2*sin(2*pi*x)'}";
    let supersonic = "boundary.left={type='inflow', density=1, velocity=[2, 0], temperature=1}; \
                      boundary.right=outflow; velocity.max=[7, 6]; velocity.points=14";
    for sides in some(1, [supersonic, periodic]) {
        assert_same_root(sides, || walled(2, 4).set("boundary.bottom=specular").set(sides));
    }
}

#[test]
fn with_a_force_on_a_stretched_box() {
    let settings = "domain.cells=6; domain.spacing='1 + x'; force.acceleration=[-0.3, '0.2*x']";
    assert_same_root("force", || plates(settings));
}

#[test]
fn on_a_gmsh_mesh() {
    assert_same_root("mixed cells", || meshed(2, Cells::Mixed, 4).set(LID));
}

#[test]
fn in_cells_of_many_free_paths() {
    assert_same_root("dense", || meshed(2, Cells::Mixed, 4).set(LID).set("collision.knudsen=0.02"));
}

#[test]
fn an_open_domain_forgets_its_first_guess() {
    let tight = "steady.tolerance=1e-10";
    let guessed = Job::case("poiseuille").set(tight).converges_in(50);
    let given = Job::case("poiseuille")
        .set(tight)
        .set("initial={density=1.5, temperature=0.9, velocity=[-0.3, 0]}")
        .converges_in(80);
    let error = distance(&guessed.last(), &given.last());
    assert!(error < 1e-8, "{error:e}");
}
