//! Against the other schemes, the conservation laws and the fluid limit.

use std::f64::consts::TAU;

use super::{MICRO_MACRO, flows};
use crate::common::{Job, largest, max_error};

fn gap(ours: &Job, theirs: &Job) -> f64 {
    let fields = ["density", "velocity_x", "temperature", "pressure_xy", "heat_flux_x"];
    largest(fields.map(|field| max_error(&ours.last().get(field), &theirs.last().get(field))))
}

/// The two share their transport, and differ only in how they step in time.
#[test]
#[ignore = "takes several seconds"]
fn it_approaches_the_penalized_scheme_at_its_order_and_conserves() {
    for (number, flow) in flows().iter().enumerate() {
        for (order, least) in [(1, 1.8), (2, 3.0)] {
            let [coarse, fine] = [1e-3, 5e-4].map(|dt| {
                let job = || flow().set(&format!("scheme.time_order={order}; time.dt={dt}"));
                let (ours, theirs) =
                    (job().set(MICRO_MACRO).run(), job().set("scheme.method=penalized").run());
                let history = ours.history();
                for total in ["mass", "energy"] {
                    let drifts = ["me", "mf"].map(|kind| history.drift(&format!("{total}_{kind}")));
                    assert!(largest(drifts) < 1e-13, "{total} of flow {number}: {drifts:?}");
                }
                if number == 0 {
                    assert!(largest(history.get("gauss_residual").iter().copied()) < 1e-12);
                }
                gap(&ours, &theirs)
            });
            assert!(
                coarse < 2e-3 && fine > 1e-13 && coarse > least * fine,
                "flow {number} at order {order}: {coarse:e}, {fine:e}"
            );
        }
    }
}

#[test]
fn without_the_projection_only_the_moment_equations_conserve() {
    // The last flow is a mixture, which needs the projection.
    for flow in flows().iter().rev().skip(1) {
        let history = flow().set(MICRO_MACRO).set("collision.conserve=false").run().history();
        let [me, mf] = ["energy_me", "energy_mf"].map(|total| history.drift(total));
        assert!(me < 1e-13 && (1e-10..1e-2).contains(&mf), "{me:e}, {mf:e}");
    }
}

#[test]
fn a_shear_wave_across_the_axes_has_the_viscosity_of_the_gas() {
    let wave = "initial.0={density=1, temperature=1, velocity=['0.01*sin(2*pi*(x + y))', \
                '-0.01*sin(2*pi*(x + y))']}; domain.cells=[16, 16]; collision.knudsen=2e-3; \
                time.end=0.2; output.every=0.1";
    let job = Job::case("taylor_green").set(MICRO_MACRO).set(wave).run();
    let snapshots = job.snapshots();
    let [early, late] = [1, 2].map(|number| {
        snapshots[number].get("velocity_x").iter().map(|u| u * u).sum::<f64>().sqrt()
    });
    let ratio = (early / late).ln() / 0.1 / (2.0 * TAU * TAU * 2e-3);
    assert!((ratio - 1.0).abs() < 0.03, "{ratio}");
}

#[test]
fn a_gas_expands_into_a_vacuum() {
    let case = "domain = { x = [0, 1], cells = 30 }
        velocity = { dims = 1, points = 32, max = 7 }
        collision = { model = 'bgk', knudsen = 1 }
        initial = { density = 'if(x < 0.4, 1, 0)', temperature = 1 }
        boundary = { left = 'wall', right = 'vacuum' }
        time = { end = 0.1 }";
    for knudsen in [1e6, 1e-6] {
        for scheme in ["scheme.time_order=1", ""] {
            let job = || Job::text(case).set(&format!("collision.knudsen={knudsen}; {scheme}"));
            let [ours, theirs] = [job().set(MICRO_MACRO), job()].map(Job::run);
            let gap = max_error(&ours.last().get("density"), &theirs.last().get("density"));
            assert!(gap < 5e-3 && ours.history().drift("mass_mf") < 1e-13, "{knudsen}: {gap:e}");
        }
    }
}

#[test]
fn rotation_goes_with_the_deviation() {
    let job = || Job::case("nitrogen_shock").set("scheme={}; time.end=3e-7");
    let [ours, theirs] = [job().set(MICRO_MACRO), job()].map(Job::run);
    let [ours, start, theirs] = [ours.last(), theirs.snapshots().remove(0), theirs.last()]
        .map(|snapshot| snapshot.get("temperature_rotational"));
    assert!(max_error(&ours, &theirs) < 1e-3 * max_error(&start, &theirs));
}
