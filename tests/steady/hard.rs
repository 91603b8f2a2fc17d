//! Problems that a plain two-level iteration does not solve.

use super::cases::{LID, SLIDING, distance, plates, walled};
use crate::common::{Job, largest, repository, some};

/// Between walls at one temperature, the gas is at rest and barometric at any Knudsen number.
#[test]
fn a_column_of_rarefied_gas_holds_its_weight() {
    for knudsen in [1, 10] {
        let job = plates(
            "force.acceleration=[-2, 0]; velocity.points=24; velocity.max=7; domain.cells=16",
        );
        let job = job.set(&format!("collision.knudsen={knudsen}")).converges_in(300);
        let state = job.last();
        let exact = |x: f64| 2.0 * (-2.0 * x).exp() / (1.0 - (-2.0_f64).exp());
        let errors = state.get("x").into_iter().zip(state.get("density"));
        let error = largest(errors.map(|(x, density)| density / exact(x) - 1.0));
        assert!(error < 0.02, "{knudsen}: {error}");
    }
}

#[test]
fn landau_collisions_come_to_the_state_that_marching_does() {
    let job = || {
        plates(SLIDING).set(
            "collision.model=landau; collision.knudsen=0.3; domain.cells=6; velocity.max=6; \
             boundary.left.temperature=1.2",
        )
    };
    let marching = "scheme={method='penalized', time_order=1, reconstruction='hybrid'}; time={end=1e3, steady=1e-6}";
    let error = distance(&job().converges_in(80).last(), &job().set(marching).run().last());
    assert!(error < 1e-3, "{error:e}");
}

#[test]
fn a_free_shock_stays_where_its_mass_puts_it() {
    let job = Job::case("nitrogen_shock").converges_in(25);
    assert_eq!(job.stderr(), "");
    let history = job.history();
    assert!((history.last("mass_me") / history.get("mass_me")[0] - 1.0).abs() < 1e-6);
    let [entering, leaving] = ["left_mass_flow", "right_mass_flow"].map(|name| history.last(name));
    assert!((leaving / entering + 1.0).abs() < 1e-3);
}

#[test]
fn a_shock_that_would_drift_is_reported() {
    Job::case("nitrogen_shock")
        .set("boundary.right.pressure='1.01*10*31/3'")
        .warns(&["would drift"]);
}

/// A cavity at a Reynolds number of a million.
#[test]
fn a_hopeless_iteration_stops_early_and_says_where_and_why() {
    for ranks in some(1, [2, 1]) {
        let job = walled(2, 10).set(LID).set("collision.knudsen=2e-7").ranks(ranks);
        job.attempt().assert_fails(
            1,
            &["stopped gaining", "x = ", "nearest to boundary.", "may be unsteady"],
        );
        assert!(
            job.iterations() < 200 && job.last().get("density").iter().all(|it| it.is_finite())
        );
    }
}

/// A matrix that is made before the wake has formed empties its cells, and more so on a finer mesh.
#[test]
#[ignore = "takes several seconds"]
fn a_wake_on_a_fine_mesh_takes_few_more_iterations() {
    let job = Job::case("argon_cylinder")
        .set("collision.model=shakhov; steady.tolerance=1e-2; domain.mesh=fine.msh");
    let mesh = crate::common::gmsh::Mesh::of("../../../cases/cylinder", 2, "-setnumber size 0.025");
    std::fs::write(job.path("fine.msh"), mesh.bytes).unwrap();
    assert!(job.run().history().last("step") <= 12.0);
}

#[test]
fn a_skew_cell_on_a_boundary_does_not_stall_a_rarefied_flow() {
    assert!(Job::fault("skew_corner").run().history().last("step") <= 40.0);
}

/// From rest, the flow is 2.37e-7.
#[test]
fn a_false_jet_is_not_passed_off_as_the_solution() {
    for job in crate::common::some(0, [Job::fault("false_jet")]).map(Job::run) {
        let is_right = (job.history().last("outlet_mass_flow") / 2.37e-7 - 1.0).abs() < 0.02;
        assert!(is_right || job.stderr().contains("is a false one"));
    }
}

/// Cuts alone cool the cell behind the body until it cannot move.
#[test]
fn a_hypersonic_wake_on_a_few_even_cells() {
    let stream = "domain={mesh='even.msh'}; velocity={dims=3}; steady={tolerance=1e-2, estimate=false}; \
                  collision.knudsen=0.036; boundary.farfield.velocity=[12.9, 0]; boundary.body.temperature=2.5";
    let even = "-setnumber growth 1 -setnumber layers 12 -setnumber reach 2";
    let mesh = crate::common::gmsh::Mesh::of("../../../scripts/validation/hypersonic", 2, even);
    let job = Job::case("cylinder").set(stream);
    std::fs::write(job.path("even.msh"), mesh.bytes).unwrap();
    job.converges_in(30);
}

/// A quarter of a square duct whose side is `scale`, on tetrahedra of which a few are ill-shaped.
fn duct(scale: f64) -> Job {
    let case = "units = 'si'
        species = { name = 'Ar' }
        collision = { model = 'shakhov' }
        scheme = { method = 'steady' }
        steady = { estimate = false, iterations = 15 }
        boundary = { mirror = 'specular', wall = { type = 'wall', temperature = 300 } }";
    let mesh = repository("tests/faults/dense_duct.msh");
    Job::text(case).set(&format!("domain={{mesh='{}', scale={scale}}}", mesh.display()))
}

#[test]
#[ignore = "takes several seconds"]
fn a_dense_gas_in_a_duct_of_tetrahedra_takes_few_iterations() {
    let job = duct(0.0652)
        .set("species={name='O2'}; collision.model=bgk; boundary.wall.accommodation=0.934")
        .set("boundary.inlet={type='inflow', pressure=244.9, temperature=300}")
        .set("boundary.outlet={type='inflow', pressure=244.653, temperature=300}")
        .run();
    let flows = ["inlet", "outlet"].map(|side| job.load(side, "mass_flow")[0]);
    assert!((flows[0] / flows[1] + 1.0).abs() < 1e-4, "{flows:?}");
}

/// A cell spans ten thousand free paths, so the moments must be solved closely.
#[test]
#[ignore = "takes several seconds"]
fn a_fed_duct_of_tetrahedra_at_28_bar_takes_few_iterations() {
    let job = duct(2e-4)
        .set("steady.iterations=25; velocity.points=16")
        .set("boundary.wall.accommodation=0.24; boundary.wall.outgassing=0.024")
        .set("boundary.inlet={type='mass_flow', mass_flow=3e-9, temperature=300}")
        .set("boundary.outlet={type='reservoir', pressure=2.8e6, temperature=300}")
        .run();
    let flows = ["inlet", "wall", "outlet"].map(|side| job.load(side, "mass_flow")[0]);
    assert!((flows.iter().sum::<f64>() / flows[2]).abs() < 1e-4, "{flows:?}");
}

/// The set misses the pressure by a hundred times the difference that drives the flow.
#[test]
#[ignore = "takes several seconds"]
fn a_creeping_flow_through_tetrahedra_is_poiseuilles_on_a_coarse_velocity_set() {
    let job = duct(0.0652)
        .set("velocity={points=12, max=1810}")
        .set("boundary.inlet={type='pressure', pressure=244.9, temperature=300}")
        .set("boundary.outlet={type='pressure', pressure=244.8999, temperature=300}")
        .run();
    // By the series of Boussinesq.
    let (density, viscosity, side, length) =
        (244.9 / (208.13 * 300.0), 2.283e-5, 0.0652_f64, 0.060385);
    let exact = 0.25 * 0.035144 * density * side.powi(4) * 1e-4 / (viscosity * length);
    let flow = job.load("outlet", "mass_flow")[0];
    assert!((flow / exact - 1.0).abs() < 0.03, "{flow} against {exact}");
}
